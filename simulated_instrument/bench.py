"""The simulated bench: the hardware, the things that lie beside it, and what is on its ports."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .hardware import Hardware, Waves
from .networks import DEVICES, ODDMENTS, Complexes, Network, Reals, bare_port, between, build, generator, matrix, normal

NOTHING = "nothing"
_SOURCE_OFF = -200.0


@dataclass(frozen=True)
class Stimulus:
    start: float
    stop: float
    points: int
    if_bandwidth: float
    power: float

    @property
    def frequency(self) -> Reals:
        return np.linspace(self.start, self.stop, self.points)

    @property
    def seconds(self) -> float:
        return self.points * (1.1 / self.if_bandwidth + 20e-6)


class Bench:
    def __init__(self, seed: int = 0, realtime: bool = False, leakage: float | None = None) -> None:
        """`leakage` between the test ports is in dB."""
        self.seed = seed
        self.realtime = realtime
        self.hardware = Hardware(seed, leakage=0.0 if leakage is None else 10 ** (leakage / 20))
        self.things: dict[str, Network] = {NOTHING: bare_port, **ODDMENTS, **DEVICES}
        self.connected: tuple[str, ...] = (NOTHING, NOTHING)
        self.loose: int | None = None  # the port whose connector is not tightened
        self.stimulus: Stimulus | None = None  # of the last triggered sweep
        self._sweeps: Counter[tuple[object, ...]] = Counter()

    @property
    def serial(self) -> str:
        return f"SIMULATED-{self.seed}"

    def define(self, name: str, spec: Mapping[str, Any]) -> None:
        """Lays a standard or a device on the bench. One seed and identity always give the same object."""
        self.things[name] = build(spec, generator(self.seed, "standard", spec.get("identity", name)))

    def connect(self, *names: str) -> None:
        """One two-port between the ports, or a one-port for each port."""
        ports = [self.ports(name) for name in names]
        if ports not in ([2], [1], [1, 1]):
            raise ValueError("connect one two-port, or a one-port for each port")
        self.connected = (*names, NOTHING) if ports == [1] else names
        self.loose = None

    def ports(self, name: str) -> int:
        if name not in self.things:
            raise ValueError(f'there is no "{name}" on the bench, only: {", ".join(self.things)}')
        return int(self.things[name](np.array([1e9])).shape[1])

    def connect_pair(self, device: str, ports: Sequence[int], terminations: Sequence[str]) -> None:
        """Two ports of a device on ports 1 and 2. A device of more ports needs a termination named for each."""
        count = self.ports(device)
        if len(set(ports) & set(range(1, count + 1))) != 2 or [self.ports(t) for t in terminations] != [1] * count * (
            count > 2
        ):
            raise ValueError(f'"{device}" is a {count}-port')
        name = f"{device}, ports {ports[0]} and {ports[1]}"
        self.things[name] = between(self.things[device], ports, [self.things[each] for each in terminations])
        self.connect(name)

    def truth(self, frequency: Reals) -> Complexes:
        """The true (points, 2, 2) S-parameters of what is connected."""
        return _joined([self.things[name] for name in self.connected], frequency)

    def sweep(self, stimulus: Stimulus, sources: int, source_on: bool, triggered: bool) -> "Sweep":
        """Starts a sweep. Its noise depends on how often this connection was triggered, so a run can be repeated."""
        key = (self.connected, triggered)
        self._sweeps[key] += 1
        if triggered:
            self.stimulus = stimulus
        return Sweep(
            self.hardware,
            stimulus if source_on else replace(stimulus, power=_SOURCE_OFF),
            [self.things[name] for name in self.connected],
            self.loose,
            (*key, self._sweeps[key]),
            time.monotonic() + stimulus.seconds * sources,
        )

    def finish(self, sweep: "Sweep") -> None:
        """Waits for a sweep. Unless the bench runs in real time, waiting costs nothing: only not waiting does."""
        if self.realtime:
            time.sleep(max(0.0, sweep.ends - time.monotonic()))
        sweep.ends = 0.0


def _joined(networks: list[Network], frequency: Reals) -> Complexes:
    parts = [network(frequency) for network in networks]
    return parts[0] if len(parts) == 1 else matrix(parts[0][:, 0, 0], 0, 0, parts[1][:, 0, 0])


@dataclass
class Sweep:
    """One sweep of what was connected when it began."""

    hardware: Hardware
    stimulus: Stimulus
    networks: list[Network]
    loose: int | None
    key: tuple[object, ...]
    ends: float
    _waves: dict[int, Waves] = field(default_factory=dict)

    @property
    def finished(self) -> bool:
        return time.monotonic() >= self.ends

    def truth(self) -> Complexes:
        return _joined(self.networks, self.stimulus.frequency)

    def waves(self, source: int) -> Waves:
        if source not in self._waves:
            f, device = self.stimulus.frequency, self.truth()
            rng = generator(self.hardware.seed, "sweep", *self.key, source)
            if self.loose:  # a gap that differs from sweep to sweep adds a reflection
                device = device.copy()
                device[:, self.loose - 1, self.loose - 1] += 0.1 * normal(rng, ()) * np.sqrt(f / f[-1])
            clean = self.hardware.waves(f, device, source, self.stimulus.power)
            self._waves[source] = self.hardware.received(clean, self.stimulus.if_bandwidth, rng)
        return self._waves[source]


@dataclass
class Sweeper:
    """The trigger state of one channel. Data change only when a sweep has ended."""

    bench: Bench
    continuous: bool = True
    running: Sweep | None = None
    latest: Sweep | None = None
    single: bool = False

    def start(self, stimulus: Stimulus, sources: int, source_on: bool) -> None:
        self.continuous, self.single = False, True
        self.running = self.bench.sweep(stimulus, sources, source_on, triggered=True)

    def hold(self) -> None:
        self.continuous, self.single, self.running = False, False, None

    def wait(self) -> None:
        if self.running and self.single:
            self.bench.finish(self.running)

    def advance(self, stimulus: Stimulus, sources: int, source_on: bool) -> None:
        if self.running and self.running.finished:
            self.latest, self.running, self.single = self.running, None, False
        if self.continuous and not self.running:
            self.running = self.bench.sweep(stimulus, sources, source_on, triggered=False)
            self.latest = self.latest or self.running
