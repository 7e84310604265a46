"""Defined standards and a defined thru, in one direction or both (Hall, Calibration uncertainty ..., 4.3.2)."""

from collections.abc import Sequence

import numpy as np

from vnactl.errors import InputError
from vnactl.uncertainty import Array, value

from .. import grid
from ..job import Slot
from ..phase import signs
from ..three_term import OnePortTerms
from ..twelve_term import PathTerms, TwelveTerm
from ..twoport import TwoPort
from . import layout
from .interface import Method, Observations, Outcome
from .sol import port_terms
from .solr import require_transmission, squared_transmission

_THRU = ("thru", "line")
_THRU_MISFIT = 0.05  # about 3°: more than the one-port standards' errors account for


def path_terms(port: OnePortTerms, thru: TwoPort, raw: TwoPort, isolation: Array) -> PathTerms:
    """Hall's (32) and (34): the far port's match and the tracking, seen through a known thru."""
    reflection = port.correct(raw.s11)
    load_match = thru.load_behind(reflection)
    mismatch = (1 - port.source_match * reflection) * (1 - load_match * thru.s22)
    tracking = (raw.s21 - isolation) * mismatch / thru.s21
    require_transmission(value(tracking) / value(port.reflection_tracking))
    return PathTerms(port, load_match, tracking, isolation)


def leakage(observed: Observations) -> TwoPort:
    none = np.zeros(len(observed.frequency), dtype=complex)
    return next((each.raw for each in observed.all("isolation")), TwoPort(none, none, none, none))


def _check(slots: Sequence[Slot], ports: tuple[int, ...] = (1, 2)) -> None:
    layout.allow(slots, (*layout.ONE_PORT_SET, *_THRU, "isolation"), ports)
    for port in ports:
        layout.three_on_port(slots, port)
    if not any(slot.role in _THRU for slot in slots):
        raise InputError("The thru is missing: add a standard with role: thru, or a defined one with role: line.")
    layout.count(slots, "thru", least=0)
    layout.count(slots, *_THRU)
    layout.defined(slots)
    layout.count(slots, "isolation", least=0)


def _forward(observed: Observations) -> PathTerms:
    thru = observed.one(*_THRU)
    return path_terms(port_terms(observed, 1), thru.known, thru.raw, leakage(observed).s21)


def _solve(observed: Observations) -> Outcome:
    thru = observed.one(*_THRU)
    forward = _forward(observed)
    reverse = path_terms(port_terms(observed, 2), thru.known.flipped(), thru.raw.flipped(), leakage(observed).s12)
    model = TwelveTerm(forward, reverse)
    if observed.switch:
        _compare_thru(observed, model)
    return Outcome(model)


def _compare_thru(observed: Observations, model: TwelveTerm) -> None:
    """With switch terms the thru can be solved as unknown, which shows a wrong definition that SOLT would hide."""
    thru, leak = observed.one(*_THRU), leakage(observed).values() * (1 - np.eye(2))
    raw = observed.switch_terms.remove(TwoPort.of(thru.raw.values() - leak))
    defined = value(thru.known.s21)
    found = np.sqrt(value(squared_transmission(model.port(1).plain(), model.port(2).plain(), raw)[0]))
    misfit = np.abs(found * signs(found, 2 * np.angle(defined)) / defined - 1)
    observed.remarks.note(f"Solved as unknown, the {thru.slot.label} is within {misfit.max():.2g} of its defined S21.")
    if (wrong := misfit > _THRU_MISFIT).any():
        observed.remarks.doubt(
            f"The {thru.slot.label} is not as defined: solved as unknown, its S21 differs by up to {misfit.max():.2g} "
            f"{grid.bands(observed.frequency, wrong)}. Check its delay and loss in the kit, or calibrate with solr."
        )


SOLT = Method("SOLT, 12-term", _check, _solve)
ONE_PATH = Method(
    "one path, 5-term",
    lambda slots: _check(slots, (1,)),
    lambda observed: Outcome(_forward(observed)),
    forward_only=True,
)
