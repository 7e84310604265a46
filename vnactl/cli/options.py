"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Calibration = Annotated[Path, Argument(metavar="CAL.vcal", help="The calibration.")]
CalibrationOut = Annotated[Path, Option("--output", "-o", metavar="CAL.vcal", help="The calibration to write.")]
ResultOut = Annotated[
    Path, Option("--output", "-o", metavar="OUT.s2p", help="The Touchstone file to write. OUT.sdatcv goes beside it.")
]
Report = Annotated[Path | None, Option("--report", metavar="OUT.html", help="Also write the report.")]
Bench = Annotated[str, Option("--bench", metavar="BENCH", help="A bench file, or a bundled name.")]
Port = Annotated[int | None, Option("--port", min=1, max=2, metavar="N", help="The device is a one-port on this port.")]
Seed = Annotated[int, Option("--seed", min=0, metavar="N", help="Fixes the simulated hardware, standards and noise.")]
Unattended = Annotated[bool, Option("--unattended", help="Let the simulator make the connections.")]
