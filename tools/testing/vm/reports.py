# SPDX-License-Identifier: GPL-2.0
"""What the model of a Rockchip board reports."""

from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class Axis:
    """One direction of a timing. The vertical one counts the lines of a field."""

    active: int
    front: int
    sync: int
    blank: int
    positive: bool


@dataclass(frozen=True)
class Signal:
    """What the monitor receives. Without a picture, the fields say how far the signal got."""

    h: Axis
    v: Axis
    interlaced: bool
    clock_hz: int
    """That of the mode. With pixel repetition, the cable has twice that."""
    tmds_hz: int
    hdmi: bool
    scrambled: bool
    format: str
    """One of rgb, ycbcr444, ycbcr422 and ycbcr420."""
    bits: int
    port: int
    """The VOP (0 is big, 1 little) or video port that is routed to HDMI, or -1."""
    frames: int = field(compare=False)
    detail: str = field(compare=False)
    reason: str | None = None
    """Why there is no picture; Documentation/boards.rst lists the reasons."""
    blemish: str | None = None
    """A rule of the vendor's or of a standard that the picture breaks, to no known effect."""
    avi: bytes | None = None
    """This and the next three are an infoframe's payload, from data byte 1, if it is sent."""
    vendor: bytes | None = None
    hdr: bytes | None = None
    spd: bytes | None = None

    @property
    def size(self) -> tuple[int, int]:
        return self.h.active, self.v.active * (2 if self.interlaced else 1)


@dataclass(frozen=True)
class Audio:
    """What the TV hears."""

    rate_hz: int
    """What the channel status says."""
    channels: int
    bits: int
    n: int
    cts: int
    non_pcm: bool
    """The channel status has the non-audio flag."""
    high_bit_rate: bool
    sample_status: bytes
    """The first five bytes of the channel status, if that comes in the samples."""
    channel_status: bytes
    """The controller's nine channel status registers."""
    infoframe: bytes
    reason: str | None = None
    """Why there is no sound."""


class Sound(NamedTuple):
    """A stretch of sound without a break or a change."""

    audio: Audio
    data: bytes
    """Interleaved samples of 32 bits, little-endian."""


@dataclass(frozen=True)
class Clocks:
    """The display PLL, and the controller's clocks by their names in the device tree."""

    pixel_hz: list[int]
    """The clock of each VOP or video port."""
    vco_hz: int
    locked: bool
    reference_hz: int
    iahb: bool
    isfr: bool
    cec: bool


class Register(NamedTuple):
    unit: str
    """One of hdmi, phy, grf, scdc, and in a trace also cru, pmucru, pmu and pins."""
    address: int

    def __repr__(self) -> str:
        return f"{self.unit}[{self.address:#x}]"


class Write(NamedTuple):
    register: Register
    value: int

    def __repr__(self) -> str:
        return f"{self.register!r}={self.value:#x}"
