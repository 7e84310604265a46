"""The commands that work on files alone."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from vnactl.errors import InputError

from . import options
from .summary import print_calibration, print_result, print_table, warn


def _protect(inputs: Iterable[Path], output: Path) -> None:
    if output.resolve() in {path.resolve() for path in inputs}:
        raise InputError(f"{output} is also an input, and would be lost. Choose another name for the output.")


def solve(
    job: Annotated[Path, Argument(metavar="JOB.yaml", help="A job file; or a .vcal, to solve it again with --kit.")],
    output: options.CalibrationOut,
    kit: Annotated[
        str | None, Option("--kit", metavar="KIT", help="Take the kit's standards from this kit instead.")
    ] = None,
) -> None:
    """Solve a calibration from recorded raw readings."""
    from vnactl.calibration import solution as core
    from vnactl.calibration.selection import with_kit
    from vnactl.files.job import load_job
    from vnactl.files.kit import load_kit
    from vnactl.files.vcal import read_vcal, require_vcal_name, write_vcal

    require_vcal_name(output)
    _protect([job], output)
    loaded = read_vcal(job) if job.suffix.lower() == ".vcal" else load_job(job)
    solution = core.solve(with_kit(loaded, load_kit(kit)) if kit else loaded, uncertainty=False)
    write_vcal(output, solution.job)
    print_calibration(solution, output)


def correct(
    calibration: options.Calibration,
    raw: Annotated[list[str], Argument(metavar="RAW...", help="Raw sweeps of one device: files or globs.")],
    output: options.ResultOut,
    report: options.Report = None,
    port: options.Port = None,
) -> None:
    """Correct recorded raw sweeps of a device."""
    from vnactl.calibration import solution as core
    from vnactl.files.atomic import write_files
    from vnactl.files.readings import find_files, read_reading
    from vnactl.files.vcal import read_vcal
    from vnactl.report.facts import device_facts
    from vnactl.report.outputs import result_files

    solution = core.solve(read_vcal(calibration))
    paths = find_files(raw)
    _protect(paths, output)
    name = paths[0].name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
    result = solution.correct(read_reading(name, paths, solution.job.band), port)
    files = result_files(solution, result, device_facts(name, len(paths), None), output, report)
    write_files(files)
    print_result(result, files)


def show(calibration: options.Calibration) -> None:
    """Say what a calibration was made of."""
    from vnactl.calibration import solution as core
    from vnactl.files.vcal import read_vcal
    from vnactl.report import facts

    solution = core.solve(read_vcal(calibration), uncertainty=False)
    print_table(facts.calibration_facts(solution).items())
    print()
    rows = facts.standard_rows(solution)
    print_table([rows[0].keys(), *(row.values() for row in rows)])
    for text in (*solution.warnings, *facts.caveats(solution)):
        warn(text)


def list_bundled() -> None:
    """List the bundled procedures, benches and kits, with their files to copy."""
    from vnactl.files.bundled import bundled

    for kind, heading in (("procedure", "Procedures"), ("bench", "Benches"), ("kit", "Kits")):
        print(heading)
        print_table((name, str(path)) for name, path in bundled(kind).items())  # type: ignore[arg-type]
