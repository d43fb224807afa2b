# SPDX-License-Identifier: GPL-2.0
"""A Rockchip guest's HDMI output, as its userspace sees it."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vm import Guest, modetest, wait_for
from vm.reports import Signal

SOCS = ("rk3399", "rk3568")
HDMI_BASE = {"rk3399": 0xFF940000, "rk3568": 0xFE0A0000}
MODULES = {"c": "rockchipdrm", "rust": "dw_hdmi_rockchip_rs"}
CARD_MODULES = "pl330 snd_soc_rockchip_i2s snd_soc_rockchip_i2s_tdm snd_soc_simple_card"
CODEC_MODULES = {"c": "dw_hdmi_i2s_audio snd_soc_hdmi_codec", "rust": "snd_soc_hdmi_codec"}

# The numbers change when a device is bound again while the old one is still open.
CONNECTOR = "/sys/class/drm/card*-HDMI-A-*"

NO_CONSOLE = "drm_kms_helper.fbdev_emulation=0"


class Display:
    def __init__(self, guest: Guest) -> None:
        self.guest = guest
        self.model = guest.model
        assert guest.soc
        self.soc = guest.soc
        self.device = f"{HDMI_BASE[self.soc]:x}.hdmi"
        self.device_path = f"/sys/bus/platform/devices/{self.device}"

    def run(self, command: str) -> str:
        return self.guest.run(command).output.strip()

    # What the kernel knows, without making it look again

    def exists(self) -> bool:
        return self.guest.run(f"ls -d {CONNECTOR}", check=False).status == 0

    def status(self) -> str:
        return self.run(f"cat {CONNECTOR}/status")

    def mode_names(self) -> list[str]:
        return self.run(f"cat {CONNECTOR}/modes").split()

    def edid(self) -> bytes:
        return bytes.fromhex(self.run(f"xxd -p {CONNECTOR}/edid"))

    def bound_module(self) -> str:
        return self.run(f"basename $(readlink {self.device_path}/driver/module)")

    def regulator_users(self) -> int:
        counts = self.run("cat /sys/kernel/debug/regulator/*avdd*/use_count").split()
        # A fixed regulator without a switch counts itself as a user.
        return sum(int(count) - 1 for count in counts)

    def complaints(self, since: int = 0) -> list[str]:
        """Returns the HDMI device's warnings and errors, from that length of the console's log."""
        return re.findall(rf"{self.device}: (.*?)\r?$", self.guest.console()[since:], re.MULTILINE)

    # Actions

    def probe(self) -> modetest.Connector:
        return modetest.probe(self.guest)

    def connect(self, edid: bytes) -> modetest.Connector:
        """Takes out the cable, and connects this monitor once the kernel has noticed."""
        self.model.unplug()
        wait_for(self.status, "connected".__ne__)
        self.model.plug(edid)
        wait_for(self.status, "connected".__eq__)
        return self.probe()

    def find_mode(self, name: str, refresh: float) -> str:
        """Returns the argument for `modetest -s`."""
        connector = self.probe()
        for mode in connector.modes:
            if mode.name == name and abs(mode.refresh - refresh) < 0.015:
                return f"{connector.id}:#{mode.index}"
        raise AssertionError(f"no {name} at {refresh} Hz among {connector.modes}")

    @contextmanager
    def showing(self, name: str, refresh: float, options: str = "") -> Iterator[Signal]:
        """Keeps a mode set, with a plain picture, and gives what the monitor first receives."""
        mode = self.find_mode(name, refresh)
        # Turning the output off first makes it a whole mode set, even if the mode is the same.
        off = f"-w {mode.partition(':')[0]}:DPMS:3"
        modetest.start(self.guest, f"{off} {options} -F plain -s '{mode}@RG16'")
        try:
            yield self.model.signal()
        finally:
            if self.guest.alive:
                modetest.stop(self.guest)

    def take_down(self, command: str) -> str:
        """Runs a command that unbinds or unloads a display driver.

        An unbind flips the console's frame buffer away. With either HDMI driver, RK3399's VOP
        driver oopses if the work that frees it is still queued when the VOP goes. A command of the
        lowest priority lets that work run first.
        """
        return self.run("renice 19 -p $$ >/dev/null\n" * (self.soc == "rk3399") + command)

    def unbind(self, blank: bool = False) -> str:
        """Returns the driver's directory, for `bind`. With `blank` there is no flip at all."""
        if blank:
            self.run("echo 4 >/sys/class/graphics/fb0/blank; usleep 50000")
        driver = self.run(f"readlink -f {self.device_path}/driver")
        self.take_down(f"echo {self.device} >{driver}/unbind")
        return driver

    def bind(self, driver: str) -> bool:
        return self.guest.run(f"echo {self.device} >{driver}/bind", check=False).status == 0

    @contextmanager
    def uevents(self) -> Iterator[Callable[[], int]]:
        """Listens on netlink, and gives a function that counts the hotplug events so far."""
        listener = self.run("""
            : >/run/uevents
            uevent sh -c 'echo $SUBSYSTEM $HOTPLUG >>/run/uevents' >/dev/null 2>&1 &
            until grep -q " 15  *$! " /proc/net/netlink; do usleep 10000; done
            echo $!""")
        try:
            yield lambda: self.run("cat /run/uevents").count("drm 1")
        finally:
            if self.guest.alive:
                self.run(f"kill {listener}")

    # Registers, behind the driver's back

    def peek(self, address: int) -> int:
        return int(self.run(f"devmem {address:#x}"), 16)

    def poke(self, *writes: tuple[int, int]) -> None:
        self.run(" && ".join(f"devmem {address:#x} 32 {value:#x}" for address, value in writes))

    def hdmi_address(self, register: int) -> int:
        return HDMI_BASE[self.soc] + 4 * register

    def poke_hdmi(self, *writes: tuple[int, int]) -> None:
        self.poke(*((self.hdmi_address(register), value) for register, value in writes))

    def poke_phy(self, register: int, value: int) -> None:
        self.poke_hdmi(
            (0x3021, register), (0x3022, value >> 8), (0x3023, value & 0xFF), (0x3026, 16)
        )


@contextmanager
def checked(display: Display) -> Iterator[Display]:
    """Fails if, during the block, the kernel reports a fault or touches an unclocked register."""
    since, unclocked = len(display.guest.console()), display.model.unclocked_accesses()
    yield display
    display.guest.check_log(since)
    if display.model.unclocked_accesses() != unclocked:
        raise AssertionError("a register was accessed while its bus clock or its power was off")
