# SPDX-License-Identifier: GPL-2.0
"""Drives the model of a Rockchip board and its monitor: the client of control.c."""

import struct
import time
from base64 import b64decode, b64encode
from collections.abc import Callable
from enum import IntEnum
from io import BytesIO
from typing import Any, TypeVar

from .kernel import SLOWDOWN
from .reports import Audio, Axis, Clocks, Register, Signal, Sound, Write

T = TypeVar("T")

ALWAYS = 0xFFFFFFFF
WAIT_TIMEOUT = 20 * SLOWDOWN


class DdcFault(IntEnum):
    NAK = 1
    TIMEOUT = 2
    """The transfer never ends."""
    GARBLE = 3
    """One bit of what is read is wrong."""


class Bursts(IntEnum):
    """What the monitor does when more than one byte is read at once."""

    WORK = 0
    NAK = 1
    REPEAT = 2
    """It sends the first byte again and again."""


class PhyI2cStatus(IntEnum):
    """What the PHY's I2C master says of a write, which arrives in each case."""

    NORMAL = 0
    ALSO_ERROR = 1
    NONE = 2


def wait_for(
    read: Callable[[], T], wanted: Callable[[T], object] = bool, timeout: float = WAIT_TIMEOUT
) -> T:
    """Returns the first result of `read` that is `wanted`, or fails the test with the last."""
    deadline = time.monotonic() + timeout
    while not wanted(value := read()):
        if time.monotonic() > deadline:
            raise AssertionError(f"still {value!r} after {timeout:g} s")
        time.sleep(0.02)
    return value


def _with_bytes(report: dict[str, Any], *keys: str) -> dict[str, Any]:
    return report | {key: bytes.fromhex(report[key]) for key in keys if key in report}


def _signal(report: dict[str, Any]) -> Signal:
    report = _with_bytes(report, "avi", "vendor", "hdr", "spd")
    return Signal(h=Axis(**report.pop("h")), v=Axis(**report.pop("v")), **report)


def _audio(report: dict[str, Any]) -> Audio:
    return Audio(**_with_bytes(report, "sample_status", "channel_status", "infoframe"))


class Board:
    """`Guest.model` of a Rockchip machine. No method waits for the guest to react."""

    def __init__(self, qmp: Callable[..., Any]) -> None:
        self._qmp = qmp

    def get(self, name: str) -> Any:
        return self._qmp("qom-get", path="/machine", property=name)

    def set(self, name: str, value: int | str) -> None:
        self._qmp("qom-set", path="/machine", property=name, value=value)

    # The cable

    def plug(self, edid: bytes | None = None) -> None:
        """Connects a monitor with this ROM, or the last one again."""
        if edid is not None:
            self.swap(edid, pulse_ms=None)
        self.set("plugged", 1)

    def plug_and_time(self) -> None:
        """Connects the last monitor again, and starts the clock of `plug_to_picture_us`."""
        self.set("plug-to-picture-us", 0)

    def unplug(self) -> None:
        self.set("plugged", 0)

    def swap(self, edid: bytes, pulse_ms: float | None = 100) -> None:
        """Changes the monitor, as a KVM switch does: with a pulse of HPD, or with None unseen."""
        self.set("edid", b64encode(edid).decode())
        if pulse_ms is not None:
            self.pulse_hpd(pulse_ms)

    def set_hpd(self, level: bool) -> None:
        """Holds HPD low, or releases it. DDC and RX sense are not affected."""
        self.set("hpd", int(level))

    def set_rx_sense(self, level: bool) -> None:
        self.set("rx-sense", int(level))

    def pulse_hpd(self, ms: float) -> None:
        self.hpd_storm(2, ms)

    def hpd_storm(self, edges: int, interval_ms: float) -> None:
        """Toggles HPD in guest time, and returns after the last edge. An odd count inverts it."""
        self.set("hpd-interval-us", round(interval_ms * 1000))
        self.set("hpd-edges", edges)
        timeout = WAIT_TIMEOUT + edges * interval_ms / 1000
        wait_for(lambda: self.get("hpd-edges"), lambda left: left == 0, timeout)

    def standby(
        self, drop_hpd: bool = False, drop_rx_sense: bool = False, silence_ddc: bool = False
    ) -> None:
        """Turns the TV off. It forgets its SCDC registers, and with them scrambling.

        It stays so until `wake`, or until it gets "Image View On" or "Text View On" over CEC.
        """
        self.set("standby-silences-ddc", int(silence_ddc))
        self.set("standby", 1)
        self.set_hpd(not drop_hpd)
        self.set_rx_sense(not drop_rx_sense)

    def wake(self) -> None:
        self.set("standby", 0)
        self.set_rx_sense(True)
        self.set_hpd(True)

    # Faults

    def fail_ddc(self, fault: DdcFault, count: int = ALWAYS, after: int = 0) -> None:
        """Lets `after` transfers pass, then spoils `count`."""
        self.set("ddc-fault", fault)
        self.set("ddc-fault-skip", after)
        self.set("ddc-fault-count", count)

    def set_bursts(self, behaviour: Bursts) -> None:
        self.set("ddc-bursts", behaviour)

    def wedge_ddc(self) -> None:
        """Stalls all transfers until the "unwedge" pin state is selected."""
        self.set("ddc-wedged", 1)

    def ignore_scdc_writes(self, count: int) -> None:
        """Makes the TV acknowledge, but ignore, that many writes of its TMDS configuration."""
        self.set("scdc-ignored-writes", count)

    def ignore_scdc_for(self, ms: int) -> None:
        """Makes the TV do that with all such writes, for so long in guest time from now."""
        self.set("scdc-deaf-ms", ms)

    def hold_sda(self) -> None:
        """Makes the monitor hold the data line low, until the master clears the bus."""
        self.set("sda-held", 1)

    def hide_scrambler_status(self) -> None:
        """Makes the TV one that descrambles, but never says so."""
        self.set("scdc-no-status", 1)

    def forget_scdc(self) -> None:
        """Makes the TV lose its TMDS configuration, with no other sign."""
        self.set("forget-scdc", True)

    def mend_ddc(self) -> None:
        bus = ("ddc-fault-count", "ddc-bursts", "ddc-wedged", "sda-held")
        for name in (*bus, "scdc-ignored-writes", "scdc-deaf-ms", "scdc-no-status"):
            self.set(name, 0)

    def set_cable(self, above_khz: int = 0, lost_lanes: int = 0, errors_per_frame: int = 0) -> None:
        """Above that TMDS rate, the TV loses the lanes of a mask, and counts character errors.

        Lane n gets n + 1 times the errors. Without arguments the cable is good again.
        """
        self.set("cable-khz", above_khz)
        self.set("lost-lanes", lost_lanes)
        self.set("errors-per-frame", errors_per_frame)

    def set_phy_never_locks(self, broken: bool) -> None:
        self.set("phy-never-locks", int(broken))

    def set_phy_i2c_status(self, status: PhyI2cStatus | int) -> None:
        self.set("phy-i2c-status", status)

    def scramble_registers(self, seed: int) -> None:
        """Leaves random settings in the controller, as an unknown boot loader may.

        This is for a plain board before the driver binds: a power domain would reset them.
        """
        self.set("scramble-registers", seed)

    def leave_muted(self) -> None:
        """Makes the TV one that has been sent AVMUTE, and waits for a packet that clears it."""
        self.set("muted", 1)

    def lose_power(self) -> None:
        """Resets the controller and its PHY, as when their power domain is off in a suspend."""
        self.set("lose-power", True)

    # What happened

    def signal(self) -> Signal:
        return _signal(self.get("signal"))

    def wait_for_picture(self, timeout: float = WAIT_TIMEOUT) -> Signal:
        return wait_for(self.signal, lambda signal: signal.reason is None, timeout)

    def plug_to_picture_us(self) -> int:
        """The guest's time from `plug_and_time` to a picture, or 0 while there has been none."""
        microseconds: int = self.get("plug-to-picture-us")
        return microseconds

    def dark_us(self) -> int:
        """The guest's time from the PHY's last stop to a picture, or 0 while that gap lasts.

        Here and in `plug_to_picture_us`, a picture counts once it has stayed for 10 ms.
        """
        microseconds: int = self.get("dark-us")
        return microseconds

    def ratio_to_signal_us(self) -> int:
        """The guest's time from a write of the clock ratio to the PHY's lock, or 0 until then.

        It is the last write that set or changed the ratio while the PHY was off.
        """
        microseconds: int = self.get("ratio-to-signal-us")
        return microseconds

    def ratio_changed_live(self) -> int:
        """Counts the writes that changed the TV's clock ratio while the PHY was transmitting."""
        count: int = self.get("ratio-changed-live")
        return count

    def take_pictures(self) -> list[Signal]:
        """Returns each good frame since the last call that differed from the one before it.

        The first call starts the recording.
        """
        self.set("recording", 1)
        return [_signal(entry) for entry in self.get("take-pictures")["entries"]]

    def clocks(self) -> Clocks:
        return Clocks(**self.get("clocks"))

    def registers(self) -> dict[Register, int]:
        """Returns the registers of the controller, the PHY, the GRF and SCDC that are not 0."""
        return {
            Register(unit, int(address, 16)): value
            for unit, registers in self.get("registers").items()
            for address, value in registers.items()
        }

    def take_trace(self) -> list[Write]:
        """Returns the PHY, reset, clock, PMU, GRF and SCDC writes since the last call, in order."""
        entries = self.get("take-trace")["entries"]
        return [Write(Register(unit, address), value) for unit, address, value in entries]

    def take_ddc_transfers(self) -> int:
        """Returns the number of DDC transfers since the last call. A burst counts as one."""
        count: int = self.get("ddc-transfers")
        self.set("ddc-transfers", 0)
        return count

    def take_ddc_bytes(self) -> int:
        """Returns the number of bytes on the DDC wire since the last call, addresses among them."""
        count: int = self.get("ddc-bytes")
        self.set("ddc-bytes", 0)
        return count

    def unclocked_accesses(self) -> int:
        """Counts what would hang a real board.

        That is an access to a register whose bus clock or power domain is off or whose port on the
        bus is idle, and a domain that goes off while its port is not idle.
        """
        count: int = self.get("unclocked-accesses")
        return count

    def iommu_faults(self) -> int:
        """Counts the times that a VOP has read from an address that its IOMMU does not map."""
        count: int = self.get("iommu-faults")
        return count

    # Sound and CEC

    def audio(self) -> Audio:
        return _audio(self.get("audio"))

    def take_samples(self) -> list[int]:
        """Returns what the TV heard since the last call: interleaved, scaled to 32 bits."""
        data = b64decode(self.get("take-samples")["base64"])
        return list(struct.unpack(f"<{len(data) // 4}i", data))

    def take_sounds(self) -> list[Sound]:
        """Takes the same recording, cut at each break in the sound and each change of `audio`."""
        report = self.get("take-samples")
        data = BytesIO(b64decode(report["base64"]))
        return [
            Sound(_audio(it["audio"]), data.read(4 * it["samples"])) for it in report["entries"]
        ]

    def send_cec(self, message: bytes) -> None:
        self.set("send-cec", b64encode(message).decode())

    def take_cec(self) -> list[bytes]:
        """Returns the messages that the board sent since the last call, header byte first."""
        return [bytes.fromhex(entry["message"]) for entry in self.get("take-cec")["entries"]]
