"""Rules on which standards a method needs. They look at no reading, so a procedure is refused before it starts."""

from collections import Counter
from collections.abc import Collection, Sequence

from vnactl.errors import InputError
from vnactl.units import listing

from ..job import Slot


def allow(slots: Sequence[Slot], roles: Collection[str]) -> None:
    for slot in slots:
        if slot.role not in roles:
            raise InputError(f"This method has no use for the {slot.label}. Its roles are: {', '.join(roles)}.")


def count(slots: Sequence[Slot], role: str, least: int = 1, most: int | None = 1) -> None:
    found = sum(slot.role == role for slot in slots)
    if found == 0 < least:
        raise InputError(f"The {role} is missing: add a standard with role: {role}.")
    if found < least:
        raise InputError(f"This method needs {least} standards with role: {role}, and has {found}.")
    if most is not None and found > most:
        raise InputError(f"The {role} is given {found} times, and this method takes {most}. Remove the surplus.")


def defined(slots: Sequence[Slot], role: str) -> None:
    for slot in slots:
        if slot.role == role and slot.standard is None:
            raise InputError(f"This method needs a definition of the {slot.label}: it cannot be unknown.")


def three_on_port(slots: Sequence[Slot], port: int) -> None:
    here = [slot for slot in slots if slot.port == port]
    for slot in here:
        defined([slot], slot.role)
    uses = Counter(slot.standard.identity for slot in here if slot.standard)
    for slot in here:
        if slot.standard and uses[slot.standard.identity] > 1:
            raise InputError(
                f"The {slot.label} is given twice. Remove one; several sweeps of one standard go in a single entry."
            )
    if len(here) < 3:
        roles = [slot.role for slot in here]
        lacking = [role for role in ("open", "short", "load") if role not in roles]
        advice = f"the {listing(lacking)} on port {port} {'is' if len(lacking) == 1 else 'are'} missing"
        if len(lacking) > 3 - len(here):
            advice = f"add {3 - len(here)} more"
        raise InputError(f"Port {port} needs three defined standards and has {len(here)}: {advice}.")
