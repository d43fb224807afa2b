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
    providers: tuple[str, ...] = ()
    """What to load before either driver."""
    is_rockchip: bool = False


def _rockchip(name: str) -> Machine:
    return Machine(
        ("-machine", name),
        cmdline="console=ttyS2,1500000 cma=256M",
        channel="/dev/ttyS1",
        # Ours comes first, and so holds the device when rockchipdrm registers the C driver.
        modules={
            "c": ("dw_hdmi_cec", "rockchipdrm"),
            "rust": ("dw_hdmi_rockchip_rs", "rockchipdrm"),
        },
        providers=("fixed", "display_connector"),
        is_rockchip=True,
    )


MACHINES = {
    "rk3399": _rockchip("rk3399"),
    "rk3568": _rockchip("rk3568"),
    "virt": Machine(
        # 256 MiB is the most that the device takes, and enough for 8K.
        ("-machine", "virt,gic-version=3", "-device", "bochs-display,vgamem=256M,romfile="),
        cmdline="console=ttyAMA0",
        channel="/dev/ttyAMA1",
        modules={"c": ("bochs",), "rust": ("bochs_rs",)},
    ),
}
