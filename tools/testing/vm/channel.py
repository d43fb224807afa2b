# SPDX-License-Identifier: GPL-2.0
"""The host's end of the line to init.sh, which the kernel's messages never enter.

A request is a line "VERB SIZE PATH" and SIZE bytes, which the guest stores at PATH and, if VERB is
"run", runs. The reply is the output, then a random mark and the status.
"""

import os
import secrets
import select
import time
from collections.abc import Callable

LineHandler = Callable[[str], None]

# QEMU writes byte by byte. Waking for each would cost more than emulating the guest does.
GATHER_SECONDS = 0.002


def _deadline(timeout: float | None) -> float | None:
    return None if timeout is None else time.monotonic() + timeout


def _wait(descriptor: int, event: int, deadline: float | None) -> None:
    poll = select.poll()
    poll.register(descriptor, event)
    left_ms = None if deadline is None else 1000 * (deadline - time.monotonic())
    if (left_ms is not None and left_ms <= 0) or not poll.poll(left_ms):
        raise TimeoutError


class Channel:
    """Raises TimeoutError if the guest is late, and ConnectionError if QEMU has gone."""

    def __init__(self, requests: int, replies: int) -> None:
        """Takes the host's ends of two pipes."""
        os.set_blocking(requests, False)
        self.mark = secrets.token_hex(16)
        self._requests = requests
        self._replies = replies
        self._pending = bytearray()
        self.output = bytearray()
        """All that the latest request has printed so far."""

    def send(self, verb: str, path: str, data: bytes, timeout: float | None) -> None:
        deadline = _deadline(timeout)
        unsent = memoryview(f"{verb} {len(data)} {path}\n".encode() + data)
        while unsent:
            _wait(self._requests, select.POLLOUT, deadline)
            unsent = unsent[os.write(self._requests, unsent) :]

    def _read_line(self, deadline: float | None) -> bytes:
        searched = 0
        while (end := self._pending.find(b"\n", searched)) < 0:
            searched = len(self._pending)
            _wait(self._replies, select.POLLIN, deadline)
            time.sleep(GATHER_SECONDS)
            data = os.read(self._replies, 1 << 16)
            if not data:
                raise ConnectionResetError
            self._pending += data
        line = bytes(self._pending[: end + 1])
        del self._pending[: end + 1]
        return line

    def receive(self, timeout: float | None, on_line: LineHandler | None = None) -> int:
        """Collects a reply in `output`, and returns its status."""
        deadline = _deadline(timeout)
        self.output = bytearray()
        while True:
            text, mark, status = self._read_line(deadline).partition(self.mark.encode())
            self.output += text
            if on_line and text:
                on_line(text.decode(errors="replace").removesuffix("\n"))
            if mark:
                return int(status)
