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
        self._was_corrected = False
        self._settings: dict[str, float] = {}

    def configure(self, sweep: Sweep) -> Stimulus:
        link = self._link
        if sweep.points not in _POINTS:
            raise InputError(f"The 8753 cannot sweep {sweep.points} points. It takes {', '.join(map(str, _POINTS))}.")
        if self._learnt is None:
            link.errors(_ERRORS)  # cautions from the front panel wait in the same queue
            self._learnt = link.block("FORM1;OUTPLEAS;", terminated=False)
            self._was_corrected = bool(link.number("CORR?;"))
        for command in (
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
            link.query("OPC?;SING;", takes=self._seconds)
            link.check(_ERRORS, "sweeping")
            traces[ratio] = link.values("FORM3;OUTPRAW1;", ">c16", round(self._settings["POIN"]), terminated=False)
        self._require_settings()
        link.check(_ERRORS, "sending the data")
        return traces

    def restore(self) -> None:
        link, learnt, self._learnt = self._link, self._learnt, None
        if learnt is None:
            return
        link.errors(_ERRORS)
        link.write_raw(b"FORM1;INPULEAS;#A" + len(learnt).to_bytes(2, "big") + learnt)
        link.query("OPC?;NOOP;", takes=_RECALL_SECONDS)
        link.check(_ERRORS, "putting its settings back")
        if self._was_corrected and not link.number("CORR?;"):
            raise InstrumentError("Its settings are back, but its own correction stayed off: recall your calibration.")

    def _read_settings(self) -> dict[str, float]:
        return {name: self._link.number(f"{name}?;") for name in _SETTINGS}

    def _require_settings(self) -> None:
        if self._read_settings() != self._settings:
            raise InstrumentError("A sweep setting was changed at the instrument, so the reading cannot be used.")
