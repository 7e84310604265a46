"""Everything that a calibration is made of. The error terms follow from it, so this is what a `.vcal` stores."""

from dataclasses import dataclass, field

from vnactl.errors import InputError
from vnactl.uncertainty import Reals

from .grid import Band
from .reading import Reading
from .standards import Standard

ONE_PORT_ROLES = ("open", "short", "load", "known")
TWO_PORT_ROLES = ("thru", "isolation")
ROLES = ONE_PORT_ROLES + TWO_PORT_ROLES


@dataclass(frozen=True)
class Slot:
    """The place of one standard in a calibration."""

    role: str
    port: int | None = None  # None: between both ports
    standard: Standard | None = None  # None: the method needs no definition

    @property
    def label(self) -> str:
        name = self.role
        if self.standard and self.standard.name != name and not self.standard.name.startswith(("ideal ", "flush ")):
            name = f'{"standard" if name == "known" else name} "{self.standard.name}"'
        return name if self.port is None else f"{name} on port {self.port}"


@dataclass(frozen=True)
class Measured:
    slot: Slot
    reading: Reading


@dataclass(frozen=True)
class Setup:
    """Where, when and how readings were taken, as far as that is known."""

    date: str | None = None  # ISO 8601, with the time zone
    procedure: str | None = None
    bench: str | None = None
    kit: str | None = None
    maker: str | None = None
    model: str | None = None
    serial: str | None = None
    firmware: str | None = None
    if_bandwidth: float | None = None
    power: float | None = None  # dBm
    simulated: bool = False

    @property
    def instrument(self) -> str | None:
        if self.model is None:
            return None
        return f"{self.maker} {self.model}" + (f", serial {self.serial}" if self.serial else "")


@dataclass(frozen=True)
class Job:
    method: str
    standards: tuple[Measured, ...]
    band: Band | None = None
    switch_terms: Reading | None = None  # forward in S21, reverse in S12
    setup: Setup = field(default_factory=Setup)
    warnings: tuple[str, ...] = ()  # raised while the readings were taken, and accepted

    @property
    def slots(self) -> list[Slot]:
        return [each.slot for each in self.standards]

    @property
    def frequency(self) -> Reals:
        return self.standards[0].reading.frequency


def reference_impedance(slots: list[Slot]) -> float:
    """The impedance that the definitions refer to, and so the results."""
    stated = {s.standard.impedance: s.standard.name for s in slots if s.standard and s.standard.impedance}
    if len(stated) > 1:
        found = " and ".join(f'{ohms:g} Ω for "{name}"' for ohms, name in stated.items())
        raise InputError(f"The definitions refer to different impedances: {found}. Give them all for one impedance.")
    return next(iter(stated), 50.0)
