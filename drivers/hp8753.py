"""HP and Agilent 8753D, E and ES: three receivers. Mnemonics are from the 8753E programming guide.

With correction off there is one raw array, which holds the parameter on display; so each ratio takes a sweep. That
array comes before smoothing, electrical delay and port extension, and after averaging. The operator's set-up is kept
as a learn string and sent back at the end.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from vnactl.instrument import Connection, Identity, InputError, InstrumentError, Ratio, Stimulus, Sweep, Trace

_ERRORS = "OUTPERRO;"
_POINTS = (3, 11, 21, 26, 51, 101, 201, 401, 801, 1601)
_SETTINGS = ("STAR", "STOP", "POIN", "IFBW", "POWE", "LINFREQ", "CORR", "AVERO")
# Modes that would change the power or the ratios unseen. A unit that lacks one queues an error, which is of no concern.
_MODES = (
    "PORTPCPLD",
    "PWRRPAUTO",
    "SLOPOFF",
    "PWMCOFF",
    "EXTTOFF",
    "INSMNETA",
    "FREQOFFSOFF",
    "HARMOFF",
    "TIMDTRANOFF",
)
_RECALL_SECONDS = 45  # with interpolated correction, a recall can take over a minute


class Hp8753:
    ratios = frozenset({Ratio.S11, Ratio.S21, Ratio.S12, Ratio.S22})

    def __init__(self, connection: Connection) -> None:
        self._link = connection
        self.identity = Identity.parse(connection.query("IDN?;"))
        if not self.identity.model.startswith(("8753D", "8753E")):
            found = f"{self.identity.maker} {self.identity.model}"
            raise InputError(f'The instrument is a {found}, not an 8753D, E or ES (driver "hp8753").')
        if self.identity.model.endswith("ET"):  # a transmission/reflection test set drives port 1 only
            self.ratios = frozenset({Ratio.S11, Ratio.S21})
        self._learnt: bytes | None = None
        self._was_corrected = self._was_on = False
        self._seconds = 0.0
        self._settings: dict[str, float] = {}

    def configure(self, sweep: Sweep) -> Stimulus:
        link = self._link
        if sweep.points not in _POINTS:
            raise InputError(f"The 8753 cannot sweep {sweep.points} points. It takes {', '.join(map(str, _POINTS))}.")
        if self._learnt is None:
            link.errors(_ERRORS)  # cautions from the front panel wait in the same queue
            self._was_on = bool(link.number("SOUP?;"))
            link.write("SOUPOFF;")  # so that the learn string does not switch it on
            self._learnt = link.block("FORM1;OUTPLEAS;", terminated=False)
            self._was_corrected = bool(link.number("CORR?;"))
            for command in _MODES:
                link.write(f"{command};")
            link.errors(_ERRORS)
        for command in (
            "SOUPOFF",
            "HOLD",
            "CORROFF",
            "AVEROOFF",
            "DUACOFF",
            "LINFREQ",
            f"POWE{sweep.power:.6g}",
            f"POIN{sweep.points}",
            f"STAR{sweep.start:.0f}",
            f"STOP{sweep.stop:.0f}",
            f"IFBW{sweep.if_bandwidth:.0f}",  # 10, 30, 100, 300, 1000, 3000; on the E also 3700 and 6000
            "SWEA",
        ):
            link.write(f"{command};")
        link.check(_ERRORS, "setting up the sweep")
        self._settings = found = self._read_settings()
        self._seconds = link.number("SWET?;")
        return Stimulus(np.linspace(found["STAR"], found["STOP"], round(found["POIN"])), found["IFBW"], found["POWE"])

    def duration(self, ratios: Sequence[Ratio]) -> float:
        return self._seconds * len(ratios)

    def acquire(self, ratios: Sequence[Ratio]) -> Mapping[Ratio, Trace]:
        link, traces = self._link, {}
        self._require_settings()
        link.write("SOUPON;")
        for ratio in sorted(ratios, key=lambda each: each.source):  # so the transfer switch moves once
            link.write(f"{ratio.name};")
            if link.number("POWE?;") != self._settings["POWE"]:
                raise InstrumentError("The two ports' powers differ. Couple them, in the instrument's power menu.")
            link.query("OPC?;SING;", takes=self._seconds)
            link.check(_ERRORS, "sweeping")
            if not link.number("SOUP?;"):
                raise InstrumentError("The source switched itself off during the sweep. A receiver may be overloaded.")
            traces[ratio] = link.values("FORM3;OUTPRAW1;", ">c16", round(self._settings["POIN"]), terminated=False)
        self._require_settings()
        link.check(_ERRORS, "sending the data")
        return traces

    def restore(self, power_limit: float | None) -> str | None:
        link, learnt, self._learnt = self._link, self._learnt, None
        news = []
        if learnt is not None:
            link.query("OPC?;NOOP;", takes=self._seconds)  # an interrupted sweep holds up the commands
            link.errors(_ERRORS)
            link.write_raw(b"FORM1;INPULEAS;#A" + len(learnt).to_bytes(2, "big") + learnt)
            link.query("OPC?;NOOP;", takes=_RECALL_SECONDS)
            link.check(_ERRORS, "putting its settings back")
            if self._was_corrected and not link.number("CORR?;"):
                news.append("The instrument's own correction stayed off: recall your calibration.")
        if self._was_on and power_limit is not None and link.number("POWE?;") > power_limit:
            news.append("The source stays off: your own set-up is above the bench's power limit.")
        elif self._was_on:
            link.write("SOUPON;")
            link.check(_ERRORS, "switching its source on again")
        return " ".join(news) or None

    def _read_settings(self) -> dict[str, float]:
        return {name: self._link.number(f"{name}?;") for name in _SETTINGS}

    def _require_settings(self) -> None:
        if self._read_settings() != self._settings:
            raise InstrumentError("A sweep setting was changed at the instrument, so the reading cannot be used.")
