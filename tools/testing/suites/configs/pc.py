# SPDX-License-Identifier: GPL-2.0
"""The x86-64 guest that has the C helper, and ours as modules."""

from typing import Any

from suites.builtin.kernels import kernel
from vm import Guest
from vm.machines import PC
from vm.paths import from_environment


def with_modules(**arguments: Any) -> Guest:
    return Guest(PC, None, kernel=kernel("x86", from_environment("X86_MODULE_DIR")), **arguments)
