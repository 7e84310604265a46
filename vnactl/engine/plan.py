"""From a procedure to steps, in the order with the fewest connections.

Each standard goes on each port once. Both ports are read in one step wherever the kit has the standards for it, the
isolation is read while the loads are on, and the thru comes last, so that the cables then stay where they are.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from vnactl.calibration.job import Slot
from vnactl.calibration.methods import method_named
from vnactl.calibration.selection import Connector, choose_standard
from vnactl.calibration.standards import Kit, Standard, ideal
from vnactl.errors import InputError
from vnactl.files.procedure import Procedure
from vnactl.units import listing


@dataclass(frozen=True)
class Item:
    """Something to connect: to one port, or between both where `port` is None."""

    port: int | None
    standard: Standard


@dataclass(frozen=True)
class Step:
    items: tuple[Item, ...]
    slots: tuple[Slot, ...]  # what the step's reading serves as
    notes: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """Names the step in a journal."""
        return "; ".join(f"{item.port or 'both'}: {item.standard.identity}" for item in self.items)

    @property
    def summary(self) -> str:
        return listing([slot.label for slot in self.slots])


def make_plan(procedure: Procedure, kit: Kit, connectors: Mapping[int, Connector]) -> list[Step]:
    slots = []
    try:
        for entry in procedure.standards:
            defined = entry.role != "isolation"
            standard = choose_standard(kit, entry.role, entry.port, entry.definition, connectors) if defined else None
            slots.append(Slot(entry.role, entry.port, standard))
        method_named(procedure.method).check(slots)
    except InputError as error:
        raise InputError(f'Procedure "{procedure.name}": {error}') from None
    notes = {slot: entry.note for slot, entry in zip(slots, procedure.standards, strict=True) if entry.note}
    return [replace(step, notes=tuple(notes[slot] for slot in step.slots if slot in notes)) for step in _order(slots)]


def _order(slots: Sequence[Slot]) -> list[Step]:
    # Reflecting standards come first: they give the checks a scale for everything after them.
    one, two = (sorted((s for s in slots if s.port == port), key=lambda s: s.role == "load") for port in (1, 2))
    isolation = [_isolation(slot, one, two) for slot in slots if slot.role == "isolation"]
    between = [_step([slot]) for slot in slots if slot.port is None and slot.role != "isolation"]
    return [*_paired(one, two), *isolation, *between]


def _step(slots: Sequence[Slot]) -> Step:
    return Step(tuple(Item(slot.port, slot.standard) for slot in slots if slot.standard), tuple(slots))


def _one_object(a: Slot, b: Slot) -> bool:
    assert a.standard and b.standard
    return a.standard.identity == b.standard.identity if a.standard.kit else a.role == b.role


def _paired(one: list[Slot], two: list[Slot]) -> list[Step]:
    for shift in range(len(two)):
        pairs = list(zip_longest(one, two[shift:] + two[:shift]))
        if not any(a and b and _one_object(a, b) for a, b in pairs):
            return [_step([slot for slot in pair if slot]) for pair in pairs]
    return [_step([slot]) for slot in (*one, *two)]


def _isolation(slot: Slot, one: list[Slot], two: list[Slot]) -> Step:
    """Takes a load off each port's list for this step. Where the kit has only one, any other will terminate port 2."""
    loads: list[Slot] = []
    items: list[Item] = []
    for port, waiting in ((1, one), (2, two)):
        if waiting and waiting[-1].role == "load" and not (loads and _one_object(loads[0], waiting[-1])):
            loads.append(waiting.pop())
            items += _step(loads[-1:]).items
        else:
            items.append(Item(port, replace(ideal("load", port), name="any spare load")))
    return Step(tuple(items), (*loads, slot))
