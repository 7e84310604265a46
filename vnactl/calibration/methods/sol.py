"""One port from three or more defined standards (Hall, Calibration uncertainty for a 3-sampler VNA, 4.3.1)."""

from collections.abc import Sequence

import numpy as np

from vnactl.errors import InputError
from vnactl.uncertainty import value
from vnactl.uncertainty.linalg import solve

from .. import grid
from ..job import ONE_PORT_ROLES, Slot
from ..three_term import OnePortTerms
from . import layout
from .distinct import require_distinct
from .interface import Method, Observations


def port_terms(observed: Observations, port: int) -> OnePortTerms:
    """Hall's (31), by least squares beyond three standards."""
    standards = observed.on_port(port)
    require_distinct(observed, standards)
    a, b, c = solve([[s.defined, 1, -s.raw * s.defined] for s in standards], [s.raw for s in standards])
    if (active := np.abs(value(c)) >= 1).any():
        observed.warnings.append(
            f"The source match of port {port} is 1 or more {grid.bands(observed.frequency, active)}, which no passive "
            "port has. A standard was mixed up with another, or its definition is wrong."
        )
    return OnePortTerms(directivity=b, source_match=-c, reflection_tracking=a - b * c)


def _check(slots: Sequence[Slot]) -> None:
    layout.allow(slots, ONE_PORT_ROLES)
    if len({slot.port for slot in slots}) > 1:
        raise InputError(
            "SOL calibrates one port, but these standards are on both. Make one job for each, or use solt."
        )
    layout.three_on_port(slots, slots[0].port or 1)


def _solve(observed: Observations) -> OnePortTerms:
    return port_terms(observed, observed.reflections[0].slot.port or 1)


SOL = Method("SOL, one port", _check, _solve)
