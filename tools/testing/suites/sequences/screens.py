# SPDX-License-Identifier: GPL-2.0
"""The monitors of an episode. The judge knows them from here, and not from a driver's parser."""

from dataclasses import dataclass
from enum import Flag, auto
from functools import cached_property

from board import monitors
from board.monitors import Timing
from vm.reports import Signal

NO_ADDRESS = 0xFFFF


@dataclass(frozen=True)
class Mode:
    timing: Timing
    vic: int = 0

    def is_in(self, signal: Signal) -> bool:
        """Also takes the rate that is slower by 1000/1001, and what a PLL makes of either."""
        return abs(signal.clock_hz / self.timing.clock_khz - 1000) <= 2.5 and all(
            (axis.active, axis.blank) == (lengths[0], sum(lengths[1:]))
            for axis, lengths in (
                (signal.h, self.timing.horizontal),
                (signal.v, self.timing.vertical),
            )
        )


_LINES_2160 = (2160, 8, 10, 72)

MODES = {
    "480p": Mode(Timing(27_000, (720, 16, 62, 60), (480, 9, 6, 30), positive_syncs=False), 2),
    "xga": Mode(monitors.XGA),
    "720p50": Mode(Timing(74_250, (1280, 440, 40, 220), monitors.P720.vertical), 19),
    "720p60": Mode(monitors.P720, 4),
    "1080p60": Mode(monitors.P1080, 16),
    "2160p30": Mode(Timing(297_000, (3840, 176, 88, 296), _LINES_2160), 95),
    "2160p50": Mode(Timing(594_000, (3840, 1056, 88, 296), _LINES_2160), 96),
    "2160p60": Mode(Timing(594_000, (3840, 176, 88, 296), _LINES_2160), 97),
}


class Can(Flag):
    HDMI = auto()
    SOUND = auto()
    """With it come YCbCr 4:4:4 and 4:2:2."""
    DEEP_COLOUR = auto()
    HDR = auto()
    SCDC = auto()
    SCRAMBLE_LOW_RATES = auto()
    ALL_IN_420 = auto()


@dataclass(frozen=True)
class Screen:
    name: str
    modes: tuple[str, ...]
    """It prefers the first."""
    can: Can
    address: int = NO_ADDRESS
    only_in_420: tuple[str, ...] = ()
    spare_blocks: int = 0

    @cached_property
    def edid(self) -> bytes:
        timings = [MODES[name].timing for name in self.modes]
        if Can.HDMI not in self.can:
            return monitors.edid(self.name, timings)
        deep = Can.DEEP_COLOUR in self.can
        blocks = (
            (True, monitors.video(*(MODES[name].vic for name in self.modes))),
            (Can.SOUND in self.can, monitors.audio()),
            (True, monitors.hdmi(self.address, deep_colour=deep)),
            (Can.SCDC in self.can, monitors.hdmi_forum(Can.SCRAMBLE_LOW_RATES in self.can, deep)),
            (Can.HDR in self.can, monitors.hdr()),
            (Can.ALL_IN_420 in self.can, monitors.all_modes_in_420()),
            (self.only_in_420, monitors.only_in_420(*(MODES[it].vic for it in self.only_in_420))),
        )
        first = monitors.cta(*(it for has, it in blocks if has), tv=Can.SOUND in self.can)
        return monitors.edid(self.name, timings[:1], first, *[monitors.cta()] * self.spare_blocks)

    def lists(self, with_420: bool = True) -> tuple[str, ...]:
        return self.modes + self.only_in_420 * with_420

    def can_pass_for(self, other: "Screen") -> bool:
        """Whether it does all that the other's EDID promises."""
        return (
            other.can in self.can
            and set(other.modes) <= set(self.modes)
            and set(other.only_in_420) <= set(self.only_in_420)
        )


_TV = Can.HDMI | Can.SOUND
_UHD = ("720p60", "480p", "720p50", "1080p60", "2160p30", "2160p50", "2160p60")

# The console's frame buffer keeps the size that it got for its first monitor, and the kernel offers
# it no mode that is larger. So each monitor lists 480p, which fits whatever came first. A
# stock RK3568 cannot make that clock, so each also lists 720p, the least that its console gets.
SCREENS = {
    screen.name: screen
    for screen in (
        Screen("tv", _UHD, _TV | Can.DEEP_COLOUR | Can.HDR | Can.SCDC | Can.ALL_IN_420, 0x1000),
        Screen("receiver", _UHD, _TV | Can.SCDC | Can.SCRAMBLE_LOW_RATES, 0x2100),
        Screen("early-4k", _UHD[:5], _TV, 0x3000, only_in_420=("2160p50", "2160p60")),
        Screen("full-hd", ("1080p60", "720p60", "480p"), _TV | Can.DEEP_COLOUR, 0x4000),
        Screen("hd", ("720p50", "480p"), _TV, 0x1200),
        Screen("silent", ("720p60", "480p"), Can.HDMI, 0x2000, spare_blocks=2),
        Screen("dvi", ("xga", "720p60", "480p"), Can(0)),
        Screen("small-dvi", ("480p", "720p50"), Can(0)),
    )
}
