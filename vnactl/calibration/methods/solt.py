"""Two ports from defined standards and a defined thru (Hall, Calibration uncertainty for a 3-sampler VNA, 4.3.2)."""

from collections.abc import Sequence

import numpy as np

from vnactl.errors import InputError
from vnactl.uncertainty import Array, value

from ..job import ONE_PORT_ROLES, Slot
from ..three_term import OnePortTerms
from ..twelve_term import PathTerms, TwelveTerm
from ..twoport import TwoPort
from . import layout
from .interface import Method, Observations
from .sol import port_terms


def path_terms(port: OnePortTerms, thru: TwoPort, raw: TwoPort, isolation: Array) -> PathTerms:
    """Hall's (32) and (34): the far port's match and the tracking, seen through a known thru."""
    reflection = port.correct(raw.s11)
    seen = reflection - thru.s11
    load_match = seen / (thru.s21 * thru.s12 + thru.s22 * seen)
    mismatch = (1 - port.source_match * reflection) * (1 - load_match * thru.s22)
    path = PathTerms(port, load_match, (raw.s21 - isolation) * mismatch / thru.s21, isolation)
    # Both trackings pass through much the same cables and couplers; 50 dB apart, the thru was not there.
    if np.median(np.abs(value(path.transmission_tracking) / value(port.reflection_tracking))) < 3e-3:
        raise InputError("The thru does not transmit. Check that its reading is of the thru, in both directions.")
    return path


def _check(slots: Sequence[Slot]) -> None:
    layout.allow(slots, (*ONE_PORT_ROLES, "thru", "isolation"))
    layout.three_on_port(slots, 1)
    layout.three_on_port(slots, 2)
    layout.count(slots, "thru")
    layout.defined(slots, "thru")
    layout.count(slots, "isolation", least=0)


def _solve(observed: Observations) -> TwelveTerm:
    thru = observed.one("thru")
    assert thru.defined
    none = np.zeros(len(observed.frequency), dtype=complex)
    leak = next((each.raw for each in observed.all("isolation")), TwoPort(none, none, none, none))
    return TwelveTerm(
        forward=path_terms(port_terms(observed, 1), thru.defined, thru.raw, leak.s21),
        reverse=path_terms(port_terms(observed, 2), thru.defined.flipped(), thru.raw.flipped(), leak.s12),
    )


SOLT = Method("SOLT, 12-term", _check, _solve)
