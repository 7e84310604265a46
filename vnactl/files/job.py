"""Job files: a calibration from recorded raw readings."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field

from vnactl.calibration.job import Job, Measured, Setup, Slot
from vnactl.calibration.methods import method_named
from vnactl.calibration.reading import Reading
from vnactl.calibration.selection import check_ports, choose_standard
from vnactl.calibration.standards import Kit, Standard, ideal
from vnactl.errors import InputError, suggestion

from .bench import Bench, load_bench
from .document import Band, Document, OneOrMore, Section, Uncertainty, Versioned
from .kit import load_kit, standard_from_file
from .placement import MethodName, Placement
from .readings import find_files, read_reading

Files = Annotated[list[str], OneOrMore, Field(min_length=1)]


class _Entry(Placement):
    raw: Files
    uncertainty: Uncertainty | None = None
    raw_uncertainty: Uncertainty | None = None


class _SwitchTerms(Section):
    forward: Files | None = None
    reverse: Files | None = None
    both: Files | None = None


class _JobFile(Versioned):
    method: MethodName
    band: Band | None = None
    switch_terms: Annotated[
        _SwitchTerms | None, BeforeValidator(lambda given: given if isinstance(given, dict) else {"both": given})
    ] = None
    kit: str | None = None
    bench: str | None = None
    standards: list[_Entry] = Field(min_length=1)


def load_job(path: Path) -> Job:
    document = Document(path)
    job, folder = document.parse(_JobFile), path.parent
    with document.at("bench"):
        bench = load_bench(job.bench, folder) if job.bench else None
    with document.at("kit" if job.kit else "bench"):
        kit = load_kit(job.kit, folder) if job.kit else bench.load_kit() if bench and bench.kit else None

    slots = []
    files: dict[Path, Standard] = {}
    for i, entry in enumerate(job.standards):
        with document.at("standards", i, "definition"):
            standard = _standard(entry, kit, bench, folder, files)
        if entry.uncertainty is not None:
            if not standard:
                raise document.error(
                    ("standards", i, "uncertainty"), f"the {entry.role} has no definition to be uncertain."
                )
            standard = replace(standard, uncertainty=entry.uncertainty, illustrative=False)
        slots.append(Slot(entry.role, entry.port, standard))
    with document.at():
        method_named(job.method).check(slots)

    standards: list[Measured] = []
    for i, (entry, slot) in enumerate(zip(job.standards, slots, strict=True)):
        with document.at("standards", i, "raw"):
            reading = _reading(entry.raw, folder, job, standards)
            if slot.port is None:
                reading.two_port(uncertainty=False)
        standards.append(Measured(slot, replace(reading, uncertainty=entry.raw_uncertainty)))
    with document.at("switch_terms"):
        switch_terms = _switch_terms(job, folder, standards)
    setup = Setup(bench=bench.name if bench else None, kit=kit.title if kit else None)
    return Job(job.method, tuple(standards), job.band, switch_terms, setup)


def _reading(patterns: list[str], folder: Path, job: _JobFile, earlier: list[Measured]) -> Reading:
    name = patterns[0] if len(patterns) == 1 else f"{patterns[0]} and {len(patterns) - 1} more"
    reading = read_reading(name, find_files(patterns, folder), job.band)
    if reading.ports > 2:
        raise InputError(f"{name} has {reading.ports} ports. Readings are one- or two-port files.")
    if earlier:
        reading.require_grid(earlier[0].reading.frequency, earlier[0].reading.name)
    return reading


def _switch_terms(job: _JobFile, folder: Path, earlier: list[Measured]) -> Reading | None:
    given = job.switch_terms
    if given is None or [word.lower() for word in given.both or ()] == ["none"]:
        return None
    if given.both:
        reading = _reading(given.both, folder, job, earlier)
        reading.two_port(uncertainty=False)
        return reading
    if not given.forward or not given.reverse:
        raise InputError('switch_terms needs both "forward" and "reverse".')
    forward, reverse = (_reading(files, folder, job, earlier) for files in (given.forward, given.reverse))
    if forward.sweeps.shape != reverse.sweeps.shape or forward.ports != 1:
        raise InputError('"forward" and "reverse" must be one-port files, and as many of the one as of the other.')
    sweeps = forward.sweeps * [[0, 0], [1, 0]] + reverse.sweeps * [[0, 1], [0, 0]]
    return Reading(f"{forward.name} and {reverse.name}", forward.frequency, sweeps)


def _standard(
    entry: _Entry, kit: Kit | None, bench: Bench | None, folder: Path, files: dict[Path, Standard]
) -> Standard | None:
    word = (entry.definition or "").lower()
    if entry.role == "isolation" or word == "unknown":
        return None
    if word == "ideal" or not (word or kit):
        if entry.role not in ("open", "short", "load", "thru"):
            raise InputError(f"a standard with the role {entry.role} needs a definition.")
        return ideal(entry.role, entry.port)  # type: ignore[arg-type]
    if kit and (not entry.definition or entry.definition in kit.standards):
        ports = bench.connectors() if bench else {}
        return choose_standard(kit, entry.role, entry.port, entry.definition, ports)
    path = folder / str(entry.definition).replace("\\", "/")
    if not path.exists() and not path.suffix:
        choices = [*(kit.standards if kit else ()), "ideal", "unknown"]
        raise InputError(f'"{entry.definition}" is no file and no standard of a kit. {suggestion(word, choices)}')
    if path.resolve() not in files:
        files[path.resolve()] = replace(standard_from_file(path, entry.role), name=str(entry.definition))
    check_ports(files[path.resolve()], entry.role, entry.port)
    return files[path.resolve()]
