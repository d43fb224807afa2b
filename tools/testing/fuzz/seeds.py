# SPDX-License-Identifier: GPL-2.0
"""Writes the inputs that the fuzzers start from into a directory for each."""

import base64
import sys
from pathlib import Path

from board import monitors
from kunit.parity import monitors_to_test

MOST_MONITORS = 1000

OPTIONS = (
    "1920x1080MR-24@60ime,rotate=90,reflect_x,margin_left=8,panel_orientation=upside_down",
    "NTSC-J,tv_mode=PAL-M",
    "1920X1080@59.94Hz,rb=2",
    "modeline=50.25_1024_1068_1156_1344_600_603_609_625_-hsync_+vsync_interlace_doublescan",
    'quiet video="HDMI-1:modeline=6.4 320 332 362 407 240 244 247 262" video=DP-1:d -- init',
    "DP:a.bin,b.bin",
)


def _displayid(tag: int, payload: bytes, claimed: int) -> bytes:
    section = bytes([0x20, 3 + len(payload), 0, 0, tag, 0, claimed]) + payload
    return (b"\x70" + section).ljust(128, b"\0")


def hazards() -> list[bytes]:
    """The kinds of input on which the C code has read out of bounds or divided by zero."""
    extensions = (
        _displayid(0x28, bytes(5), 5),  # a tiled block that is too short
        _displayid(0x28, bytes(5), 22),  # and one that claims not to be
        _displayid(0x22, bytes(3) + b"\0" + b"\xff\xff" * 8, 20),  # totals that wrap to zero
        bytes([2, 3, 127, 0, 0x5F, 16]).ljust(128, b"\0"),  # more VICs than there are
        bytes([2, 3, 4, 0, 1, 1]).ljust(128, b"\0"),  # a timing with zero totals
    )
    return [monitors.edid("Hazard", [monitors.P720], extension) for extension in extensions]


def pastes(rom: bytes) -> list[bytes]:
    rows = [(at, rom[at : at + 16]) for at in range(0, len(rom), 16)]
    texts = (
        rom.hex(),
        base64.encodebytes(rom).decode(),
        "".join(f"{at:08x}: {row.hex(' ', 2)}  ................\n" for at, row in rows),
        "".join(f"{at:08x}  {row.hex(' ')}  |....|\n" for at, row in rows) + "*\n00000200\n",
        "HDMI-1 connected\n\tEDID:\n" + "".join(f"\t\t{row.hex()}\n" for _, row in rows),
        "".join(f"[  1.5] (II) modeset(0): \t{row.hex()}\r\n" for _, row in rows),
        "".join(f"[    1.500000] \t[00] BAD  {row.hex(' ')}\n" for _, row in rows),
        "u8 edid[] = { /* base */ " + ", ".join(f"{byte:#04x}" for byte in rom) + " };",
    )
    return [rom, texts[0].encode("utf-16"), *(text.encode() for text in texts)]


def main() -> None:
    real = monitors_to_test()
    roms = [monitor.rom for monitor in real[:: -(-len(real) // MOST_MONITORS)]]
    roms += [monitors.TV, monitors.FOUR_BLOCKS, *hazards()]
    options = [option.encode() for option in OPTIONS]
    seeds = {
        "edid": roms,
        "video": options,
        "timing": [bytes(32)],
        "probe": [*roms, *(monitors.TV + b"\2" + option for option in options)],
        "paste": pastes(monitors.DVI),
    }
    for target, inputs in seeds.items():
        directory = Path(sys.argv[1], target)
        directory.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(inputs):
            (directory / f"seed-{number}").write_bytes(content)


if __name__ == "__main__":
    main()
