"""The self-contained HTML report of one result."""

import math
from collections.abc import Mapping

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from vnactl.calibration.corrected import Corrected
from vnactl.calibration.solution import Solution
from vnactl.uncertainty.coverage import Polar, polar
from vnactl.uncertainty.propagation import shares
from vnactl.units import show
from vnactl.version import VERSION

from . import facts, plots

_TABLE_ROWS, _CONTRIBUTIONS = 5, 5


def decimals(half_width: float) -> int:
    """As many as give the uncertainty two significant digits."""
    return min(9, max(0, 1 - math.floor(math.log10(half_width)))) if half_width > 0 else 3


def magnitude_text(values: Polar, i: int) -> str:
    if values.bounded[i]:
        return f"below {values.db_high[i]:.1f}"
    if values.db_high[i] == values.db[i]:
        return f"{values.db[i]:.3f}"
    digits = decimals(values.db_high[i] - values.db[i])
    up, down = (f"{abs(edge[i] - values.db[i]):.{digits}f}" for edge in (values.db_high, values.db_low))
    return f"{values.db[i]:.{digits}f} " + (f"± {up}" if up == down else f"+{up}/−{down}")


def phase_text(values: Polar, i: int) -> str:
    if values.bounded[i]:
        return "undetermined"
    width = values.degrees_half_width[i]
    return f"{values.degrees[i]:.{decimals(width)}f}" + (f" ± {width:.{decimals(width)}f}" if width else "")


def render(solution: Solution, result: Corrected, device: Mapping[str, str]) -> str:
    rows = np.unique(np.linspace(0, len(result.frequency) - 1, _TABLE_ROWS).astype(int)).tolist()
    parameters = []
    for name, x in result.parameters.items():
        values = polar(x)
        parameters.append(
            {
                "name": name,
                "figure": plots.magnitude_and_phase(result.frequency, values, result.has_uncertainty, result.scalar),
                "bounded": bool(values.bounded.any()),
                "rows": [
                    (
                        show(result.frequency[i], "Hz"),
                        magnitude_text(values, i),
                        "not measured" if result.scalar else phase_text(values, i),
                    )
                    for i in rows
                ],
                "contributions": [
                    (label, 100 * share) for label, share in shares(x)[:_CONTRIBUTIONS] if share >= 0.0005
                ],
            }
        )
    environment = Environment(loader=PackageLoader("vnactl.report", ""), autoescape=True, undefined=StrictUndefined)
    return environment.get_template("page.html").render(
        device=device["Device"],
        facts={**device, **facts.calibration_facts(solution)},
        caveats=facts.caveats(solution),
        result=result,
        parameters=parameters,
        smith=None
        if result.scalar or all(name[1] != name[2] for name in result.parameters)
        else plots.smith_chart(result),
        checks=solution.remarks.checks,
        standards=facts.standard_rows(solution),
        version=VERSION,
    )
