# SPDX-License-Identifier: GPL-2.0
"""Boots the test kernel under QEMU, for `make run` and for every suite.

    with Guest(board="virt", driver="c") as guest:
        print(guest.run("modetest -c").output)

The environment names what to boot: QEMU, KERNEL_BUILD, KERNEL_SOURCE, GUEST_DIR and, if there are
modules of our own, MODULE_DIR. DRM_PROBE names the host tool, which decodes pasted EDIDs.
U_BOOT_DIR holds the boot loader for `boot="u-boot"`.
"""

from .board import Board, Bursts, DdcFault, PhyI2cStatus, wait_for
from .devicetree import Variation
from .edid import DEFAULT_EDID, load_edid
from .errors import CommandError, GuestError
from .guest import Guest, Result

__all__ = [
    "DEFAULT_EDID",
    "Board",
    "Bursts",
    "CommandError",
    "DdcFault",
    "Guest",
    "GuestError",
    "PhyI2cStatus",
    "Result",
    "Variation",
    "load_edid",
    "wait_for",
]
