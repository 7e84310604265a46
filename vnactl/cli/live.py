"""The commands that talk to an instrument."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from vnactl.errors import InputError

from . import options
from .summary import print_calibration, print_result, warn


def calibrate(
    procedure: Annotated[str, Argument(metavar="PROCEDURE", help="A procedure file, or a bundled name such as solt.")],
    bench: options.Bench,
    output: options.CalibrationOut,
    kit: Annotated[
        str | None, Option("--kit", metavar="KIT", help="A kit file or name, in place of the bench's.")
    ] = None,
    unattended: Annotated[bool, Option("--unattended", help="Let the simulator make the connections.")] = False,
    resume: Annotated[bool, Option("--resume", help="Go on with an unfinished calibration.")] = False,
    restart: Annotated[bool, Option("--restart", help="Discard an unfinished calibration.")] = False,
) -> None:
    """Calibrate a bench, guided step by step."""
    from vnactl.engine import guided
    from vnactl.engine.station import open_station
    from vnactl.files.bench import load_bench
    from vnactl.files.procedure import load_procedure
    from vnactl.files.vcal import require_vcal_name

    from .terminal import TerminalOperator, WatchedRobot

    require_vcal_name(output)
    steps, described = load_procedure(procedure), load_bench(bench)
    standards = described.load_kit(kit)
    with open_station(described, warn) as station:
        if unattended and not station.robot:
            raise InputError("--unattended needs a simulated bench: on this one, nobody would change the standards.")
        operator = WatchedRobot(station.robot) if unattended and station.robot else TerminalOperator(station.robot)
        solution = guided.calibrate(steps, standards, station, operator, output, resume=resume, restart=restart)
    print_calibration(solution, output)


def measure(
    calibration: options.Calibration,
    bench: options.Bench,
    output: options.ResultOut,
    report: options.Report = None,
    port: options.Port = None,
    sweeps: Annotated[
        int | None, Option("--sweeps", min=1, max=1000, metavar="N", help="How many, in place of the bench's number.")
    ] = None,
    raw: Annotated[
        Path | None, Option("--raw", metavar="DIR", help="Also keep the raw sweeps, in this folder.")
    ] = None,
    device: Annotated[
        str | None, Option("--device", metavar="DEVICE", help="What a simulated bench connects: a name or a file.")
    ] = None,
) -> None:
    """Measure the device that is connected, with the calibration's own sweep settings."""
    from vnactl.calibration import solution as core
    from vnactl.engine import measurement
    from vnactl.engine.station import open_station
    from vnactl.files.atomic import write_files
    from vnactl.files.bench import load_bench
    from vnactl.files.readings import format_sweeps
    from vnactl.files.vcal import read_vcal
    from vnactl.report.facts import device_facts
    from vnactl.report.outputs import check_destinations, result_files

    from .terminal import TerminalOperator

    solution, described = core.solve(read_vcal(calibration)), load_bench(bench)
    check_destinations(1 if port else len(solution.ports), output, report)
    folder = Path() if device else described.folder
    device = device or (described.simulator.device if described.simulator else None)
    with open_station(described, warn) as station:
        if device and not station.robot:
            raise InputError("--device is for simulated benches. On this one, connect the device by hand.")
        if device and station.robot:
            station.robot.connect_device(device, solution.frequency, port or solution.ports[0], folder)
        found = measurement.measure(solution, station, TerminalOperator(None), sweeps or described.sweeps, port)
    described_device = device_facts(device or output.stem, len(found.raw.sweeps), found.setup)
    files = result_files(solution, found.result, described_device, output, report)
    files |= format_sweeps(found.raw, raw, output.stem) if raw else {}
    write_files(files)
    print_result(found.result, files)
