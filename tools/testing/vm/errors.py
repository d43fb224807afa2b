# SPDX-License-Identifier: GPL-2.0
"""What can go wrong with a guest."""


class GuestError(Exception):
    """The guest cannot start, has crashed or hangs. The message is fit to show to a user."""


class CommandError(GuestError):
    """A command ended with a status other than 0. The guest itself is well."""

    def __init__(self, command: str, status: int, output: str) -> None:
        super().__init__(f"`{command}` ended with status {status}:\n{output[-4000:].rstrip()}")
        self.status = status
        self.output = output
