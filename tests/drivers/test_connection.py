import socketserver
import threading
from contextlib import suppress

import numpy as np
import pytest

from vnactl.instrument import Connection, InputError, InstrumentError

REPLIES = {
    b"NEWLINES?": b"#18\n\n\n\n\n\n\n\n\n",
    b"HP?": b"#A\x00\x03\n\x00\n",
    b"CUT?": b"#216short",
    b"LONG?": b"#12abcd\n",
    b"TEXT?": b"1,2,3\n",
    b"NAN?": b"#18" + np.array([9.91e37], "<f8").tobytes() + b"\n",
    b"ONE?": b"+1\n",
}


@pytest.fixture
def link():
    class Scripted(socketserver.StreamRequestHandler):
        def handle(self):
            held = b""
            with suppress(OSError):
                for line in self.rfile:
                    if line.strip() == b"LATE?":
                        held = b"late\n"
                    else:
                        self.wfile.write(held + REPLIES[line.strip()])

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Scripted) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        connection = Connection(f"TCPIP::127.0.0.1::{server.server_address[1]}::SOCKET", timeout=0.3)
        yield connection
        connection.close()
        server.shutdown()


def test_blocks_are_read_by_length_with_or_without_a_terminator(link):
    assert link.block("NEWLINES?") == b"\n" * 8
    assert link.block("HP?", terminated=False) == b"\n\x00\n"
    assert link.number("ONE?") == 1


def test_a_late_reply_is_not_taken_for_the_next(link):
    with pytest.raises(InstrumentError, match=r"did not answer LATE\? within 0\.3 s"):
        link.query("LATE?")
    assert link.query("ONE?") == "+1"


@pytest.mark.parametrize(
    ("query", "count", "complaint"),
    [
        ("CUT?", 2, "did not answer"),
        ("LONG?", 1, "longer than announced"),
        ("TEXT?", 3, "not with a block header"),
        ("NAN?", 1, "not finite"),
        ("NEWLINES?", 2, "1 values.*not 2"),
    ],
)
def test_a_bad_block_is_a_fault_and_the_link_recovers(link, query, count, complaint):
    with pytest.raises(InstrumentError, match=complaint):
        link.values(query, "<f8", count)
    assert link.number("ONE?") == 1


def test_a_resource_that_is_none_is_bad_input():
    with pytest.raises(InputError, match="not a VISA resource"):
        Connection("my analyser").query("*IDN?")
