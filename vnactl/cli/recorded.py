"""The files that several commands start from."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vnactl.calibration.corrected import Corrected
    from vnactl.calibration.job import Job
    from vnactl.calibration.solution import Solution


class Recorded:
    """A calibration and the recorded sweeps of a device, which can be solved and corrected again and again."""

    def __init__(self, calibration: Path, raw: list[str], reverse: list[str] | None, port: int | None) -> None:
        from vnactl.files.readings import find_files, name_of, read_reading
        from vnactl.files.vcal import read_vcal

        self.job, self._port = read_vcal(calibration), port
        self.reading, *self._turned = (
            read_reading(name_of(paths), paths, self.job.band)
            for paths in map(find_files, filter(None, (raw, reverse)))
        )

    def solved(self, job: Job | None = None) -> tuple[Solution, Corrected]:
        from vnactl.calibration.correction import correct
        from vnactl.calibration.solution import solve

        solution = solve(job or self.job)
        return solution, correct(solution, self.reading, self._port, next(iter(self._turned), None))
