"""Bench files: an instrument, its test ports and its sweep."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from vnactl import units
from vnactl.calibration.bench_model import BenchModel
from vnactl.calibration.selection import Connector
from vnactl.calibration.standards import Kit, Sex
from vnactl.errors import InputError
from vnactl.instrument import Sweep
from vnactl.limits import MAX_POINTS

from .bundled import locate
from .document import Document, Frequency, Section, Versioned, Word, format_yaml, quantity
from .figures import BenchFigures
from .kit import load_kit

Power = Annotated[float, quantity(units.DBM)]


def _within_limit(points: int) -> int:
    if points > MAX_POINTS:
        raise ValueError(f"{points:,} is past the limit of {MAX_POINTS:,}")
    return points


class SweepSection(Section):
    start: Frequency
    stop: Frequency
    points: Annotated[int, Field(ge=2), AfterValidator(_within_limit)]
    if_bandwidth: Annotated[Frequency, Field(gt=0)] = 1000.0
    power: Power

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.start >= self.stop:
            raise ValueError(f"start ({units.hertz(self.start)}) must lie below stop ({units.hertz(self.stop)})")
        return self

    def settings(self) -> Sweep:
        return Sweep(self.start, self.stop, self.points, self.if_bandwidth, self.power)


class Port(Section):
    """The connector at the end of a test cable."""

    connector: str | None = None
    sex: Annotated[Sex | None, Word] = None


class Simulation(Section):
    seed: int = Field(default=0, ge=0)
    device: str = "attenuator"
    realtime: bool = False
    instability: Annotated[float, quantity(units.PLAIN), Field(ge=0, le=100)] = 1.0
    fault: Annotated[str | None, Word] = None
    leakage: Annotated[float, quantity(units.DECIBELS), Field(lt=-6)] | None = None


class Bench(Versioned):
    never_blank = ("power_limit",)

    name: str = ""
    driver: Annotated[str, Word]
    resource: str | None = None
    simulator: Simulation | None = None
    visa_library: str = "@py"
    timeout: Annotated[float, quantity(units.SECONDS), Field(gt=0)] = 5.0
    kit: str | None = None
    sweep: SweepSection
    sweeps: int = Field(4, ge=1, le=1000)
    power_limit: Power | None = None
    ports: dict[Annotated[int, Field(ge=1, le=2)], Port] = Field(default_factory=dict)

    uncertainty: BenchFigures | None = None

    _path: Path = Path("bench.yaml")

    @model_validator(mode="after")
    def _one_instrument(self) -> Self:
        if (self.resource is None) == (self.simulator is None):
            raise ValueError('give either "resource" for an instrument, or "simulator" for a simulated one')
        return self

    @property
    def folder(self) -> Path:
        """What the paths in the file are relative to."""
        return self._path.parent

    def model(self, sweep: Sweep) -> BenchModel | None:
        return self.uncertainty.model(self.name, sweep) if self.uncertainty else None

    def with_figures(self, figures: Mapping[str, object], destination: Path) -> bytes:
        """The bench's file with these entries of "uncertainty" replaced, for saving there. Comments are not kept."""
        content = Document(self._path).content
        content["name"] = self.name
        content["uncertainty"] = {**(content.get("uncertainty") or {}), **figures}
        if self.kit and (self.folder / self.kit).is_file() and self.folder.resolve() != destination.resolve().parent:
            content["kit"] = str((self.folder / self.kit).resolve())
        return format_yaml(content)

    def connectors(self) -> dict[int, Connector]:
        return {number: Connector(port.connector, port.sex) for number, port in self.ports.items()}

    def load_kit(self, instead: str | None = None) -> Kit:
        if instead:
            return load_kit(instead)
        if not self.kit:
            raise InputError(f'The bench "{self.name}" names no kit. Add "kit:" to its file, or give --kit.')
        return load_kit(self.kit, self.folder)


def load_bench(name: str, folder: Path = Path()) -> Bench:
    path = locate("bench", name, folder)
    bench = Document(path).parse(Bench)
    bench = bench.model_copy(update={"name": bench.name or path.stem})
    bench._path = path
    return bench
