"""The sign of a square root: of a reciprocal transmission, and of a reflection that is roughly known."""

import numpy as np

from vnactl.uncertainty import Array, Complexes, Reals, sqrt, value
from vnactl.units import show

from .grid import Mask
from .phase import signs, track
from .remarks import Remarks


def transmission(name: str, frequency: Reals, squared: Array, guess: Reals | None, remarks: Remarks) -> Array:
    """S21 of a passive two-port from its square. The phase is continuous, and starts from 0 at 0 Hz or at cut-off."""
    root, size = sqrt(squared), np.abs(value(squared))
    found = track(frequency, value(squared), None if guess is None else 2 * guess, size > 1e-6 * np.median(size))
    turns = 0 if guess is not None else found.turns_from_zero
    if found.coarse:
        remarks.warn(
            f"The frequency grid is too coarse to tell the sign of the {name}'s transmission, so S21 and S12 may be "
            'off by 180°. Use more points, or give its delay as "estimate".'
        )
    elif turns is None:
        remarks.warn(
            f"The phase of the {name} cannot be traced back to 0 Hz from this band, so S21 and S12 may be off by "
            f'180°. It was taken to be within 90° of zero at {show(frequency[0], "Hz")}. Give its delay as "estimate".'
        )
    elif found.turns_from_zero is not None and (found.turns_from_zero - turns) % 2:
        remarks.warn(f"The {name}'s estimate was followed, but its phase over frequency points to the opposite sign.")
    return root * signs(value(root), found.phase + 2 * np.pi * (turns or 0))


def reflection_signs(
    name: str, frequency: Reals, root: Complexes, estimate: Complexes, trusted: Mask | None, remarks: Remarks
) -> Reals:
    """±1 that put `root` within 90° of the estimate at the lowest frequencies, and keep it continuous from there."""
    ratio = root / estimate
    astray = np.abs(np.angle(ratio**2)) / 2
    if np.all(astray[trusted if trusted is not None and trusted.any() else slice(None)] < np.radians(70)):
        return signs(ratio, np.zeros(len(ratio)))
    found = track(frequency, ratio**2, trusted=trusted)
    first = int(trusted.argmax()) if trusted is not None else 0
    if found.coarse or astray[first] > np.radians(70) or (found.turns_from_zero or 0) % 2:
        remarks.warn(
            f"The {name} is too far from its estimate to be sure of its sign, so S11 and S22 may be off by 180°. "
            'Give its "offset", or a rough "definition".'
        )
    return signs(ratio, found.phase)
