"""Measuring a device with the sweep that a calibration was made with."""

from dataclasses import dataclass, replace

import numpy as np

from vnactl.calibration import grid
from vnactl.calibration.corrected import Corrected
from vnactl.calibration.job import Setup
from vnactl.calibration.reading import Reading
from vnactl.calibration.solution import Solution
from vnactl.errors import InputError
from vnactl.instrument import Sweep
from vnactl.units import hertz

from .operator import Operator
from .station import Station, ratios_for


@dataclass(frozen=True)
class Measurement:
    raw: Reading
    result: Corrected
    setup: Setup


def measure(
    solution: Solution, station: Station, operator: Operator, sweeps: int, port: int | None = None
) -> Measurement:
    """Sweeps what is connected, and corrects it. With `port`, the device is a one-port on that port."""
    if port is not None:
        solution.port_terms(port)
    ratios = ratios_for(solution.ports if port is None else [port])
    station.require(ratios)
    then, frequency, bench = solution.job.setup, solution.frequency, station.bench
    identity = station.analyzer.identity
    if then.model and (then.model, then.serial) != (identity.model, identity.serial):
        here = Setup(maker=identity.maker, model=identity.model, serial=identity.serial).instrument
        raise InputError(f"The calibration is for another instrument: {then.instrument}. This is {here}.")
    if grid.difference(frequency, np.linspace(frequency[0], frequency[-1], len(frequency))):
        raise InputError(
            "The calibration's frequencies are not evenly spaced, and the drivers take linear sweeps only."
        )

    power = bench.sweep.power if then.power is None else then.power
    if_bandwidth = then.if_bandwidth or bench.sweep.if_bandwidth
    stimulus = station.configure(Sweep(frequency[0], frequency[-1], len(frequency), if_bandwidth, power))
    if then.if_bandwidth not in (None, stimulus.if_bandwidth):
        found = hertz(stimulus.if_bandwidth)
        raise InputError(
            f"The instrument set an IF bandwidth of {found}, and the calibration has {hertz(if_bandwidth)}."
        )

    raw, _ = station.read("the device", ratios, sweeps, operator)
    result = solution.correct(raw, port)
    doubts = []
    if not then.model:
        doubts.append("The calibration was solved from files, so its instrument and power could not be checked.")
    elif then.bench != bench.name:
        doubts.append(f'The calibration was made on the bench "{then.bench}", and this is "{bench.name}".')
    return Measurement(raw, replace(result, warnings=(*result.warnings, *doubts)), station.setup())
