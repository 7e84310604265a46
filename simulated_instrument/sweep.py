"""One sweep: its settings, and the waves that it reads."""

import time
from dataclasses import dataclass, field

import numpy as np

from .hardware import Hardware, Waves
from .instability import Conditions
from .networks import Complexes, Network, Reals, generator, matrix, normal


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


def joined(networks: list[Network], frequency: Reals) -> Complexes:
    parts = [network(frequency) for network in networks]
    return parts[0] if len(parts) == 1 else matrix(parts[0][:, 0, 0], 0, 0, parts[1][:, 0, 0])


@dataclass
class Sweep:
    """One sweep of what was connected when it began."""

    hardware: Hardware
    stimulus: Stimulus
    networks: list[Network]
    conditions: Conditions
    loose: int | None
    key: tuple[object, ...]
    ends: float
    _waves: dict[int, Waves] = field(default_factory=dict)

    @property
    def finished(self) -> bool:
        return time.monotonic() >= self.ends

    def truth(self) -> Complexes:
        return joined(self.networks, self.stimulus.frequency)

    def waves(self, source: int) -> Waves:
        if source not in self._waves:
            f, device = self.stimulus.frequency, self.truth()
            rng = generator(self.hardware.seed, "sweep", *self.key, source)
            if self.loose:  # a gap that differs from sweep to sweep adds a reflection
                device = device.copy()
                device[:, self.loose - 1, self.loose - 1] += 0.1 * normal(rng, ()) * np.sqrt(f / f[-1])
            clean = self.hardware.waves(f, device, source, self.stimulus.power, self.conditions)
            self._waves[source] = self.hardware.received(clean, self.stimulus.if_bandwidth, rng)
        return self._waves[source]
