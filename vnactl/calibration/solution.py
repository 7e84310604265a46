"""Solving a job, and correcting readings with the outcome."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vnactl.errors import InputError
from vnactl.uncertainty import Array, Reals, value
from vnactl.units import listing

from . import grid
from .corrected import Corrected
from .job import Job, reference_impedance
from .methods import method_named
from .methods.interface import Connection, ErrorModel, Observations, Reflection
from .reading import Reading
from .three_term import OnePortTerms
from .twoport import TwoPort

_BENCH_EFFECTS = "receiver linearity, drift, cable stability and connector repeatability"


@dataclass(frozen=True, eq=False)
class Solution:
    job: Job
    model: ErrorModel
    impedance: float
    uncertainty: bool
    warnings: tuple[str, ...]

    @property
    def frequency(self) -> Reals:
        return self.job.frequency

    @property
    def title(self) -> str:
        return method_named(self.job.method).title

    @property
    def ports(self) -> tuple[int, ...]:
        return (self.job.slots[0].port or 1,) if isinstance(self.model, OnePortTerms) else (1, 2)

    def port_terms(self, port: int) -> OnePortTerms:
        if port not in self.ports:
            raise InputError(f"This calibration covers port {listing([str(p) for p in self.ports])}, not port {port}.")
        return self.model if isinstance(self.model, OnePortTerms) else self.model.port(port)

    def correct(self, reading: Reading, port: int | None = None) -> Corrected:
        """The corrected device; with `port`, a one-port device on that port."""
        reading = reading.within(self.job.band)
        reading.require_grid(self.frequency, "the calibration")
        if reading.ports > 2:
            raise InputError(f"{reading.name} is a {reading.ports}-port sweep, but a calibration covers two at most.")
        with np.errstate(all="ignore"):
            parameters = self._parameters(reading, port)
        _require_finite(self.frequency, parameters.values(), f"{reading.name} cannot be corrected")
        return Corrected(
            self.frequency, self.impedance, parameters, self._not_stated(reading, parameters), self.warnings
        )

    def _parameters(self, reading: Reading, port: int | None) -> dict[str, Array]:
        if port is not None or isinstance(self.model, OnePortTerms):
            port = self.ports[0] if port is None else port
            return {f"S{port}{port}": self.port_terms(port).correct(reading.ratio(port, port, self.uncertainty))}
        if reading.ports == 1:
            raise InputError(
                f"{reading.name} is a one-port sweep, but this is a two-port calibration. "
                "Say which port the device was on, with --port."
            )
        device = self.model.correct(reading.two_port(self.uncertainty))
        return dict(zip(("S11", "S21", "S12", "S22"), device, strict=True))

    def _not_stated(self, reading: Reading, parameters: dict[str, Array]) -> tuple[str, ...]:
        if not self.uncertainty:
            return ("everything: the calibration was solved for values alone",)
        standards = {slot.standard.name: slot.standard for slot in self.job.slots if slot.standard}
        undefined = [name for name, standard in standards.items() if standard.uncertainty is None]
        single = [each.slot.label for each in self.job.standards if not each.reading.states_noise]
        single += [] if reading.states_noise else ["device"]
        lines = [f"the definition of {listing(undefined)}"] if undefined else []
        lines += [f"noise, with one sweep only, of the {listing(single)}"] if single else []
        if len(parameters) > 1 and not any(slot.role == "isolation" for slot in self.job.slots):
            lines.append("crosstalk, as no isolation was measured")
        return (*lines, _BENCH_EFFECTS)


def solve(job: Job, uncertainty: bool = True) -> Solution:
    method = method_named(job.method)
    method.check(job.slots)
    impedance = reference_impedance(job.slots)
    observed = _observe(job, impedance, uncertainty)
    try:
        with np.errstate(all="ignore"):
            model = method.solve(observed)
    except np.linalg.LinAlgError:
        raise InputError("The standards are too alike to solve: their equations are singular.") from None
    return Solution(job, model, impedance, uncertainty, (*job.warnings, *observed.warnings))


def _observe(job: Job, impedance: float, uncertainty: bool) -> Observations:
    reflections, connections = [], []
    definitions: dict[object, list[Array]] = {}
    for each in job.standards:
        slot, reading = each.slot, each.reading
        reading.require_grid(job.frequency, job.standards[0].reading.name)
        if slot.standard and slot.standard not in definitions:
            definitions[slot.standard] = slot.standard.parameters(job.frequency, impedance, uncertainty)
        defined = definitions.get(slot.standard)
        if slot.port is None:
            connections.append(Connection(slot, reading.two_port(uncertainty), TwoPort(*defined) if defined else None))
        else:
            assert defined
            reflections.append(Reflection(slot, reading.ratio(slot.port, slot.port, uncertainty), defined[0]))
    return Observations(job.frequency, reflections, connections)


def _require_finite(frequency: Reals, arrays: Iterable[Array], complaint: str) -> None:
    broken = np.asarray(~np.isfinite([value(x) for x in arrays]).all(axis=0))
    if broken.any():
        raise InputError(f"{complaint} {grid.bands(frequency, broken)}: the result there is not a finite number.")
