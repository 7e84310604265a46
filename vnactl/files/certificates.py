"""S-parameters with their covariance: `.sdatcv`, and the CSV that METAS VNA Tools exports."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vnactl.calibration.definitions import Table
from vnactl.errors import InputError
from vnactl.limits import MAX_DATA_BYTES, MAX_POINTS, MAX_PORTS
from vnactl.units import HERTZ, hertz

from .text import read_text

_COLUMN = re.compile(r"freq|s\[\d+,\d+\](?:re|im)|cv\[\d+,\d+\]")
_UNIT = re.compile(r"freq[a-z]*?[_(\[/]?([kmgt]?hz)")


@dataclass(frozen=True)
class Certificate:
    table: Table
    impedance: complex | None


def _numbers(path: Path, number: int, line: str) -> list[float]:
    words = (
        re.split(r"[\s;]+", line.replace(",", "."))
        if "." not in line and re.search("[\t;]", line)
        else re.split(r"[\s,;]+", line)
    )
    try:
        return [float(word.strip('"')) for word in words if word]
    except ValueError:
        raise InputError(f"{path}, line {number}: this row holds something other than numbers.") from None


def read_certificate(path: Path) -> Certificate:
    """Columns go by their headings. Absent covariances follow from symmetry or are zero; NaN is "not stated"."""
    numbered = enumerate(read_text(path, MAX_DATA_BYTES).lower().split("\n"), 1)
    lines = [(number, text) for number, line in numbered if (text := line.partition("%")[0].strip(" \t,;"))]
    start = next((i for i, (_, text) in enumerate(lines) if "freq" in text and "s[" in text), None)
    if start is None:
        raise InputError(
            f'{path} has no heading such as "Freq, S[1,1]re, S[1,1]im, CV[1,1], CV[2,1], CV[1,2], CV[2,2]".'
        )
    # A spreadsheet splits S[1,1] at its comma, and joins it again with its own separator.
    heading = re.sub(r'(\[\d+)[,;\t"]+(\d+\])', r"\1,\2", lines[start][1].replace(" ", ""))
    names, unit = _COLUMN.findall(heading), _UNIT.search(heading)
    ports = round((sum(name.startswith("s[") for name in names) / 2) ** 0.5)
    wanted = [f"s[{i},{j}]{part}" for j in range(1, ports + 1) for i in range(1, ports + 1) for part in ("re", "im")]
    if not 0 < ports <= MAX_PORTS or not set(wanted) <= set(names):
        raise InputError(
            f"{path}, line {lines[start][0]}: it needs re and im of each S-parameter of up to {MAX_PORTS} ports."
        )
    if not 0 < len(lines) - start - 1 <= MAX_POINTS:
        raise InputError(f"{path} has {len(lines) - start - 1:,} rows; the limit is 1 to {MAX_POINTS:,}.")

    rows = []
    for number, text in lines[start + 1 :]:
        row = dict(zip(names, found := _numbers(path, number, text), strict=False))
        if len(found) != len(names) or not np.isfinite([row.get("freq", np.nan), *map(row.__getitem__, wanted)]).all():
            raise InputError(f"{path}, line {number}: it needs {len(names)} finite numbers. Is the file cut off?")
        rows.append(found)
    order = np.argsort([row[names.index("freq")] for row in rows], kind="stable")
    table = dict(zip(names, np.array(rows)[order].T, strict=True))
    frequency = table["freq"] * (HERTZ[unit[1]] if unit else 1)
    for i in np.flatnonzero(np.diff(frequency) == 0)[:1]:
        raise InputError(f"{path}, line {lines[start + 1 + order[i + 1]][0]}: {hertz(frequency[i])} comes twice.")

    s = np.column_stack([table[name] for name in wanted]).view(complex).reshape(-1, ports, ports).swapaxes(1, 2)
    parts, zero = range(1, len(wanted) + 1), 0 * frequency
    covariance = np.array(
        [[table.get(f"cv[{i},{j}]", table.get(f"cv[{j},{i}]", zero)) for i in parts] for j in parts]
    ).T
    if not np.isfinite(covariance).all() or not covariance.any():
        return Certificate(Table(frequency, s), _impedance(path, lines[:start]))
    extremes = np.linalg.eigvalsh(covariance)
    for i in np.flatnonzero(extremes[:, 0] < -1e-3 * np.abs(extremes[:, -1]))[:1]:
        raise InputError(
            f"{path}, line {lines[start + 1 + order[i]][0]}: these are no covariances; a variance would be negative."
        )
    return Certificate(Table(frequency, s, covariance), _impedance(path, lines[:start]))


def _impedance(path: Path, head: list[tuple[int, str]]) -> complex | None:
    """From the row under Zr[1]re; 50 Ω without one, and None if the ports differ."""
    below = next((head[i + 1] for i in range(len(head) - 1) if head[i][1].startswith("zr[")), None)
    values = _numbers(path, *below) if below else [50.0, 0.0]
    found = {complex(re, im) for re, im in zip(values[::2], values[1::2], strict=False)}
    return found.pop() if len(found) == 1 else None
