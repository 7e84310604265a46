"""A conversation with an instrument, through pyvisa."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vnactl.errors import InputError, InstrumentError
from vnactl.limits import MAX_DATA_BYTES

_MOST_ERRORS = 120


class Connection:
    """Messages, replies and binary blocks, with every failure as an `InstrumentError`.

    After a timeout or an interrupt the reply may still come, and would be taken for the next one. So the link is
    dropped, and the next message opens and clears it anew.
    """

    def __init__(self, resource: str, timeout: float = 5.0, visa_library: str = "@py") -> None:
        self.resource = resource
        self.timeout = timeout
        self._library = visa_library
        self._link: Any = None

    def write(self, message: str) -> None:
        with self._talking(message) as link:
            link.write(message)

    def write_raw(self, message: bytes) -> None:
        """Sends bytes as they are, for a command that is followed by a binary block."""
        with self._talking(message.partition(b"#")[0].decode()) as link:
            link.write_raw(message)

    def query(self, message: str, takes: float = 0.0) -> str:
        """The reply to a message. `takes` is how many seconds of work come before it; the wait is scaled to that."""
        with self._talking(message, takes) as link:
            return str(link.query(message)).strip()

    def number(self, message: str, takes: float = 0.0) -> float:
        reply = self.query(message, takes)
        with suppress(ValueError):
            if math.isfinite(number := float(reply)):
                return number
        self.close()
        raise InstrumentError(f"{self.resource} answered {message} with {reply[:60]!r}, which is not a number.")

    def block(self, message: str, terminated: bool = True) -> bytes:
        """The content of a binary reply, read by its stated length: IEEE 488.2's #n header, or HP's #A."""
        with self._talking(message) as link:
            link.write(message)
            link.read_termination = None
            header = link.read_bytes(2)
            if header == b"#A":
                length = int.from_bytes(link.read_bytes(2), "big")
            elif header[:1] == b"#" and header[1:] in b"123456789":
                length = int(link.read_bytes(int(header[1:])))
            else:
                raise ValueError(f"its reply begins with {header!r}, not with a block header")
            if not 0 <= length <= MAX_DATA_BYTES:
                raise ValueError(f"it announces a block of {length} bytes")
            content = bytes(link.read_bytes(length))
            link.read_termination = "\n"
            if terminated and link.read().strip():
                raise ValueError("its block is longer than announced")
            return content

    def values(self, message: str, dtype: str, count: int, terminated: bool = True) -> NDArray[Any]:
        """A binary reply of exactly `count` finite numbers of a NumPy type, such as "<c16"."""
        content, size = self.block(message, terminated), np.dtype(dtype).itemsize
        if len(content) != count * size:
            raise InstrumentError(
                f"{self.resource} sent {len(content) / size:g} values for {message}, not {count}. "
                "Was a setting changed at the front panel?"
            )
        numbers = np.frombuffer(content, dtype)
        # SCPI sends 9.9e37 for infinity and 9.91e37 for "not a number".
        if not (np.abs(numbers) < 1e37).all():
            raise InstrumentError(f"{self.resource} sent values for {message} that are not finite numbers.")
        return numbers.astype(np.result_type(numbers, float))

    def errors(self, message: str) -> list[str]:
        """Empties an error queue whose entries read `number,"text"`, and ends at number 0."""
        found: list[str] = []
        for _ in range(_MOST_ERRORS):
            reply = self.query(message)
            with suppress(ValueError):
                if float(reply.partition(",")[0]) == 0:
                    break
            found.append(reply)
        return found

    def check(self, message: str, doing: str) -> None:
        """Raises what the error queue holds."""
        if found := self.errors(message):
            raise InstrumentError(f"The instrument reported an error while {doing}: {'; '.join(dict.fromkeys(found))}")

    def close(self) -> None:
        link, self._link = self._link, None
        if link is not None:
            with suppress(Exception):
                link.close()

    @contextmanager
    def _talking(self, message: str, takes: float = 0.0) -> Iterator[Any]:
        from pyvisa import VisaIOError
        from pyvisa.constants import StatusCode

        seconds = self.timeout + 2 * takes
        self._link = self._link or self._open()
        try:
            self._link.timeout = 1000 * seconds
            yield self._link
        except BaseException as error:
            self.close()
            if isinstance(error, VisaIOError) and error.error_code == StatusCode.error_timeout:
                raise InstrumentError(
                    f"{self.resource} did not answer {message} within {seconds:.3g} s. "
                    "Check that the instrument is on and connected, and that the bench names the right driver."
                ) from None
            if isinstance(error, OSError):
                raise self._unreachable(error) from None
            if isinstance(error, Exception):
                raise InstrumentError(f"{self.resource} failed at {message}: {error}.") from None
            raise

    def _open(self) -> Any:
        import pyvisa

        try:
            manager = pyvisa.ResourceManager(self._library)
        except (OSError, ValueError) as error:
            raise InputError(f'The VISA library "{self._library}" cannot be loaded: {error}') from None
        if self._library == "@py":  # a maker's library also takes its own aliases
            try:
                pyvisa.rname.parse_resource_name(self.resource)
            except ValueError:
                raise InputError(
                    f'"{self.resource}" is not a VISA resource. '
                    "Examples: TCPIP::vna.example::5025::SOCKET, GPIB0::16::INSTR."
                ) from None
        try:
            link: Any = manager.open_resource(self.resource, open_timeout=int(1000 * self.timeout))
            link.read_termination = link.write_termination = "\n"
            link.encoding = "latin-1"
            if not self.resource.upper().endswith("SOCKET"):  # a new socket is clear, and has no device clear
                with suppress(pyvisa.VisaIOError, NotImplementedError):
                    link.clear()
        except Exception as error:  # pyvisa-py raises bare Exception when it cannot connect
            raise self._unreachable(error) from None
        return link

    def _unreachable(self, error: Exception) -> InstrumentError:
        reason = " ".join(str(getattr(error, "strerror", None) or error).split()).rstrip(".")
        return InstrumentError(
            f"{self.resource} does not answer: {reason}. Check that the instrument is on, and its address and cable."
        )
