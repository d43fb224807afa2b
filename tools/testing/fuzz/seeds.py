# SPDX-License-Identifier: GPL-2.0
"""Writes the inputs that the fuzzers start from into a directory for each."""

import base64
import sys
from pathlib import Path

from board import monitors
from parity import monitors_to_test

MOST_MONITORS = 1000

OPTIONS = (
    "1920x1080MR-24@60ime,rotate=90,reflect_x,margin_left=8,panel_orientation=upside_down",
    "NTSC-J,tv_mode=PAL-M",
    "1920X1080@59.94Hz,rb=2",
    "modeline=50.25_1024_1068_1156_1344_600_603_609_625_-hsync_+vsync_interlace_doublescan",
    'quiet video="HDMI-1:modeline=6.4 320 332 362 407 240 244 247 262" video=DP-1:d -- init',
    "DP:a.bin,b.bin",
    "1080i59.9,standard",
)

FOREIGN = (
    '# CVT\nModeline "1024x600_60.00"  49.00  1024 1072 1168 1312  600 603 613 624 -hsync +vsync',
    'Modeline "1024x600": 60 49000 1024 1072 1168 1312 600 603 613 624 0x48 0x6',
    "#0 1024x600 59.85 1024 1072 1168 1312 600 603 613 624 49000 flags: nhsync, pvsync;",
    "[HDMI:1]\nhdmi_timings=800 0 24 72 96 480 1 3 2 15 0 0 0 59 1 29500000 3",
    "hdmi_group=2\nhdmi_mode=4\nhdmi_force_hotplug=1\nhdmi_cvt:0 1024 600 60 6 0 0 1",
    "verbosity=1\nextraargs=video=HDMI-1:1280x720 drm.edid_firmware=HDMI:edid/a.bin,/b",
    "default b\nlabel b\n linux /Image\n append video=720p50 drm_kms_helper.edid_firmware=a",
    'setenv bootargs "${bootargs} video=\\"e\\""; boot\nGRUB_CMDLINE_LINUX=\'video=d\'',
    "if [ x$a = x ] && test -n b; then set default='1>c'; elif c; then d; else e; fi\n"
    "menuentry a { linux /a }\nsubmenu b {\nmenuentry c --id=c {\nlinux /a video=${m}e\n}\n}",
    "setenv a 'setenv bootargs ${v}'; setenv v video=720p50,e; run a || booti 1 # b",
    'v=video=800X600\\\n,e\nmmcargs=setenv bootargs $v\noptargs="a video=e"',
    "ui menu.c32\nappend a\nlabel a\nmenu default\ntimeout 1\nappend video=e -- video=d",
    "default 1\ntitle a\noptions video=e\ntitle b\nkernel /a video=PAL,reflect_x,rotate=90",
    'chosen { bootargs = "video=e"; /* a */ };\noptions drm edid_firmware=a',
    "Kernel command line: drm.edid_firmware=DP-1:a drm.edid_firmware=b nomodeset",
    "[none]\nhdmi_safe=1\n[all]\n[cm4]\ndisplay_rotate=0x10001\n[EDID=a]\noverscan_top:1=8",
    "1600 1 72 160 200 240 1 3 3 16 0 0 0 60 0 32000000 1",
    "8x6 (0x1) 40.0MHz +HSync *current\nh: width 8 start 9 end 10 total 11\n"
    "v: height 6 start 7 end 8 total 9",
    "Crtc 0 720x576i@50.00 13.500 720/12/63/69/- 576/4/6/39/- 50 (50.00) D 2x",
    "VIC 39: 1920x1080i 72.0 MHz\nHfront 32 Hsync 168 Hback 184 Hpol P Hborder 1\n"
    "Vfront 23 Vsync 5 Vback 57 Vpol N Both Fields",
    "Detailed mode: Clock 74.250 MHz\n1920 2448 2492 2640\n540 542 547 562\n+hsync interlaced",
    "native-mode = <&a>; a: b { clock-frequency = <0x2625a00>; hactive = <1 8 9>; vactive = <6>;"
    "hfront-porch = <1>; hsync-len = <1>; hback-porch = <1>; hsync-active = <1>; doubleclk;"
    "vfront-porch = <1>; vsync-len = <1>; vback-porch = <1>; };",
    "geometry 800 600 800 600 32\ntimings 25000 88 40 23 1 128 4\nlaced true\nendmode",
    'setenv m a\nsetenv modeline "8,6,40000,1,60,8,9,10,11,3,4,5,6,1,0,0"',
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


def unread_blocks() -> list[bytes]:
    """Each kind of block with timings that the C code does not read."""
    timings = bytes.fromhex("0f940a00ff134f0007801f006f083d002f000700")
    in_cta = ("f62202" + timings.hex(), "e3230148 e82a0003ff139f0531 c20007 e20891 e50d91fe81a6")
    tags = (0x01, 0x04, 0x05, 0x06, 0x07, 0x08, 0x11, 0x13, 0x23, 0x24, 0x2A)
    extensions = (
        monitors.cta(*map(bytes.fromhex, in_cta)),
        bytes([0x10, 1, 0, 1, 1, 0x1B, 0x24, 0x29, 0x81, 0x8F]).ljust(128, b"\0"),
        *(_displayid(tag, timings, len(timings)) for tag in tags),
    )
    return [monitors.edid("Unread", [monitors.P720], extension) for extension in extensions]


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
        'HKR,EDID_OVERRIDE,"0",0x01,' + ",".join(f"{byte:#04x}" for byte in rom),
        "u8 edid[] = { /* base */ " + ", ".join(f"{byte:#04x}" for byte in rom) + " };",
    )
    return [rom, texts[0].encode("utf-16"), *(text.encode() for text in texts)]


def main() -> None:
    real = monitors_to_test()
    roms = [monitor.rom for monitor in real[:: -(-len(real) // MOST_MONITORS)]]
    roms += [monitors.TV, monitors.FOUR_BLOCKS, *hazards(), *unread_blocks()]
    options = [option.encode() for option in OPTIONS]
    seeds = {
        "edid": roms,
        "video": options,
        "timing": [bytes(32)],
        "probe": [*roms, *(monitors.TV + b"\2" + option for option in options)],
        "paste": pastes(monitors.DVI),
        "foreign": [text.encode() for text in (*FOREIGN, *OPTIONS)],
        "edit": roms[-100:],
    }
    for target, inputs in seeds.items():
        directory = Path(sys.argv[1], target)
        directory.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(inputs):
            (directory / f"seed-{number}").write_bytes(content)


if __name__ == "__main__":
    main()
