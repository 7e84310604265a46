"""The Python interface: scikit-rf networks in and out, around the core."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .calibration import solution as core
from .calibration.corrected import Corrected
from .calibration.job import Job
from .calibration.reading import Reading
from .errors import InputError
from .files import job as job_file
from .files.atomic import write_files
from .files.readings import CORRECTED_MARK, require_raw
from .files.vcal import read_vcal, write_vcal
from .limits import MAX_POINTS
from .report.facts import device_facts
from .report.outputs import result_files
from .uncertainty import Reals

if TYPE_CHECKING:
    from skrf import Network

FilePath = str | PathLike[str]


class Result:
    """Corrected S-parameters. `Calibration.correct` makes them."""

    def __init__(self, solution: core.Solution, corrected: Corrected, raw: Reading) -> None:
        self._solution, self._corrected = solution, corrected
        self._device = device_facts(raw.name, len(raw.sweeps), None)

    @cached_property
    def network(self) -> Network:
        import skrf

        result = self._corrected
        frequency = skrf.Frequency.from_f(result.frequency.copy(), unit="Hz")
        name = self._device["Device"]
        return skrf.Network(
            frequency=frequency, s=result.s.copy(), z0=result.impedance, name=name, comments=CORRECTED_MARK
        )

    @property
    def covariance(self) -> Reals:
        """(points, 2n², 2n²): real and imaginary part of S11, S21, S12, S22. NaN if no uncertainty is stated at all."""
        return self._corrected.covariance

    @property
    def not_stated(self) -> tuple[str, ...]:
        """What the covariance leaves out."""
        return self._corrected.not_stated

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._corrected.warnings

    def save(self, path: FilePath, *, report: FilePath | None = None) -> None:
        """Writes the Touchstone file, the `.sdatcv` beside it, and the HTML report if one is named."""
        page = None if report is None else Path(report)
        write_files(result_files(self._solution, self._corrected, self._device, Path(path), page))


class Calibration:
    """A solved calibration. `solve` and `load` make them."""

    def __init__(self, solution: core.Solution) -> None:
        self._solution = solution

    @property
    def frequency(self) -> Reals:
        """In Hz."""
        return self._solution.frequency.copy()

    @property
    def ports(self) -> tuple[int, ...]:
        return self._solution.ports

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._solution.warnings

    def correct(self, raw: Network | Iterable[Network], *, port: int | None = None) -> Result:
        """Corrects a raw sweep, or repeated sweeps of one device. With `port`, it is a one-port on that port."""
        reading = self._reading(raw)
        return Result(self._solution, self._solution.correct(reading, port), reading)

    def save(self, path: FilePath) -> None:
        write_vcal(Path(path), self._solution.job)

    def _reading(self, raw: Network | Iterable[Network]) -> Reading:
        import skrf

        try:
            networks = [raw] if isinstance(raw, skrf.Network) else list(raw)
        except TypeError:
            networks = []
        if not networks or not all(isinstance(each, skrf.Network) for each in networks):
            raise InputError("A raw reading is an skrf.Network, or a list of them for repeated sweeps.")
        sweeps = []
        for number, network in enumerate(networks, 1):
            name = network.name or f"sweep {number}"
            require_raw(name, network.comments or "")
            if not 0 < len(network.f) <= MAX_POINTS:
                raise InputError(f"{name} has {len(network.f):,} points; the limit is 1 to {MAX_POINTS:,}.")
            order = np.argsort(network.f)
            sweeps.append(Reading(name, network.f[order], network.s[order][None]).within(self._solution.job.band))
        return Reading.of(networks[0].name or "the device", sweeps)


def load_job(path: FilePath) -> Job:
    """Reads a job file and every file that it names. The outcome is for `solve`; its members are not public."""
    return job_file.load_job(Path(path))


def solve(job: Job, uncertainty: bool = True) -> Calibration:
    """Finds the error terms. With `uncertainty=False` it computes values alone, which is quicker."""
    return Calibration(core.solve(job, uncertainty))


def load(path: FilePath, uncertainty: bool = True) -> Calibration:
    """Opens a `.vcal` file."""
    return solve(read_vcal(Path(path)), uncertainty)
