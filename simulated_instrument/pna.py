"""The Keysight PNA's dialect, from the PNA help: a two-port N5222B with four receivers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .bench import Bench
from .networks import Complexes, Reals
from .scpi import Call, Handler, Interpreter, ScpiError
from .sweep import Stimulus
from .trigger import Sweeper

_LOWEST, _HIGHEST = 10e6, 26.5e9
_BANDWIDTHS = [
    float(step * 10**decade) for decade in range(5) for step in (1, 1.5, 2, 3, 5, 7) if step * 10**decade != 1.5
]
_BANDWIDTHS += [100e3, 150e3, 200e3, 280e3, 360e3, 600e3, 1e6]
_PRESET = Stimulus(_LOWEST, _HIGHEST, 201, 100e3, 0.0)
_PHYSICAL = {"A": "b1", "B": "b2", "R1": "a1", "R2": "a2"}


@dataclass(frozen=True)
class _Measurement:
    parameter: str
    above: str
    below: str | None
    source: int

    @classmethod
    def parse(cls, parameter: str) -> "_Measurement":
        if match := re.fullmatch(r"S([12])_?([12])", parameter):
            return cls(parameter, f"b{match[1]}", f"a{match[2]}", int(match[2]))
        for receiver in ("[ab][12]", "A|B|R1|R2"):  # one ratio cannot mix the two notations
            if match := re.fullmatch(rf"({receiver})(?:/({receiver}))?, ?([12])", parameter):
                return cls(
                    parameter, _PHYSICAL.get(match[1], match[1]), _PHYSICAL.get(match[2], match[2]), int(match[3])
                )
        raise ScpiError(-224, "Illegal parameter value")


@dataclass
class _Channel:
    sweeper: Sweeper
    stimulus: Stimulus = _PRESET
    measurements: dict[str, _Measurement] = field(default_factory=dict)
    selected: str = ""
    correction: bool = False
    extension: bool = False
    fixturing: bool = False
    averaging: bool = False
    coupled_power: bool = True
    generation: str = "ANAL"

    @property
    def sources(self) -> int:
        return len({each.source for each in self.measurements.values()})

    @property
    def mode(self) -> str:
        return "CONT" if self.sweeper.continuous else "SING" if self.sweeper.single else "HOLD"


class Pna:
    """It starts as an operator left it: channel 1 shows a corrected S11."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        own = _Channel(Sweeper(bench), Stimulus(1e9, 2e9, 101, 10e3, -20.0), selected="CH1_S11_1", correction=True)
        own.measurements[own.selected] = _Measurement.parse("S11")
        self.channels = {1: own}
        self.windows: dict[int, dict[int, str]] = {1: {1: own.selected}}
        self.active = 1
        self.output = True
        self.coupled = False
        self.form, self.byte_order, self.trigger = "ASC,+0", "NORM", "IMM"
        self.peak_power = -np.inf  # that the source has put out
        self.scpi = Interpreter(self._commands(), self.advance)

    def message_length(self, received: bytes) -> int:
        return received.find(b"\n") + 1

    def handle(self, message: bytes) -> bytes:
        return self.scpi.handle(message.decode("latin-1"))

    def advance(self) -> None:
        for channel in self.channels.values():
            channel.sweeper.advance(channel.stimulus, channel.sources, self.output)
            if self.output and channel.sweeper.running:
                self.peak_power = max(self.peak_power, channel.stimulus.power)

    def _commands(self) -> list[tuple[str, Handler]]:
        def setting(header: str, owner: Callable[[Call], Any], name: str, read: Handler) -> list[tuple[str, Handler]]:
            return [
                (header, lambda call: setattr(owner(call), name, read(call))),
                (f"{header}?", lambda call: getattr(owner(call), name)),
            ]

        def stimulus(header: str, name: str, low: float, high: float) -> list[tuple[str, Handler]]:
            def query(call: Call) -> Any:
                return call.number(low, high) if call.arguments else getattr(channel(call).stimulus, name)

            return [
                (header, lambda call: self._tune(channel(call), name, call.number(low, high))),
                (f"{header}?", query),
            ]

        def whole(_: Call) -> "Pna":
            return self

        channel = self._channel
        return [
            ("*IDN?", lambda _: f"Keysight Technologies,N5222B,{self.bench.serial},A.17.20.07"),
            ("*OPC?", self._wait),
            ("*WAI", self._wait),
            ("SYSTem:CHANnels:CATalog?", lambda _: _quoted(self.channels)),
            ("SYSTem:CHANnels:DELete", self._delete_channel),
            ("SYSTem:ACTive:CHANnel?", lambda _: self.active),
            (
                "SYSTem:ACTive:MEASurement?",
                lambda _: _quoted([self.channels[self.active].selected] if self.active else []),
            ),
            *setting("SYSTem:CHANnels:COUPle[:STATe]", whole, "coupled", Call.boolean),
            *setting("OUTPut[:STATe]", whole, "output", Call.boolean),
            *setting("FORMat[:DATA]", whole, "form", _data_format),
            *setting("FORMat:BORDer", whole, "byte_order", lambda call: call.choice("NORMal", "SWAPped")),
            *setting(
                "TRIGger[:SEQuence]:SOURce", whole, "trigger", lambda c: c.choice("IMMediate", "MANual", "EXTernal")
            ),
            ("DISPlay:CATalog?", lambda _: _quoted(self.windows or ["EMPTY"])),
            ("DISPlay:WINDow#[:STATe]", self._window),
            ("DISPlay:WINDow#:TRACe#:FEED", self._feed),
            ("CALCulate#:PARameter[:DEFine]:EXTended", self._define),
            ("CALCulate#:PARameter:SELect", self._select),
            ("CALCulate#:PARameter:SELect?", lambda call: _quoted([channel(call).selected])),
            ("CALCulate#:PARameter:DELete[:NAME]", lambda call: self._delete(self._selecting(call), self._named(call))),
            ("CALCulate#:PARameter:CATalog:EXTended?", self._catalog),
            ("CALCulate#:DATA?", self._data),
            *setting("CALCulate#:FSIMulator:STATe", self._selecting, "fixturing", Call.boolean),
            *stimulus("SENSe#:FREQuency:STARt", "start", _LOWEST, _HIGHEST),
            *stimulus("SENSe#:FREQuency:STOP", "stop", _LOWEST, _HIGHEST),
            *stimulus("SENSe#:SWEep:POINts", "points", 1, 100_003),
            *stimulus("SENSe#:BANDwidth[:RESolution]", "if_bandwidth", 1, _BANDWIDTHS[-1]),
            *stimulus("SENSe#:BWIDth[:RESolution]", "if_bandwidth", 1, _BANDWIDTHS[-1]),
            *stimulus("SOURce#:POWer#[:LEVel][:IMMediate][:AMPLitude]", "power", -90, 13),
            *setting("SOURce#:POWer#:COUPle", channel, "coupled_power", Call.boolean),
            *setting("SENSe#:SWEep:GENeration", channel, "generation", lambda call: call.choice("STEPped", "ANALog")),
            ("ABORt", self._abort),
            ("SENSe#:SWEep:TYPE", lambda call: channel(call) and call.choice("LINear")),
            ("SENSe#:SWEep:TYPE?", lambda call: channel(call) and "LIN"),
            ("SENSe#:SWEep:TIME?", lambda call: channel(call).stimulus.seconds),
            ("SENSe#:SWEep:MODE", self._mode),
            ("SENSe#:SWEep:MODE?", lambda call: channel(call).mode),
            ("SENSe#:X[:VALues]?", lambda call: self._numbers(channel(call).stimulus.frequency)),
            *setting("SENSe#:AVERage[:STATe]", channel, "averaging", Call.boolean),
            *setting("SENSe#:CORRection[:STATe]", self._selecting, "correction", Call.boolean),
            *setting("SENSe#:CORRection:EXTension[:STATe]", channel, "extension", Call.boolean),
        ]

    def _channel(self, call: Call) -> _Channel:
        if call.suffixes[0] not in self.channels:
            raise ScpiError(122, "The specified channel was not found.")
        return self.channels[call.suffixes[0]]

    def _selecting(self, call: Call) -> _Channel:
        if not self._channel(call).selected:
            raise ScpiError(103, "CALC measurement selection set to none")
        return self._channel(call)

    def _named(self, call: Call) -> str:
        if call.text() not in self._channel(call).measurements:
            raise ScpiError(106, "Requested measurement not found")
        return call.text()

    def _tune(self, channel: _Channel, name: str, number: float) -> None:
        old = channel.stimulus
        changes: dict[str, Any] = {name: number}
        if name == "points":
            changes = {name: round(number)}
        elif name == "if_bandwidth":
            changes = {name: next(step for step in _BANDWIDTHS if step >= number)}
        elif name == "start" and number > old.stop:
            changes["stop"] = min(number + old.stop - old.start, _HIGHEST)
        elif name == "stop" and number < old.start:
            changes["start"] = max(number - old.stop + old.start, _LOWEST)
        channel.stimulus = replace(old, **changes)
        channel.sweeper.latest = channel.sweeper.running = None

    def _wait(self, _: Call) -> int:
        for channel in self.channels.values():
            channel.sweeper.wait()
        return 1

    def _abort(self, _: Call) -> None:
        for channel in self.channels.values():
            channel.sweeper.running, channel.sweeper.single = None, False

    def _mode(self, call: Call) -> None:
        channel, mode = self._channel(call), call.choice("HOLD", "CONTinuous", "SINGle")
        channel.sweeper.hold()
        channel.sweeper.continuous = mode == "CONT"
        if mode == "SING" and self.trigger == "IMM":
            channel.sweeper.start(channel.stimulus, channel.sources, self.output)

    def _define(self, call: Call) -> None:
        name, measurement = call.text(0), _Measurement.parse(call.text(1))
        if any(name in channel.measurements for channel in self.channels.values()):
            raise ScpiError(104, "Duplicate measurement name")
        self.channels.setdefault(call.suffixes[0], _Channel(Sweeper(self.bench))).measurements[name] = measurement

    def _select(self, call: Call) -> None:
        self._channel(call).selected = self._named(call)
        self.active = call.suffixes[0]

    def _catalog(self, call: Call) -> str:
        measurements = self._channel(call).measurements
        return _quoted(
            [f"{name},{m.parameter.replace(',', '_')}" for name, m in measurements.items()] or ["NO CATALOG"]
        )

    def _delete(self, channel: _Channel, name: str) -> None:
        del channel.measurements[name]
        channel.selected = "" if channel.selected == name else channel.selected
        self.windows = {n: {t: fed for t, fed in traces.items() if fed != name} for n, traces in self.windows.items()}

    def _delete_channel(self, call: Call) -> None:
        number = round(call.number(1, 500))
        channel = self._channel(Call((number,), ()))
        for name in list(channel.measurements):
            self._delete(channel, name)
        del self.channels[number]
        self.active = 0 if self.active == number else self.active

    def _window(self, call: Call) -> None:
        if call.boolean():
            self.windows.setdefault(call.suffixes[0], {})
        else:
            self.windows.pop(call.suffixes[0], None)

    def _feed(self, call: Call) -> None:
        window, trace = call.suffixes
        if window not in self.windows:
            raise ScpiError(101, "Window number not found")
        if trace in self.windows[window]:
            raise ScpiError(110, "Duplicate trace number")
        if not any(call.text() in channel.measurements for channel in self.channels.values()):
            raise ScpiError(106, "Requested measurement not found")
        self.windows[window][trace] = call.text()

    def _data(self, call: Call) -> bytes:
        channel, kind = self._selecting(call), call.choice("SDATA", "RDATA")
        measurement, sweep = channel.measurements[channel.selected], channel.sweeper.latest
        trace: Complexes = np.zeros(channel.stimulus.points, dtype=complex)
        if sweep and kind == "SDATA" and channel.correction and measurement.parameter.startswith("S"):
            trace = sweep.truth()[:, int(measurement.above[1]) - 1, measurement.source - 1]
        elif sweep:
            waves = sweep.waves(measurement.source)
            read = {f"{letter}{i + 1}": wave[:, i] for letter, wave in (("a", waves.a), ("b", waves.b)) for i in (0, 1)}
            trace = read[measurement.above] / (read[measurement.below] if measurement.below else 1)
        return self._numbers(trace.astype(np.complex64).view(np.float32).astype(float))  # stored in 32 bits

    def _numbers(self, numbers: Reals) -> bytes:
        if self.form.startswith("ASC"):
            return ",".join(f"{number:+.11E}" for number in numbers).encode()
        data = numbers.astype(f"{'>' if self.byte_order == 'NORM' else '<'}f{int(self.form[-2:]) // 8}").tobytes()
        return f"#{len(str(len(data)))}{len(data)}".encode() + data


def _quoted(items: Any) -> str:
    return '"' + ",".join(str(item) for item in items) + '"'


def _data_format(call: Call) -> str:
    if call.choice("ASCii", "REAL") == "ASC":
        return "ASC,+0"
    bits = call.number(32, 64, index=1) if len(call.arguments) > 1 else 32
    if bits not in (32, 64):
        raise ScpiError(-224, "Illegal parameter value")
    return f"REAL,+{bits:.0f}"
