# SPDX-License-Identifier: GPL-2.0
"""Offered modes give a picture on the model, and others are refused with their numbers."""

import errno
import itertools
import random
from dataclasses import replace

import pytest

from board import monitors, pictures, report
from board.display import NO_CONSOLE
from board.monitors import P720, Timing
from board.pictures import FLAGS, PATCHES, Modeline
from board.programs import program

pytestmark = pytest.mark.usefixtures("needs_our_driver")

I1080 = Timing(74_250, (1920, 88, 44, 148), (540, 2, 5, 15), interlaced=True)
LONG_VBLANK = Timing(74_250, (1280, 110, 40, 220), (500, 5, 5, 273))
FAST = Timing(594_000, (640, 48, 32, 80), (2000, 3, 5, 22))
WXGA = Timing(85_500, (1366, 70, 143, 213), (768, 3, 3, 24))
VGA = Modeline(74_250, (640, 656, 752, 1650), (480, 490, 492, 750 - 15))


def preferring(timing):
    return monitors.edid("Prefers it", [timing, P720], monitors.cta(monitors.hdmi()))


@pytest.fixture(scope="module")
def shared(boot):
    cmdline = f"{NO_CONSOLE} {PATCHES}"
    with boot(edid=monitors.HDMI_720P, cmdline=cmdline, files=program("drm-set-modes")) as display:
        yield display


@pytest.fixture(scope="module")
def console(boot):
    with boot(edid=preferring(LONG_VBLANK), cmdline=PATCHES) as display:
        yield display


def test_a_board_boots_to_a_picture_though_the_preferred_mode_overflows_a_register(console):
    assert console.model.wait_for_picture().size == (1280, 720)
    assert report.log_since(console, 0) == [
        "the preferred mode 1280x500 at 57.47 Hz, 74.250 MHz, is rejected: "
        "needs 283 lines of vertical blanking, the limit is 255 (bridge: VBLANK_WIDE)"
    ]


def test_the_console_gets_the_picture_that_the_tool_predicts(console):
    roms = {str(timing): preferring(timing) for timing in (I1080, FAST, WXGA)}
    corpus = pictures.corpus()
    roms |= {name: corpus[name] for name in random.Random(0).sample([*corpus], min(len(corpus), 3))}
    timings = pictures.console_timings(roms, "--board", console.soc)
    assert len(timings) >= 2
    for timing, name in timings.items():
        assert pictures.try_console(console, roms[name], timing) is None, name


@pytest.mark.parametrize("bits", [8, 10])
def test_every_offered_mode_gives_a_picture(display, bits):
    # Lines of 1650, 2750 and 858 pixels; interlace; 4:2:0 at two rates; and a width to be padded.
    extension = monitors.cta(
        monitors.video(2, 5, 32),
        monitors.hdmi(deep_colour=True),
        monitors.hdmi_forum(deep_colour_420=True),
        monitors.only_in_420(91, 97),
        tv=True,
    )
    rom = monitors.edid("Awkward", [P720, WXGA, LONG_VBLANK], extension)
    dark, depths = pictures.try_offered_modes(display, rom, bits)
    assert dark == []
    assert len(depths) >= 6
    assert max(depths) == bits


def test_a_monitor_that_states_no_tmds_limit_gets_no_deep_colour(display):
    extension = monitors.cta(monitors.hdmi(max_tmds_mhz=0, deep_colour=True))
    rom = monitors.edid("No limit", [P720], extension)
    assert pictures.try_offered_modes(display, rom, 10) == ([], [8, 8])


def test_on_an_unpatched_kernel_a_mode_gets_its_clock_whichever_came_before(boot):
    files = program("drm-set-modes")
    with boot(edid=monitors.HDMI_720P, cmdline=NO_CONSOLE, files=files, patched=False) as display:
        rates = {"rk3399": (27_000, 65_000, 106_500, 74_300), "rk3568": (33_300, 101_000, 74_300)}
        for before, after in itertools.permutations(rates[display.soc], 2):
            modes = [replace(VGA, clock_khz=khz) for khz in (before, after)]
            assert modes[1].is_shown_by(pictures.set_modes(display, modes)[1][-1]), (before, after)


def test_rk3568_pads_a_width_unless_strict(display):
    def sent(strict):
        report.set_strict(display, strict)
        signal = pictures.set_modes(display, [VGA, replace(VGA, h=(638, *VGA.h[1:]))])[1][-1]
        return signal.h.active, signal.blemish is not None

    is_rk3568 = display.soc == "rk3568"
    assert [sent(True), sent(False)] == [(638, is_rk3568), (640 if is_rk3568 else 638, False)]


def test_interlace_is_rejected_on_rk3399_unless_strict(display):
    def offers_it():
        return "1920x1080i" in [mode.name for mode in display.probe().modes]

    display.model.plug(preferring(I1080))
    assert offers_it() == (display.soc == "rk3568")
    reason = "rejected: needs interlace, which the CRTC lacks (bridge: NO_INTERLACE)"
    assert (reason in report.of_kernel(display)) == (display.soc == "rk3399")
    report.set_strict(display, True)
    try:
        assert offers_it()
    finally:
        report.set_strict(display, False)


# The last mode that fits, the first that does not, and why.
LIMITS = {
    "needs 256 lines of vertical blanking, the limit is 255 (bridge: VBLANK_WIDE)": (
        VGA,
        replace(VGA, v=(480, 490, 492, 736)),
    ),
    "needs 64 lines of vertical sync, the limit is 63 (bridge: VSYNC_WIDE)": (
        replace(VGA, v=(480, 490, 553, 600)),
        replace(VGA, v=(480, 490, 554, 600)),
    ),
    "needs 0 lines of vertical sync, the limit is 1 (bridge: VSYNC_NARROW)": (
        replace(VGA, v=(480, 490, 491, 600)),
        replace(VGA, v=(480, 490, 490, 600)),
    ),
    "needs 1024 pixels of horizontal sync, the limit is 1023 (bridge: HSYNC_WIDE)": (
        replace(VGA, h=(640, 656, 1679, 1800)),
        replace(VGA, h=(640, 656, 1680, 1800)),
    ),
    "needs 8192 pixels a line, the limit is 8191 (bridge: BAD_HVALUE)": (
        replace(VGA, clock_khz=297_000, h=(640, 656, 752, 8191)),
        replace(VGA, clock_khz=297_000, h=(640, 656, 752, 8192)),
    ),
    "needs 340.100 MHz, and the monitor announces no scrambling for rates above 340.000 MHz "
    "(bridge: CLOCK_HIGH)": (replace(VGA, clock_khz=340_000), replace(VGA, clock_khz=340_100)),
    "the output cannot scan lines twice (bridge: NO_DBLESCAN)": (
        VGA,
        replace(VGA, flags=VGA.flags | FLAGS["dblscan"]),
    ),
}


@pytest.mark.parametrize("reason", LIMITS, ids=lambda reason: reason.split()[-1][:-1])
def test_a_commit_of_a_made_up_mode_is_refused_just_past_each_limit(display, reason):
    display.model.plug(monitors.HDMI_720P)
    display.probe()
    fits, too_much = LIMITS[reason]
    errors, seen = pictures.set_modes(display, [fits, too_much])
    assert errors == [0, errno.EINVAL]
    assert fits.is_shown_by(seen[-1])
    (refused,) = report.values(report.of_kernel(display), "refused")
    assert refused.endswith(f"MHz: {reason}")


def test_a_commit_of_a_made_up_interlaced_mode_works_only_on_rk3568(display):
    mode = replace(VGA, flags=VGA.flags | FLAGS["interlace"], v=(480, 488, 494, 525))
    errors, seen = pictures.set_modes(display, [mode])
    works = display.soc == "rk3568"
    assert (errors, any(map(mode.is_shown_by, seen))) == ([0 if works else errno.EINVAL], works)


@pytest.mark.parametrize("soc", ["rk3568"], indirect=True)
def test_video_port_1_is_offered_no_clock_above_200_mhz(boot):
    with boot(edid=monitors.TV, cmdline=NO_CONSOLE, variations=["video-port-1"]) as display:
        assert max(mode.clock_khz for mode in display.probe().modes) == 148_500
        assert "needs 297.000 MHz, the limit is 200.000 MHz" in report.of_kernel(display)
