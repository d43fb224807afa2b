# SPDX-License-Identifier: GPL-2.0
"""Builds the EDIDs of the monitors that the tests connect (E-EDID 1.3 and CTA-861)."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

BLOCK_SIZE = 128


@dataclass(frozen=True)
class Timing:
    clock_khz: int
    horizontal: tuple[int, int, int, int]
    """Active, front porch, sync, back porch."""
    vertical: tuple[int, int, int, int]
    """The same, in lines of a field."""
    positive_syncs: bool = True
    interlaced: bool = False

    def descriptor(self) -> bytes:
        h_active, h_front, h_sync, _ = self.horizontal
        v_active, v_front, v_sync, _ = self.vertical
        h_blank, v_blank = sum(self.horizontal[1:]), sum(self.vertical[1:])
        fields = (
            *(h_active, h_blank, h_active >> 8 << 4 | h_blank >> 8),
            *(v_active, v_blank, v_active >> 8 << 4 | v_blank >> 8),
            *(h_front, h_sync, v_front << 4 | v_sync & 0xF),
            h_front >> 8 << 6 | h_sync >> 8 << 4 | v_front >> 4 << 2 | v_sync >> 4,
            *(0x40, 0x44, 0x21, 0, 0),  # 576 by 324 mm, no border
            self.interlaced << 7 | 0x18 | 6 * self.positive_syncs,
        )
        return struct.pack("<H", self.clock_khz // 10) + bytes(field & 0xFF for field in fields)


I480 = Timing(27000, (1440, 38, 124, 114), (240, 4, 3, 15), positive_syncs=False, interlaced=True)
I480_WIDE = Timing(
    33300, (1440, 238, 152, 286), I480.vertical, positive_syncs=False, interlaced=True
)
XGA = Timing(65000, (1024, 24, 136, 160), (768, 3, 6, 29), positive_syncs=False)
SXGA = Timing(108000, (1280, 48, 112, 248), (1024, 1, 3, 38))
P720 = Timing(74250, (1280, 110, 40, 220), (720, 5, 5, 20))
P1080 = Timing(148500, (1920, 88, 44, 148), (1080, 4, 5, 36))


def _sealed(block: bytes) -> bytes:
    if len(block) >= BLOCK_SIZE:
        raise ValueError(f"{len(block)} bytes do not fit a block")
    return block.ljust(BLOCK_SIZE - 1, b"\0") + bytes([-sum(block) & 0xFF])


def edid(name: str, timings: Sequence[Timing], *extensions: bytes) -> bytes:
    """A digital monitor with up to three timings, of which it prefers the first."""
    descriptors = [timing.descriptor() for timing in timings]
    descriptors.append(b"\0\0\0\xfc\0" + f"{name}\n".ljust(13).encode()[:13])
    descriptors += [b"\0\0\0\x10".ljust(18, b"\0")] * (4 - len(descriptors))
    base = (
        bytes.fromhex("00ffffffffffff00 5274")  # the header, and the maker "TST"
        + struct.pack("<HI", sum(name.encode()), 1)
        + bytes([1, 30, 1, 3, 0x80, 58, 32, 120, 0x0A])
        + bytes.fromhex("ee91a3544c99260f5054")  # sRGB
        + bytes(3)
        + b"\x01" * 16  # no established or standard timings
        + b"".join(descriptors)
        + bytes([len(extensions)])
    )
    return _sealed(base) + b"".join(extensions)


def cta(*blocks: bytes, timings: Sequence[Timing] = (), tv: bool = False) -> bytes:
    """A CTA-861 extension. A `tv` has basic audio, and YCbCr 4:4:4 and 4:2:2."""
    data = b"".join(blocks)
    header = bytes([0x02, 3, 4 + len(data), 0x70 * tv])
    return _sealed(header + data + b"".join(timing.descriptor() for timing in timings))


def _data_block(tag: int, *payload: int) -> bytes:
    return bytes([tag << 5 | len(payload), *payload])


def video(*vics: int) -> bytes:
    return _data_block(2, *vics)


def hdmi(address: int = 0x1000, max_tmds_mhz: int = 300, deep_colour: bool = False) -> bytes:
    flags = 0x18 * deep_colour
    return _data_block(3, 0x03, 0x0C, 0, address >> 8, address & 0xFF, flags, max_tmds_mhz // 5)


def hdmi_forum(scrambles_low_rates: bool = False, deep_colour_420: bool = False) -> bytes:
    """600 MHz, and SCDC."""
    return _data_block(
        3, 0xD8, 0x5D, 0xC4, 1, 120, 0x80 | scrambles_low_rates << 3, deep_colour_420
    )


def audio() -> bytes:
    """Eight channels of PCM up to 192 kHz and 24 bits, AC-3, and 7.1 speakers."""
    return _data_block(1, 0x0F, 0x7F, 0x07, 0x15, 0x07, 0x50) + _data_block(4, 0x4F, 0, 0)


def bitstreams() -> bytes:
    """DTS and E-AC-3 at 44.1 and 48 kHz, and DTS-HD and TrueHD up to 192 kHz."""
    return _data_block(1, 0x3D, 0x06, 0xC0, 0x57, 0x06, 0, 0x5F, 0x7E, 1, 0x67, 0x7E, 0)


def hdr() -> bytes:
    """BT.2020, and the transfer functions SDR, PQ and HLG."""
    return _data_block(7, 0x05, 0xC0, 0) + _data_block(7, 0x06, 0x0D, 0x01)


def only_in_420(*vics: int) -> bytes:
    return _data_block(7, 0x0E, *vics)


def all_modes_in_420() -> bytes:
    return _data_block(7, 0x0F)


def television(name: str = "TV", address: int = 0x1000) -> bytes:
    """A 4K60 HDR TV. It prefers 720p, which is the cheapest to emulate."""
    extension = cta(
        video(4, 2, 5, 16, 19, 20, 31, 32, 33, 34, 41, 47, 61, 62, 63, 64, 93, 94, 95, 96, 97),
        audio(),
        hdmi(address, deep_colour=True),
        hdmi_forum(deep_colour_420=True),
        hdr(),
        all_modes_in_420(),
        tv=True,
    )
    return edid(name, [P720, I480, I480_WIDE], extension)


TV = television()
HDMI_720P = edid("HDMI 720p", [P720], cta(video(4), hdmi()))
HDMI_1080P = edid("HDMI 1080p", [P1080, P720], cta(video(16, 4), hdmi()))
ONLY_420 = edid("300 MHz", [P720], cta(video(4), hdmi(), only_in_420(97), tv=True))
DVI = edid("DVI", [P720, XGA, SXGA])

# Its 1080p mode is in the fourth block, which only the segment pointer reaches.
FOUR_BLOCKS = edid("Four blocks", [P720], cta(video(4), hdmi()), cta(), cta(timings=[P1080]))
