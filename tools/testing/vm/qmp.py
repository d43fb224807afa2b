# SPDX-License-Identifier: GPL-2.0
"""A client for the QEMU Machine Protocol."""

import json
import socket
from typing import Any

from .errors import GuestError

TIMEOUT = 60


class Qmp:
    """Raises TimeoutError if QEMU is late, and ConnectionError if it has gone."""

    def __init__(self, connection: socket.socket) -> None:
        connection.settimeout(TIMEOUT)
        self._connection = connection
        self._replies = connection.makefile("rb")

    def execute(self, command: str, arguments: dict[str, Any]) -> Any:
        request = {"execute": command, "arguments": arguments}
        self._connection.sendall(json.dumps(request).encode())
        # The greeting and events come in between.
        for line in self._replies:
            reply = json.loads(line)
            if "error" in reply:
                raise GuestError(f"QEMU refused {command}: {reply['error']['desc']}")
            if "return" in reply:
                return reply["return"]
        raise ConnectionResetError

    def close(self) -> None:
        self._replies.close()
