# SPDX-License-Identifier: GPL-2.0
"""What a player gets that sets only the properties which every HDMI connector has."""

import pytest

from board import monitors, report
from board.display import CARD_MODULES, CODEC_MODULES, NO_CONSOLE
from board.pictures import PATCHES
from board.programs import program
from suites.tv.test_colour import hdr_metadata
from suites.tv.test_sound import playing
from vm import wait_for

pytestmark = pytest.mark.usefixtures("needs_our_driver")

SDR, HDR_GAMMA, PQ, HLG = range(4)
CINEMA = 3


@pytest.fixture(scope="module")
def shared(boot):
    cmdline = f"{NO_CONSOLE} {PATCHES} video=HDMI-A-1:margin_left=8"
    with boot(edid=monitors.TV, cmdline=cmdline, files=program("drm-blob")) as display:
        yield display


def setting(display, **properties):
    connector = display.probe().id
    pairs = ((key.replace("__", " "), value) for key, value in properties.items())
    return " ".join(f"-w '{connector}:{key}:{value}'" for key, value in pairs)


def warnings(display):
    return report.values(report.of_kernel(display), "warning")


@pytest.mark.parametrize(
    ("eotf", "mode", "expected"),
    [
        (PQ, ("1280x720", 60), ("rgb", 10, True)),
        (HLG, ("3840x2160", 60), ("ycbcr422", 10, True)),
        (SDR, ("3840x2160", 60), ("rgb", 8, True)),
        # The TV does not list it.
        (HDR_GAMMA, ("1280x720", 60), ("rgb", 8, False)),
    ],
)
def test_only_hdr_that_the_tv_lists_gets_10_bits_unasked(display, eotf, mode, expected):
    with (
        hdr_metadata(display, eotf) as (payload, blob),
        display.showing(*mode, setting(display, HDR_OUTPUT_METADATA=blob)) as signal,
    ):
        assert signal.reason is None
        assert (signal.format, signal.bits, signal.hdr == payload) == expected
        assert any("HDR" in line for line in warnings(display)) == (eotf == HDR_GAMMA)


def test_a_program_that_asks_for_8_bits_gets_them_and_the_report_warns(display):
    with hdr_metadata(display) as (_, blob):
        options = setting(display, HDR_OUTPUT_METADATA=blob, max__bpc=8)
        with display.showing("1280x720", 60, options) as signal:
            assert (signal.reason, signal.bits) == (None, 8)
            assert "HDR is sent with 8 bits; set max bpc to 10" in warnings(display)
    display.run(f"modetest -M rockchip {setting(display, HDR_OUTPUT_METADATA=0)}")


def test_the_infoframes_name_the_content_the_colour_space_and_the_source(display):
    xvycc_709 = 4
    options = setting(display, content__type=CINEMA, Colorspace=xvycc_709)
    with display.showing("1280x720", 60, options) as signal:
        assert (signal.avi[1] >> 6, signal.avi[2] >> 4, signal.avi[4] >> 4 & 3) == (3, 8 | 1, 2)
        assert (signal.spd[:11], signal.spd[24]) == (b"RockchipRK3", 9)
    with display.showing("1280x720", 60, setting(display, content__type=0, Colorspace=0)) as signal:
        assert (signal.avi[1] >> 6, signal.avi[2] >> 4, signal.avi[4] >> 4 & 3) == (0, 0, 0)


def test_margins_are_said_to_do_nothing(display):
    display.probe()
    assert sum("the margins do nothing" in line for line in warnings(display)) == 1


def test_the_report_tells_of_sound_and_cec(display):
    def line(key):
        return report.values(report.of_kernel(display), key)[0]

    display.run(f"modprobe -a {CARD_MODULES} {CODEC_MODULES['rust']}")
    wait_for(lambda: display.run("ls /dev/snd"), lambda nodes: "pcmC0D0p" in nodes)
    display.run(f"modetest -M rockchip -w {display.probe().id}:DPMS:3")
    assert line("sound") == "none, as there is no signal to carry it"
    assert line("cec") == "physical address 1.0.0.0"
    with display.showing("1280x720", 60):
        assert line("sound") == "none, as no program is playing"
        with playing(display, channels=6):
            assert line("sound") == "PCM, 6 channels of 16 bits at 48000 Hz"
    display.connect(monitors.DVI)
    assert line("sound") == "none, as the monitor's EDID does not announce HDMI"
    assert line("cec").startswith("no physical address")


def test_rk3568_repeats_the_pixels_of_480i_and_576i(display):
    crt = monitors.edid(
        "CRT", [monitors.P720], monitors.cta(monitors.video(6, 21), monitors.hdmi())
    )
    names = {mode.name for mode in display.connect(crt).modes}
    assert ({"720x480i", "720x576i"} <= names) == (display.soc == "rk3568")
    for name, refresh, vic in (("720x480i", 59.94, 6), ("720x576i", 50, 21)):
        if name in names:
            with display.showing(name, refresh) as signal:
                assert (signal.reason, signal.blemish, signal.tmds_hz) == (None, None, 27_000_000)
                assert (signal.h.active, signal.avi[3], signal.avi[4] & 15) == (720, vic, 1)
