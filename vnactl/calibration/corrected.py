"""Corrected S-parameters, with their uncertainty and with what that leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np

from vnactl.uncertainty import Array, Complexes, Reals, Uncertain, value
from vnactl.uncertainty.propagation import covariance


@dataclass(frozen=True, eq=False)
class Corrected:
    frequency: Reals
    impedance: float
    parameters: Mapping[str, Array]  # column by column: S11, S21, S12, S22
    not_stated: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def ports(self) -> int:
        return isqrt(len(self.parameters))

    @property
    def has_uncertainty(self) -> bool:
        return any(isinstance(x, Uncertain) for x in self.parameters.values())

    @cached_property
    def s(self) -> Complexes:
        """(points, ports, ports)"""
        columns = np.stack([value(x) for x in self.parameters.values()], axis=1)
        return columns.reshape(-1, self.ports, self.ports).swapaxes(1, 2)

    @cached_property
    def covariance(self) -> Reals:
        """(points, 2n², 2n²). With no uncertainty stated at all it is NaN: zero would claim a perfect measurement."""
        if not self.has_uncertainty:
            size = 2 * len(self.parameters)
            return np.full((len(self.frequency), size, size), np.nan)
        return covariance(list(self.parameters.values()))
