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
    """Why there is no picture, and `detail` has a sentence with the numbers. By where it arises:

    - the monitor: unplugged, standby, hdmi-to-dvi, scrambling, clock-ratio, lane-lock, colour,
      muted
    - power: domain-off, bus-idle, supply-off, supply-voltage (over 10% from what it should be)
    - the VOP: no-source, pixel-clock (stopped, or over 0.5% from the PHY's reference), vop-limit,
      half-clock, iommu-fault
    - the controller: controller-clock, interlace, timing, pixel-format, packing-phase,
      forced-video, repetition, framing, encrypted
    - the PHY: phy-off, phy-unlocked, phy-settings
    """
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
    """Why there is no sound.

    no-signal, dvi       There is no picture, or it is sent as DVI.
    i2s-stopped          Nothing is playing.
    audio-clock          The sampler's clock is off.
    misaligned           In mid-stream, the lanes or the width changed and the FIFO was not reset,
                         or the FIFO was reset and the I2S input was not.
    input-format         The sampler is set for another interface, width or clock. Subframes need
                         one lane, or all four above 96 kHz.
    lanes, layout        The I2S lanes or the packets' layout do not suit the channels.
    no-channel-status    The controller does not insert it (AUD_CONF2), and the samples lack it.
    forced-audio         A debugging setting replaces the samples.
    flat                 The packets are marked as silence.
    invalid-samples      PCM is marked as unfit to be played.
    no-clock-packets     N and CTS are not sent.
    no-infoframe         The audio infoframe is not sent.
    n-out-of-range       N is outside HDMI's limits for the sample rate.
    cts-mismatch         N and CTS give another sample rate.
    channel-status-rate  The channel status names another sample rate. At the high bit rate it must
                         name four times that of a lane.
    parity               A subframe has odd parity.
    block-length         The flag B is not on both subframes of every 192nd pair.
    """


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
