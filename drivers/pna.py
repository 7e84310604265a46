"""Keysight PNA, PNA-L and PNA-X: four receivers. Commands are from the PNA help's command finder.

The driver works in a channel and a window of its own and deletes them afterwards, so the operator's channels and
their calibrations are never edited. A new channel starts to sweep at the default power, and hold does not switch the
source off; so the output stays off until the power has been set and read back.
"""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import count

from vnactl.instrument import Connection, Identity, InputError, InstrumentError, Ratio, Stimulus, Sweep, Trace

_ERRORS = "SYST:ERR?"
_GLOBALS = ("FORM:DATA", "FORM:BORD", "TRIG:SOUR")


class Pna:
    ratios = frozenset(Ratio)

    def __init__(self, connection: Connection) -> None:
        self._link = connection
        self.identity = Identity.parse(connection.query("*IDN?"))
        if not re.match(r"N52|E83[56]|N338", self.identity.model):
            raise InputError(
                f'The instrument is a {self.identity.maker} {self.identity.model}, not a PNA (driver "pna").'
            )
        if tuple(int(n) for n in re.findall(r"\d+", self.identity.firmware or "")) < (9, 30):
            raise InputError(f"The PNA has firmware {self.identity.firmware}. Deleting a channel needs A.09.30.")
        self._undo: list[str] = []
        self._own_power: float | None = None  # the most that the operator's channels drive; None with the output off
        self._seconds = 0.0
        self._channel = self._window = 0
        self._defined: set[Ratio] = set()
        self._settings = ""

    def configure(self, sweep: Sweep) -> Stimulus:
        link = self._link
        if not self._undo:
            self._take_over()
        link.write("OUTP OFF")
        self._define([Ratio.S11])
        c = self._channel
        for command in (
            f"SENS{c}:SWE:MODE HOLD",
            f"CALC{c}:PAR:SEL '{self._name(Ratio.S11)}'",
            f"SENS{c}:CORR:STAT OFF",
            f"SENS{c}:CORR:EXT OFF",
            f"CALC{c}:FSIM:STAT OFF",
            f"SENS{c}:AVER OFF",
            f"SENS{c}:SWE:TYPE LIN",
            f"SENS{c}:SWE:GEN STEP",  # a ramp shifts the IF of a long device, and with it the reading
            f"SENS{c}:SWE:POIN {sweep.points}",  # 1 to 100003, fewer on old models
            f"SENS{c}:FREQ:STAR {sweep.start:.15g}",
            f"SENS{c}:FREQ:STOP {sweep.stop:.15g}",
            f"SENS{c}:BWID {sweep.if_bandwidth:.15g}",  # rounds up to 1, 1.5, 2, 3, 5 or 7 times a power of ten
            f"SOUR{c}:POW:COUP ON",
            f"SOUR{c}:POW1 {sweep.power:.15g}",
            "FORM:DATA REAL,64",
            "FORM:BORD SWAP",
            "TRIG:SOUR IMM",
        ):
            link.write(command)
            if errors := link.errors(_ERRORS):
                failure = InputError if "out of range" in errors[0] else InstrumentError
                raise failure(f"The instrument refused {command}: {'; '.join(errors)}")
        self._points = round(link.number(f"SENS{c}:SWE:POIN?"))
        self._seconds = link.number(f"SENS{c}:SWE:TIME?")
        self._settings = self._read_settings()
        frequency = link.values(f"SENS{c}:X?", "<f8", self._points)
        return Stimulus(frequency, link.number(f"SENS{c}:BWID?"), link.number(f"SOUR{c}:POW1?"))

    def duration(self, ratios: Sequence[Ratio]) -> float:
        return self._seconds * len({ratio.source for ratio in ratios})

    def acquire(self, ratios: Sequence[Ratio]) -> Mapping[Ratio, Trace]:
        link, c = self._link, self._channel
        self._define(ratios)
        self._require_settings()
        link.query(f"OUTP ON;:SENS{c}:SWE:MODE SING;*OPC?", takes=self.duration(ratios))
        link.check(_ERRORS, "sweeping")
        if not link.number("OUTP?"):
            raise InstrumentError("The source switched itself off during the sweep. A receiver may be overloaded.")
        traces = {
            ratio: link.values(f"CALC{c}:PAR:SEL '{self._name(ratio)}';:CALC{c}:DATA? SDATA", "<c16", self._points)
            for ratio in ratios
        }
        self._require_settings()
        link.check(_ERRORS, "sending the data")
        return traces

    def restore(self, power_limit: float | None) -> str | None:
        link, undo, self._undo = self._link, self._undo, []
        if not undo:
            return None
        too_strong = self._own_power is not None and power_limit is not None and self._own_power > power_limit
        link.write("OUTP OFF;:ABOR;*CLS")
        for command in undo:
            link.write(command)
        if self._own_power is not None and not too_strong:
            link.write("OUTP ON")
        self._defined.clear()
        link.query("*OPC?", takes=2 * self._seconds)  # an interrupted sweep may hold up the commands
        link.check(_ERRORS, "putting its settings back")
        return "The RF output stays off: your own channels are above the bench's power limit." if too_strong else None

    def _take_over(self) -> None:
        link = self._link
        link.write("*CLS")
        if link.number("SYST:CHAN:COUP?"):
            raise InstrumentError("The PNA's channels are coupled, so a new sweep would change yours. Uncouple them.")
        channels, windows = (self._catalog(query) for query in ("SYST:CHAN:CAT?", "DISP:CAT?"))
        self._channel, self._window = (next(n for n in count(1) if n not in used) for used in (channels, windows))
        undo = [f"{setting} {link.query(f'{setting}?')}" for setting in _GLOBALS]
        undo += [f"SENS{n}:SWE:MODE {link.query(f'SENS{n}:SWE:MODE?')}" for n in channels]
        active, name = round(link.number("SYST:ACT:CHAN?")), link.query("SYST:ACT:MEAS?")
        if active and name.strip('" '):
            undo.append(f"CALC{active}:PAR:SEL {name}")
        powers = [link.number(f"SOUR{n}:POW{port}?") for n in channels for port in (1, 2)]
        self._own_power = max(powers, default=-math.inf) if link.number("OUTP?") else None
        self._undo = [f"SYST:CHAN:DEL {self._channel}", f"DISP:WIND{self._window}:STAT OFF", *undo]
        for n in channels:
            link.write(f"SENS{n}:SWE:MODE HOLD")
        link.write(f"DISP:WIND{self._window}:STAT ON")

    def _catalog(self, query: str) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", self._link.query(query))]

    def _name(self, ratio: Ratio) -> str:
        return f"vnactl{self._channel}_{ratio.name}"

    def _define(self, ratios: Sequence[Ratio]) -> None:
        """Leaves just these measurements in the channel, since each source port in it costs a sweep."""
        link, c = self._link, self._channel
        for ratio in ratios:
            if ratio not in self._defined:
                self._defined.add(ratio)
                trace = list(Ratio).index(ratio) + 1
                link.write(f"CALC{c}:PAR:DEF:EXT '{self._name(ratio)}','{ratio.waves},{ratio.source}'")
                link.write(f"DISP:WIND{self._window}:TRAC{trace}:FEED '{self._name(ratio)}'")
        link.write(f"CALC{c}:PAR:SEL '{self._name(ratios[0])}'")  # deleting needs a selection
        for ratio in self._defined - set(ratios):
            link.write(f"CALC{c}:PAR:DEL '{self._name(ratio)}'")
            self._defined.remove(ratio)

    def _read_settings(self) -> str:
        c = self._channel
        sense = ("FREQ:STAR", "FREQ:STOP", "SWE:POIN", "SWE:TYPE", "BWID", "AVER", "CORR:STAT", "CORR:EXT")
        others = (f"SOUR{c}:POW1", f"SOUR{c}:POW2", f"CALC{c}:FSIM:STAT", "FORM:DATA", "FORM:BORD", "TRIG:SOUR")
        return self._link.query(";:".join(f"{header}?" for header in (*(f"SENS{c}:{s}" for s in sense), *others)))

    def _require_settings(self) -> None:
        if self._read_settings() != self._settings:
            raise InstrumentError("A sweep setting was changed at the instrument, so the reading cannot be used.")
