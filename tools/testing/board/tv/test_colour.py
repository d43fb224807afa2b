# SPDX-License-Identifier: GPL-2.0
"""Quantisation range, infoframes and HDR; and the model's colour formats."""

import struct
import subprocess
from pathlib import Path

import pytest

from board import monitors
from board.display import NO_CONSOLE
from vm.reports import Register

# modetest's plain pattern, 0x7777 in RGB565.
PLAIN = (115, 238, 189)


@pytest.fixture(scope="module")
def shared(boot, tmp_path_factory):
    program = tmp_path_factory.mktemp("guest") / "drm-blob"
    flags = ["--target=aarch64-linux-gnu", "-O2", "-static", "-nostdlib", "-fuse-ld=lld"]
    subprocess.run(
        ["clang", *flags, "-o", program, Path(__file__).with_name("drm-blob.c")], check=True
    )
    with boot(edid=monitors.TV, cmdline=NO_CONSOLE, files={"/bin/drm-blob": program}) as display:
        yield display


def assert_shows_the_pattern(display, tolerance=1):
    assert display.guest.screenshot().pixel(9, 9) == pytest.approx(PLAIN, abs=tolerance)


def test_a_tv_mode_is_rgb_of_limited_range_and_says_so(display):
    with display.showing("1280x720", 60) as signal:
        assert (signal.reason, signal.format, signal.bits) == (None, "rgb", 8)
        assert (signal.avi[2] >> 2 & 3, signal.avi[3]) == (1, 4)
        assert_shows_the_pattern(display)


def test_4k30_is_named_in_the_vendor_infoframe(display):
    with display.showing("3840x2160", 30) as signal:
        assert signal.vendor == bytes.fromhex("030c00 20 01")
        assert signal.avi[3] == 0


def test_hdr_metadata_reaches_the_tv_and_ends_when_it_is_taken_away(display):
    # PQ, BT.2020 primaries, D65, mastered from 0.005 to 1000 cd/m2, then MaxCLL and MaxFALL.
    payload = struct.pack(
        "<BB12H", 2, 0, 8500, 39850, 6550, 2300, 35400, 14600, 15635, 16450, 1000, 50, 900, 400
    )
    display.guest.write("/run/hdr", bytes(4) + payload + bytes(2))
    holder, blob = display.run("""
        drm-blob </run/hdr >/run/blob 2>&1 &
        until [ -s /run/blob ]; do usleep 10000; done
        echo $! $(cat /run/blob)""").split()
    option = f"-w {display.probe().id}:HDR_OUTPUT_METADATA:"
    with display.showing("1280x720", 60, option + blob) as signal:
        assert (signal.reason, signal.hdr) == (None, payload)
    with display.showing("1280x720", 60, option + "0") as signal:
        assert (signal.reason, signal.hdr) == (None, None)
    display.run(f"kill {holder}")


class TestTheModel:
    """The C driver sends only RGB of 8 bits, so these set the other formats up behind its back."""

    @pytest.fixture(scope="class")
    @classmethod
    def reference(cls, boot):
        with boot(driver="c", edid=monitors.TV, cmdline=NO_CONSOLE) as display:
            yield display

    @staticmethod
    def reason_after(display, *writes):
        display.poke_hdmi(*writes)
        return display.model.signal().reason

    def test_the_wrong_range_shows_the_wrong_colours(self, reference):
        with reference.showing("1280x720", 60):
            reference.poke_hdmi((0x4004, 0))
            assert reference.guest.screenshot().pixel(9, 9)[1] == 255

    def test_deep_colour_needs_its_packet_and_its_phy_settings(self, reference):
        with reference.showing("1280x720", 60):
            assert (
                self.reason_after(reference, (0x200, 3), (0x801, 0x50), (0x804, 0x24))
                == "pixel-format"
            )
            assert self.reason_after(reference, (0x10B7, 0x1F)) == "phy-settings"
            for setting in ((0x06, 0x2145), (0x15, 2), (0x09, 0x802B), (0x0E, 0x209)):
                reference.poke_phy(*setting)
            signal = reference.model.signal()
            assert (signal.reason, signal.bits, signal.tmds_hz) == (None, 10, 92_812_500)
            reference.model.swap(monitors.HDMI_720P, None)
            assert reference.model.signal().reason == "colour"
            reference.model.swap(monitors.TV, None)

    def test_ycbcr_from_the_converter_must_be_announced(self, reference):
        # BT.709, limited range: the rows Y, Cr and Cb over G, R and B, and an offset.
        rows = (
            (0.6142, 0.1826, 0.0620, 16),
            (-0.3989, 0.4392, -0.0403, 128),
            (-0.3386, -0.1006, 0.4392, 128),
        )
        words = [
            round(value * scale) & 0x7FFF
            for row in rows
            for value, scale in zip(row, (0x4000,) * 3 + (4,), strict=True)
        ]
        matrix = enumerate(struct.pack(">12H", *words), start=0x4102)
        with reference.showing("1280x720", 60):
            assert self.reason_after(reference, (0x4101, 0), *matrix) == "colour"
            assert self.reason_after(reference, (0x1019, 0x62)) is None
            assert reference.model.signal().format == "ycbcr444"
            assert_shows_the_pattern(reference, tolerance=2)

            assert self.reason_after(reference, (0x4100, 3), (0x804, 0x0D)) == "colour"
            assert self.reason_after(reference, (0x1019, 0x61)) is None
            assert reference.model.signal().format == "ycbcr422"

    @pytest.mark.parametrize("soc", ["rk3568"], indirect=True)
    def test_420_from_vop2_halves_the_tmds_clock(self, reference):
        with reference.showing("1920x1080", 60):
            control = 0xFE040C00
            reference.poke((control, reference.peek(control) & ~0xF | 1 << 15 | 14))
            assert reference.model.signal().reason == "timing"
            registers = reference.model.registers()
            for low in (0x1001, 0x1003, 0x1008, 0x100A):
                first, second = (registers.get(Register("hdmi", at), 0) for at in (low, low + 1))
                half = (second << 8 | first) // 2
                reference.poke_hdmi((low, half & 0xFF), (low + 1, half >> 8))
            for setting in ((0x06, 0x0073), (0x15, 1), (0x09, 0x8009), (0x0E, 0x272)):
                reference.poke_phy(*setting)
            assert self.reason_after(reference, (0x200, 9), (0x4004, 0), (0x1019, 0x63)) is None
            signal = reference.model.signal()
            assert (signal.format, signal.tmds_hz) == ("ycbcr420", 74_250_000)
