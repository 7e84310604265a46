"""What a method is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from vnactl.uncertainty import Array, Reals

from ..job import Slot
from ..three_term import OnePortTerms
from ..twoport import TwoPort


@dataclass(frozen=True)
class Reflection:
    """A defined one-port standard, and its raw reading."""

    slot: Slot
    raw: Array
    defined: Array


@dataclass(frozen=True)
class Connection:
    """A standard between both ports, its raw reading, and its definition if it has one."""

    slot: Slot
    raw: TwoPort
    defined: TwoPort | None


@dataclass(frozen=True)
class Observations:
    """The standards as numbers, plain or uncertain: a method cannot tell which. It appends its doubts to `warnings`."""

    frequency: Reals
    reflections: Sequence[Reflection]
    connections: Sequence[Connection]
    warnings: list[str] = field(default_factory=list)

    def on_port(self, port: int) -> list[Reflection]:
        return [each for each in self.reflections if each.slot.port == port]

    def all(self, role: str) -> list[Connection]:
        return [each for each in self.connections if each.slot.role == role]

    def one(self, role: str) -> Connection:
        (only,) = self.all(role)
        return only


class TwoPortModel(Protocol):
    def port(self, number: int) -> OnePortTerms: ...

    def correct(self, raw: TwoPort) -> TwoPort: ...


ErrorModel = OnePortTerms | TwoPortModel


@dataclass(frozen=True)
class Method:
    title: str
    check: Callable[[Sequence[Slot]], None]  # refuses a set of standards before anything is measured
    solve: Callable[[Observations], ErrorModel]
