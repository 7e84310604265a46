"""What the server asks of an instrument's command language."""

from typing import Protocol


class Dialect(Protocol):
    def advance(self) -> None:
        """Lets the sweeps catch up with the clock."""

    def message_length(self, received: bytes) -> int:
        """The length of the first message in what has arrived; 0 if it is not whole yet."""

    def handle(self, message: bytes) -> bytes:
        """Carries out a message, and gives the reply if there is one."""
