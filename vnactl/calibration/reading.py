"""What the analyser read of one connection: repeated sweeps of raw ratios."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vnactl.errors import InputError
from vnactl.uncertainty import Array, Complexes, Influence, Reals, uncertain
from vnactl.uncertainty.evaluation import circular, scatter

from . import grid
from .twoport import TwoPort


@dataclass(frozen=True, eq=False)
class Reading:
    """The mean of the sweeps is the reading, and their scatter its Type A uncertainty."""

    name: str
    frequency: Reals
    sweeps: Complexes  # (sweeps, points, ports, ports)
    uncertainty: float | None = None  # stated, of each part of the mean; it adds to the scatter

    @classmethod
    def of(cls, name: str, sweeps: Sequence[Reading]) -> Reading:
        """Joins readings of one connection, which must be alike in ports and frequencies."""
        first = sweeps[0]
        for other in sweeps[1:]:
            if other.ports != first.ports:
                raise InputError(f"{other.name} is a {other.ports}-port sweep, but {first.name} a {first.ports}-port.")
            other.require_grid(first.frequency, first.name)
        return cls(name, first.frequency, np.concatenate([each.sweeps for each in sweeps]))

    @property
    def ports(self) -> int:
        return int(self.sweeps.shape[-1])

    @property
    def states_noise(self) -> bool:
        return self.scatters or self.uncertainty is not None

    @cached_property
    def scatters(self) -> bool:
        """Copies of one sweep say nothing about noise."""
        return any(not np.array_equal(sweep, self.sweeps[0]) for sweep in self.sweeps[1:])

    @cached_property
    def mean(self) -> Complexes:
        return np.asarray(self.sweeps.mean(axis=0) if len(self.sweeps) > 1 else self.sweeps[0])

    @cached_property
    def identity(self) -> str:
        """The same sweeps have the same noise, also when they come back as the device under test."""
        return hashlib.sha256(np.ascontiguousarray(self.sweeps).data).hexdigest()[:32]

    def within(self, band: grid.Band | None) -> Reading:
        if band is None or (kept := grid.within(self.frequency, band)).all():
            return self
        if not kept.any():
            raise InputError(f"{self.name} has {grid.describe(self.frequency)}, none of them within the band.")
        return replace(self, frequency=self.frequency[kept], sweeps=self.sweeps[:, kept])

    def require_grid(self, frequency: Reals, owner: str) -> None:
        if difference := grid.difference(self.frequency, frequency):
            raise InputError(
                f"The frequencies differ: {self.name} has {difference} as in {owner}. "
                "Readings are never interpolated: measure again with the same sweep."
            )

    def index(self, port: int) -> int:
        """Where a port's reflection stands: a one-port sweep is of whichever port it was given for."""
        return port - 1 if self.ports > 1 else 0

    def ratio(self, receiver: int, source: int, uncertainty: bool) -> Array:
        i, j = self.index(receiver), self.index(source)
        blocks = {}
        if uncertainty and self.scatters:
            influence = Influence(f"{self.identity}/scatter", f"scatter of {self.name}", dof=len(self.sweeps) - 1)
            blocks[influence] = scatter(self.sweeps[:, :, i, j])
        if uncertainty and self.uncertainty is not None:
            identity = f"{self.identity}/{receiver}{source}"
            blocks[Influence(identity, f"reading of {self.name}", per_point=True)] = circular(self.uncertainty)
        return uncertain(self.mean[:, i, j], blocks)

    def two_port(self, uncertainty: bool) -> TwoPort:
        if self.ports != 2:
            raise InputError(f"{self.name} is a {self.ports}-port sweep, where a two-port sweep is needed.")
        return TwoPort(*(self.ratio(receiver, source, uncertainty) for source in (1, 2) for receiver in (1, 2)))
