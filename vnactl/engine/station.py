"""A bench in use: its instrument opened, set up, read, and put back as it was."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from vnactl.calibration import grid
from vnactl.calibration.job import Setup
from vnactl.calibration.reading import Circumstances, Reading
from vnactl.errors import InputError, InstrumentError
from vnactl.files.bench import Bench
from vnactl.instrument import Analyzer, Connection, Ratio, Stimulus, Sweep
from vnactl.instrument.registry import find_driver

from .operator import Operator
from .robot import Robot

_SIMULATED = "SIMULATED"  # how a simulator's serial number begins
S_PARAMETERS = (Ratio.S11, Ratio.S21, Ratio.S12, Ratio.S22)
SWITCH_TERMS = (Ratio.FORWARD_SWITCH, Ratio.REVERSE_SWITCH)


def ratios_for(ports: Sequence[int]) -> list[Ratio]:
    return [ratio for ratio in S_PARAMETERS if ratio.receiver in ports and ratio.source in ports]


@dataclass
class Station:
    bench: Bench
    analyzer: Analyzer
    robot: Robot | None  # on a simulated bench
    stimulus: Stimulus | None = None
    temperature: float | None = None  # as the operator gave it

    def circumstances(self) -> Circumstances:
        """Now. A simulated bench has a clock and a thermometer of its own."""
        ahead, temperature = self.robot.clock() if self.robot else (0.0, None)
        date = (datetime.now().astimezone() + timedelta(seconds=ahead)).isoformat(timespec="seconds")
        return Circumstances(date, temperature if self.temperature is None else self.temperature)

    def wait(self, seconds: float) -> None:
        (self.robot.wait if self.robot else time.sleep)(seconds)

    def configure(self, sweep: Sweep) -> Stimulus:
        """Sets the sweep, and refuses an instrument that quietly set another. Only the IF bandwidth may be rounded."""
        limit = self.bench.power_limit
        if limit is not None and sweep.power > limit:
            raise InputError(f"The power, {sweep.power:g} dBm, is above this bench's limit of {limit:g} dBm.")
        found = self.analyzer.configure(sweep)
        wanted = np.linspace(sweep.start, sweep.stop, sweep.points)
        if difference := grid.difference(found.frequency, wanted):
            raise InputError(f"The instrument cannot take this sweep: it set {difference}.")
        if abs(found.power - sweep.power) > 0.051 or (limit is not None and found.power > limit + 1e-6):
            raise InputError(f"The instrument cannot set {sweep.power:g} dBm: it set {found.power:g} dBm.")
        self.stimulus = found
        return found

    def setup(self) -> Setup:
        assert self.stimulus
        identity, now = self.analyzer.identity, self.circumstances()
        return Setup(
            date=now.date,
            temperature=now.temperature,
            bench=self.bench.name,
            maker=identity.maker,
            model=identity.model,
            serial=identity.serial,
            firmware=identity.firmware,
            if_bandwidth=self.stimulus.if_bandwidth,
            power=self.stimulus.power,
            simulated=self.robot is not None,
        )

    def read(
        self, name: str, ratios: Sequence[Ratio], sweeps: int, operator: Operator
    ) -> tuple[Reading, Reading | None]:
        """New sweeps of what is connected, and the switch terms if they are among the ratios."""
        assert self.stimulus
        frequency = self.stimulus.frequency
        size = 1 if len(ratios) == 1 else 2
        raw, switch = np.zeros((2, sweeps, len(frequency), size, size), dtype=complex)
        for i in range(sweeps):
            with operator.sweeping(i + 1, sweeps, self.analyzer.duration(ratios)):
                traces = self.analyzer.acquire(ratios)
            for ratio in ratios:
                trace = traces[ratio]
                if trace.shape != frequency.shape or not np.isfinite(trace).all() or not trace.any():
                    raise InstrumentError(f"The instrument returned no valid sweep of {ratio.name}.")
                target = switch if ratio in SWITCH_TERMS else raw
                target[i, :, (ratio.receiver - 1) % size, (ratio.source - 1) % size] = trace
        terms = Reading("the switch terms", frequency, switch) if switch.any() else None
        return Reading(name, frequency, raw, circumstances=self.circumstances()), terms


@contextmanager
def open_station(bench: Bench, warn: Callable[[str], None], temperature: float | None = None) -> Iterator[Station]:
    """A failure to put the instrument's settings back goes to `warn`: it must not cost the work that was done."""
    driver = find_driver(bench.driver)
    with ExitStack() as stack:
        connection = Connection(bench.resource or _start_simulator(bench, stack), bench.timeout, bench.visa_library)
        stack.callback(connection.close)
        analyzer = driver(connection)
        simulated = (analyzer.identity.serial or "").startswith(_SIMULATED)
        try:
            yield Station(bench, analyzer, Robot(connection) if simulated else None, temperature=temperature)
        finally:
            try:
                if news := analyzer.restore(bench.power_limit):
                    warn(news)
            except InstrumentError as error:
                warn(f"The instrument may not be as you left it. {error}")


def _start_simulator(bench: Bench, stack: ExitStack) -> str:
    import simulated_instrument as simulator

    assert bench.simulator
    if bench.driver not in simulator.MODELS:
        raise InputError(f'The simulator has no model for the driver "{bench.driver}".')
    try:
        physical = simulator.Bench(**bench.simulator.model_dump(exclude={"device"}))
    except ValueError as error:
        raise InputError(f"The simulator says: {error}.") from None
    return stack.enter_context(simulator.Server(bench.driver, physical)).resource
