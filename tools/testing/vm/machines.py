# SPDX-License-Identifier: GPL-2.0
"""The machines that a guest can run on."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Machine:
    qemu_arguments: tuple[str, ...]
    cmdline: str
    channel: str
    """The guest's name for its second serial port."""
    modules: Mapping[str, tuple[str, ...]]
    """What to load for each choice of driver, in order."""


MACHINES = {
    "virt": Machine(
        # 256 MiB is the most that the device takes, and enough for 8K.
        ("-machine", "virt,gic-version=3", "-device", "bochs-display,vgamem=256M,romfile="),
        cmdline="console=ttyAMA0",
        channel="/dev/ttyAMA1",
        modules={"c": ("bochs",), "rust": ("bochs_rs",)},
    ),
}
