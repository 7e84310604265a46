"""Serves a dialect on a TCP port, as an instrument's raw socket or a GPIB-to-LAN bridge does."""

import socket
import socketserver
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Self

from .bench import Bench
from .control import Control
from .dialect import Dialect
from .hp8753 import Hp8753
from .pna import Pna

MODELS: Mapping[str, Callable[[Bench], Dialect]] = {"pna": Pna, "hp8753": Hp8753}
_LONGEST_MESSAGE = 2**26


class _Client(socketserver.BaseRequestHandler):
    server: "Server"

    def handle(self) -> None:
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        received = b""
        with suppress(OSError):
            while len(received) < _LONGEST_MESSAGE and (more := self._receive()):
                received += more
                while True:
                    with self.server.lock:
                        length, reply = self.server.take(received)
                    if not length:
                        break
                    received = received[length:]
                    self.request.sendall(reply)

    def _receive(self) -> bytes:
        # A client that sends two commands in a row waits for our acknowledgement of the first; Linux delays it 40 ms.
        if quick := getattr(socket, "TCP_QUICKACK", None):
            self.request.setsockopt(socket.IPPROTO_TCP, quick, 1)
        return bytes(self.request.recv(2**20))


class Server(socketserver.ThreadingTCPServer):
    """One simulated instrument. As a context manager it serves from a thread. Port 0 picks a free port."""

    daemon_threads = True
    block_on_close = False
    # On Windows this option would let two servers share a port.
    allow_reuse_address = not hasattr(socket, "SO_EXCLUSIVEADDRUSE")

    def __init__(self, model: str, bench: Bench, port: int = 0, host: str = "127.0.0.1") -> None:
        self.bench = bench
        self.instrument = MODELS[model](bench)
        self.lock = threading.Lock()
        self._control = Control(bench)
        super().__init__((host, port), _Client)

    @property
    def resource(self) -> str:
        host, port = self.socket.getsockname()
        return f"TCPIP::{host}::{port}::SOCKET"

    def take(self, received: bytes) -> tuple[int, bytes]:
        """Carries out the first message, if it is whole. Returns its length and the reply."""
        if received[:4].upper() != b"SIM:":
            length = self.instrument.message_length(received)
            return length, self.instrument.handle(received[:length]) if length else b""
        if not (length := received.find(b"\n") + 1):
            return 0, b""
        self.instrument.advance()
        reply = self._control.handle(received[:length].decode("utf-8", errors="replace"))
        return length, b"" if reply is None else f"{reply}\n".encode()

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.shutdown()
        self.server_close()
