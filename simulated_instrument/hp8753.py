"""The HP 8753's dialect, from the 8753E programming guide: an 8753ES with three receivers.

Like the instrument, it clamps and rounds settings in silence, and sends no terminator after a binary block.
"""

import json
import re
from collections import deque
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from .bench import Bench
from .networks import Complexes
from .sweep import Stimulus, Sweep
from .trigger import Sweeper

_POINTS = (3, 11, 21, 26, 51, 101, 201, 401, 801, 1601)
_BANDWIDTHS = (10, 30, 100, 300, 1000, 3000, 3700, 6000)
_PARAMETERS = ("S11", "S21", "S12", "S22")
_NUMBERS = {"STAR": "start", "STOP": "stop", "POIN": "points", "IFBW": "if_bandwidth", "POWE": "power"}
_UNITS = {"": 1.0, "HZ": 1.0, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9, "DB": 1.0}
_FORMS = {"FORM2": ">c8", "FORM3": ">c16", "FORM5": "<c8"}
_SYNTAX, _UNAVAILABLE, _BAD_BLOCK = (
    '33,"SYNTAX ERROR"',
    '30,"REQUESTED DATA NOT CURRENTLY AVAILABLE"',
    '34,"BLOCK INPUT ERROR"',
)
_LEARN_BYTES = 3000


class _Refused(Exception):
    pass


@dataclass
class FrontPanel:
    """What a learn string holds. It starts as an operator left it: a two-port correction and averaging are on."""

    stimulus: Stimulus = field(default_factory=lambda: Stimulus(1e9, 2e9, 101, 3000.0, -20.0))
    parameter: str = "S21"
    held: bool = False
    switches: dict[str, bool] = field(
        default_factory=lambda: {"CORR": True, "AVERO": True, "DUAC": False, "SMOOO": False, "SOUP": True}
    )


class Hp8753:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.panel = FrontPanel()
        self.errors: deque[str] = deque()
        self._sweeper = Sweeper(bench)
        self._form = "FORM4"
        self._announce = self._block_next = False
        self._averaged: deque[Sweep] = deque(maxlen=16)
        self._swept_parameter = self.panel.parameter

    def advance(self) -> None:
        self._sweeper.continuous = not self.panel.held
        self._sweeper.advance(self.panel.stimulus, 1, self.panel.switches["SOUP"])
        latest = self._sweeper.latest
        if latest and not (self._averaged and self._averaged[-1] is latest):
            self._averaged.append(latest)
            self._swept_parameter = self.panel.parameter

    def message_length(self, received: bytes) -> int:
        if self._block_next and b"#A".startswith(received[:2]):
            length = 4 + int.from_bytes(received[2:4], "big")
            return length if len(received) >= length else 0
        end = re.search(b"[;\n]", received)
        return end.end() if end else 0

    def handle(self, message: bytes) -> bytes:
        self.advance()
        try:
            if self._block_next and message.startswith(b"#A"):
                return self._recall(message[4:])
            command = message.decode("latin-1").strip("; \t\r\n").upper()
            if not command:
                return b""
            self._block_next = False
            reply = self._query(command[:-1].strip()) if command.endswith("?") else self._run(command)
        except _Refused as error:
            if len(self.errors) < 20:
                self.errors.append(str(error))
            return b""
        return reply if isinstance(reply, bytes) else f"{reply}\n".encode()

    def _query(self, root: str) -> str | bytes:
        panel = self.panel
        if root == "OPC":  # it comes before the command that it waits for
            self._announce = True
            return b""
        if root in ("IDN", "*IDN"):
            return self._run("OUTPIDEN")
        if root in _NUMBERS or root == "SWET":
            return f"{getattr(panel.stimulus, _NUMBERS.get(root, 'seconds')):24.15E}"
        states = {**panel.switches, "HOLD": panel.held, "CONT": not panel.held, "LINFREQ": True}
        states |= {name: name == panel.parameter for name in _PARAMETERS}
        if root not in states:
            raise _Refused(_SYNTAX)
        return str(int(states[root]))

    def _run(self, command: str) -> str | bytes:
        panel = self.panel
        if match := re.fullmatch(rf"({'|'.join(panel.switches)}) ?(ON|OFF|1|0)", command):
            panel.switches[match[1]] = match[2] in ("ON", "1")
        elif match := re.fullmatch(r"([A-Z]{4}) *([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?) *([A-Z]*)", command):
            if command in ("FORM1", "FORM4", *_FORMS):
                self._form = command
            elif match[1] in _NUMBERS and match[3] in _UNITS:
                self._tune(_NUMBERS[match[1]], float(match[2]) * _UNITS[match[3]])
            else:
                raise _Refused(_SYNTAX)
        elif command in _PARAMETERS:
            panel.parameter = command
        elif command in ("HOLD", "CONT"):
            panel.held = command == "HOLD"
            self._sweeper.hold()
        elif command in ("SING", "NOOP"):
            return self._overlapped(command)
        elif command == "INPULEAS":
            self._block_next = True
        elif command.startswith("OUTP"):
            return self._output(command[4:])
        elif command not in ("LINFREQ", "SWEA", "CLES"):
            raise _Refused(_SYNTAX)
        return b""

    def _overlapped(self, command: str) -> bytes:
        if command == "SING":  # a held command: nothing else runs until the sweep has ended
            self.panel.held = True
            self._sweeper.start(self.panel.stimulus, 1, self.panel.switches["SOUP"])
            self._sweeper.wait()
            self.advance()
        announce, self._announce = self._announce, False
        return b"1\n" if announce else b""

    def _tune(self, name: str, number: float) -> None:
        old = self.panel.stimulus
        if name in ("start", "stop"):
            number = float(round(min(max(number, 30e3), 6e9)))
            edges = (number, max(number, old.stop)) if name == "start" else (min(number, old.start), number)
            new = replace(old, start=edges[0], stop=edges[1])
        elif name == "points":
            new = replace(old, points=next((n for n in _POINTS if n >= number), _POINTS[-1]))
        elif name == "if_bandwidth":
            new = replace(old, if_bandwidth=min(_BANDWIDTHS, key=lambda step: abs(step - number)))
        else:
            new = replace(old, power=min(max(number, -85.0), 10.0))
        if (new.start, new.stop, new.points) != (old.start, old.stop, old.points):
            self.panel.switches["CORR"] = False
        self.panel.stimulus = new
        self._forget()

    def _forget(self) -> None:
        self._averaged.clear()
        self._sweeper.latest = self._sweeper.running = None

    def _output(self, what: str) -> str | bytes:
        corrected = self.panel.switches["CORR"]
        if what == "IDEN":
            return f"HEWLETT PACKARD,8753ES,{self.bench.serial},7.74"
        if what == "ERRO":
            return self.errors.popleft() if self.errors else '0,"NO ERRORS"'
        if what == "LEAS":
            return _block(json.dumps(asdict(self.panel), indent=0).encode().ljust(_LEARN_BYTES))
        if what not in ("DATA", "RAW1", "RAW2", "RAW3", "RAW4"):
            raise _Refused(_SYNTAX)
        if not self._averaged or self._form == "FORM1" or (what not in ("DATA", "RAW1") and not corrected):
            raise _Refused(_UNAVAILABLE)
        # Under a two-port correction the four raw arrays are S11 to S22, whatever is on display.
        parameter = _PARAMETERS[int(what[3]) - 1] if corrected and what != "DATA" else self._swept_parameter
        receiver, source = int(parameter[1]), int(parameter[2])
        if corrected and what == "DATA":
            return self._trace(self._averaged[-1].truth()[:, receiver - 1, source - 1])
        waves = [sweep.waves(source) for sweep in list(self._averaged)[0 if self.panel.switches["AVERO"] else -1 :]]
        return self._trace(np.mean([each.b[:, receiver - 1] / each.reference for each in waves], axis=0))

    def _trace(self, trace: Complexes) -> bytes:
        if self._form == "FORM4":
            return "".join(f"{z.real:24.15E},{z.imag:24.15E}\n" for z in trace).encode()
        return _block(trace.astype(_FORMS[self._form]).tobytes())

    def _recall(self, learnt: bytes) -> bytes:
        self._block_next = False
        try:
            state = json.loads(learnt)
            self.panel = FrontPanel(**{**state, "stimulus": Stimulus(**state["stimulus"])})
        except (ValueError, KeyError, TypeError):
            raise _Refused(_BAD_BLOCK) from None
        self._forget()
        return b""


def _block(data: bytes) -> bytes:
    return b"#A" + len(data).to_bytes(2, "big") + data
