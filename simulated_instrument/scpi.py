"""SCPI syntax: headers in long and short form, suffixes, compound messages, and the error queue."""

import re
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

_UNITS = {"": 1.0, "HZ": 1.0, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9, "DBM": 1.0, "S": 1.0, "MS": 1e-3}
_QUEUE_LENGTH = 100


class ScpiError(Exception):
    def __init__(self, code: int, text: str) -> None:
        super().__init__(f'{code:+d},"{text}"')


@dataclass(frozen=True)
class Call:
    """One command as it was sent. An omitted suffix is 1."""

    suffixes: tuple[int, ...]
    arguments: tuple[str, ...]

    def word(self, index: int = 0) -> str:
        if index >= len(self.arguments):
            raise ScpiError(-109, "Missing parameter")
        return self.arguments[index]

    def text(self, index: int = 0) -> str:
        word = self.word(index)
        return word[1:-1].replace(word[0] * 2, word[0]) if word[:1] in ("'", '"') else word

    def choice(self, *options: str) -> str:
        """The short form of the option that was given."""
        for option in options:
            if self.word().upper() in (option.upper(), _short(option)):
                return _short(option)
        raise ScpiError(-224, "Illegal parameter value")

    def boolean(self) -> bool:
        return self.choice("ON", "OFF", "1", "0") in ("ON", "1")

    def number(self, low: float, high: float, index: int = 0) -> float:
        word = self.word(index).upper()
        if word in ("MIN", "MINIMUM", "MAX", "MAXIMUM"):
            return low if word.startswith("MIN") else high
        match = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*([A-Z]*)", word)
        if not match:
            raise ScpiError(-104, "Data type error")
        if match[2] not in _UNITS:
            raise ScpiError(-131, "Invalid suffix")
        number = float(match[1]) * _UNITS[match[2]]
        if not low <= number <= high:
            raise ScpiError(-222, "Data out of range")
        return number


Handler = Callable[[Call], Any]


def _short(keyword: str) -> str:
    return re.sub("[a-z]", "", keyword)


def _compile(header: str) -> re.Pattern[str]:
    """From the manuals' notation, with # where a suffix may stand: SENSe#:CORRection[:STATe]?"""
    parts = {"[": "(?:", "]": ")?", "#": r"(\d{0,9})", "?": r"\?", "*": r"\*"}
    pattern = re.sub(r"[A-Za-z]+|.", lambda m: parts.get(m[0]) or f"(?:{m[0]}|{_short(m[0])})", header)
    return re.compile(pattern, re.IGNORECASE)


def _split(text: str, separator: str) -> list[str]:
    return [part.strip() for part in re.findall(rf"""(?:"[^"]*"|'[^']*'|[^{separator}])+""", text) if part.strip()]


def _format(reply: Any) -> bytes:
    if isinstance(reply, bytes):
        return reply
    if isinstance(reply, bool):
        return b"1" if reply else b"0"
    if isinstance(reply, float):
        mantissa, exponent = f"{reply:+.11E}".split("E")
        return f"{mantissa}E{int(exponent):+04d}".encode()
    return (f"{reply:+d}" if isinstance(reply, int) else str(reply)).encode("latin-1")


class Interpreter:
    def __init__(self, commands: Iterable[tuple[str, Handler]], before_each: Callable[[], None]) -> None:
        self.errors: deque[str] = deque()
        common: list[tuple[str, Handler]] = [
            ("*CLS", lambda _: self.errors.clear()),
            ("SYSTem:ERRor[:NEXT]?", lambda _: self.errors.popleft() if self.errors else '+0,"No error"'),
        ]
        self._commands = [(_compile(header), handler) for header, handler in (*common, *commands)]
        self._before_each = before_each

    def handle(self, message: str) -> bytes:
        """The reply to one message. A query that fails has none, as on the instrument."""
        replies, path = [], ""
        for unit in _split(message, ";"):
            header, *rest = unit.split(None, 1)
            if not header.startswith("*"):
                header = header[1:] if header.startswith(":") else path + header
                path = header[: header.rfind(":") + 1]
            try:
                self._before_each()
                reply = self._run(header, tuple(_split("".join(rest), ",")))
            except ScpiError as error:
                if len(self.errors) < _QUEUE_LENGTH:
                    self.errors.append(str(error))
                else:
                    self.errors[-1] = '-350,"Queue overflow"'
                break
            if header.endswith("?"):
                replies.append(_format(reply))
        return b";".join(replies) + b"\n" if replies else b""

    def _run(self, header: str, arguments: tuple[str, ...]) -> Any:
        for pattern, handler in self._commands:
            if match := pattern.fullmatch(header):
                return handler(Call(tuple(int(suffix or 1) for suffix in match.groups()), arguments))
        raise ScpiError(-113, "Undefined header")
