# SPDX-License-Identifier: GPL-2.0
"""Quantisation range, infoframes and HDR; and the model's colour formats."""

import re
import struct
from contextlib import contextmanager

import pytest

from board import monitors
from board.display import NO_CONSOLE
from board.programs import program
from vm import CommandError, wait_for
from vm.reports import Register

# modetest's plain pattern, 0x7777 in RGB565.
PLAIN = (115, 238, 189)
CMDLINE = f"{NO_CONSOLE} rockchipdrm.ycbcr420=1"


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=monitors.TV, cmdline=CMDLINE, files=program("drm-blob")) as display:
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


@contextmanager
def hdr_metadata(display, eotf=2):
    """Gives an infoframe's payload, and the blob that asks for it."""
    # By default PQ. BT.2020 primaries, D65, mastered from 0.005 to 1000 cd/m2, MaxCLL and MaxFALL.
    payload = struct.pack(
        "<BB12H", eotf, 0, 8500, 39850, 6550, 2300, 35400, 14600, 15635, 16450, 1000, 50, 900, 400
    )
    display.guest.write("/run/hdr", bytes(4) + payload + bytes(2))
    holder, blob = display.run("""
        drm-blob </run/hdr >/run/blob 2>&1 &
        until [ -s /run/blob ]; do usleep 10000; done
        echo $! $(cat /run/blob)""").split()
    try:
        yield payload, blob
    finally:
        display.run(f"kill {holder}; rm /run/blob")


def test_hdr_metadata_reaches_the_tv_and_ends_when_it_is_taken_away(display):
    option = f"-w {display.probe().id}:HDR_OUTPUT_METADATA:"
    with hdr_metadata(display) as (payload, blob):
        with display.showing("1280x720", 60, option + blob) as signal:
            assert (signal.reason, signal.hdr) == (None, payload)
        with display.showing("1280x720", 60, option + "0") as signal:
            assert (signal.reason, signal.hdr) == (None, None)


# The properties, and their values until they are set.
DEFAULTS = {
    "max bpc": 8,
    "color format": 0,
    "Colorspace": 0,
    "Broadcast RGB": 0,
    "HDR_OUTPUT_METADATA": 0,
}
ENCODINGS = {"rgb": 1, "ycbcr444": 2, "ycbcr422": 3, "ycbcr420": 4}
BT2020_YCC = 10
FULL_RANGE = 1

SENDS_ONLY_RGB = pytest.mark.c_fails("it sends only RGB of 8 bits")


@contextmanager
def showing_with(display, name, refresh, properties):
    connector = display.probe().id
    assert "Broadcast RGB" in display.run("modetest -M rockchip -c")
    lacking = set() if display.guest.kernel.has_color_format else {"color format"}
    if lacking & set(properties):
        pytest.skip("this kernel has no property for the color format")

    def options(values):
        known = (item for item in values.items() if item[0] not in lacking)
        return " ".join(f"-w '{connector}:{key}:{value}'" for key, value in known)

    try:
        with display.showing(name, refresh, options(properties)) as signal:
            yield signal
    finally:
        display.run(f"modetest -M rockchip {options(DEFAULTS)}")


def assert_refused(display, properties, name="1280x720"):
    with (
        pytest.raises(CommandError, match="Invalid argument"),
        showing_with(display, name, 60, properties),
    ):
        pass


@SENDS_ONLY_RGB
@pytest.mark.parametrize("bits", [8, 10])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_each_format_that_the_soc_has_shows_the_same_colour(display, encoding, bits):
    properties = {"color format": ENCODINGS[encoding], "max bpc": bits}
    if (display.soc, encoding) == ("rk3399", "ycbcr420"):
        assert_refused(display, properties)
        return
    with showing_with(display, "1280x720", 60, properties) as signal:
        characters = {"ycbcr422": 1, "ycbcr420": bits / 16}.get(encoding, bits / 8)
        assert (signal.reason, signal.format, signal.bits) == (None, encoding, bits), signal.detail
        assert signal.tmds_hz == 74_250_000 * characters
        assert_shows_the_pattern(display, tolerance=2)


@SENDS_ONLY_RGB
@pytest.mark.parametrize("soc", ["rk3568"], indirect=True)
@pytest.mark.parametrize("patched", [False, True], ids=["unpatched", "switched off"])
def test_without_the_vop2_patch_420_is_neither_offered_nor_sent(boot, patched):
    with boot(edid=monitors.ONLY_420, cmdline=NO_CONSOLE, patched=patched) as display:
        assert "3840x2160" not in [mode.name for mode in display.probe().modes]
        assert "4:2:0" not in display.run("modetest -M rockchip -c")
        display.connect(monitors.TV)
        assert_refused(display, {"color format": ENCODINGS["ycbcr420"]})


@SENDS_ONLY_RGB
def test_rgb_is_refused_where_only_420_is_slow_enough(display):
    extension = monitors.cta(
        monitors.video(4, 97), monitors.hdmi(), monitors.all_modes_in_420(), tv=True
    )
    modes = display.connect(monitors.edid("Also 4:2:0", [monitors.P720], extension)).modes
    try:
        assert "Broadcast RGB" in display.run("modetest -M rockchip -c")
        assert ("3840x2160" in [mode.name for mode in modes]) == (display.soc == "rk3568")
        if display.soc == "rk3568":
            with display.showing("3840x2160", 60) as signal:
                assert (signal.reason, signal.format) == (None, "ycbcr420")
            assert_refused(display, {"color format": ENCODINGS["rgb"]}, "3840x2160")
    finally:
        display.connect(monitors.TV)


@SENDS_ONLY_RGB
def test_the_second_vop_has_ycbcr_but_only_8_bits(boot, soc):
    variation = {"rk3399": "vop-little", "rk3568": "video-port-1"}[soc]
    encoding = {"rk3399": "ycbcr422", "rk3568": "ycbcr420"}[soc]
    properties = {"color format": ENCODINGS[encoding], "max bpc": 10}
    with (
        boot(edid=monitors.TV, cmdline=CMDLINE, variations=[variation]) as display,
        showing_with(display, "1280x720", 60, properties) as signal,
    ):
        assert (signal.reason, signal.port, signal.format, signal.bits) == (None, 1, encoding, 8)


@SENDS_ONLY_RGB
@pytest.mark.parametrize(
    ("refresh", "bits", "tmds_hz"), [(30, 10, 371_250_000), (60, 8, 594_000_000)]
)
def test_4k_has_10_bits_only_within_the_tmds_limit(display, refresh, bits, tmds_hz):
    with showing_with(display, "3840x2160", refresh, {"max bpc": 12}) as signal:
        assert (signal.reason, signal.format, signal.scrambled) == (None, "rgb", True)
        assert (signal.bits, signal.tmds_hz) == (bits, tmds_hz)


@SENDS_ONLY_RGB
def test_hdr_at_4k60_keeps_10_bits_in_422_and_says_bt2020(display):
    with hdr_metadata(display) as (payload, blob):
        properties = {"max bpc": 10, "Colorspace": BT2020_YCC, "HDR_OUTPUT_METADATA": blob}
        with showing_with(display, "3840x2160", 60, properties) as signal:
            assert (signal.reason, signal.format, signal.bits) == (None, "ycbcr422", 10)
            assert (signal.hdr, signal.avi[1] >> 6, signal.avi[2] >> 4) == (payload, 3, 6)


@SENDS_ONLY_RGB
def test_full_range_can_be_asked_for(display):
    converter = Register("hdmi", 0x4004)
    with showing_with(display, "1280x720", 60, {"Broadcast RGB": FULL_RANGE}) as signal:
        assert signal.reason is None
        assert converter not in display.model.registers()
    with display.showing("1280x720", 60):
        assert converter in display.model.registers()


@SENDS_ONLY_RGB
def test_a_plainer_monitor_gets_a_plainer_signal_without_a_mode_set(display):
    properties = {"color format": ENCODINGS["ycbcr444"], "max bpc": 10}
    try:
        with showing_with(display, "1280x720", 60, properties):
            display.model.swap(monitors.DVI)
            signal = display.model.wait_for_picture()
            assert (signal.hdmi, signal.format, signal.bits) == (False, "rgb", 8)
        assert_refused(display, properties)
    finally:
        display.connect(monitors.TV)


@pytest.mark.c_fails("it has no 4:2:0 on either SoC")
@pytest.mark.parametrize("soc", ["rk3568"], indirect=True)
def test_4k60_reaches_a_tv_that_takes_it_only_in_420(display):
    display.connect(monitors.ONLY_420)
    try:
        with display.showing("3840x2160", 60) as signal:
            assert (signal.reason, signal.format, signal.tmds_hz) == (None, "ycbcr420", 297_000_000)

            # A monitor without 4:2:0 needs another output of the VOP, so a mode set is asked for.
            display.model.swap(monitors.HDMI_1080P)
            wait_for(display.edid, monitors.HDMI_1080P.__eq__)
            assert re.search(
                r"link-status:\n.*\n.*\n\s*value: 1", display.run("modetest -M rockchip -c")
            )
    finally:
        display.connect(monitors.TV)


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
            # A line of 720p60 has 1650 pixels.
            assert self.reason_after(reference, (0x10B7, 0x1F), (0x1018, 4)) == "packing-phase"
            assert self.reason_after(reference, (0x802, 0x07)) == "packing-phase"
            assert self.reason_after(reference, (0x1018, 0)) == "phy-settings"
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
            polarity = 0xFE040030
            for write in ((control + 4, 0x30), (polarity, reference.peek(polarity) | 0x80)):
                assert reference.model.signal().reason == "half-clock"
                reference.poke(write)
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
