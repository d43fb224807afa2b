# SPDX-License-Identifier: GPL-2.0
"""What video= takes beyond the C parser, from the command line to the monitor."""

import pytest

from board import monitors, report
from vm import wait_for

pytestmark = pytest.mark.usefixtures("needs_our_driver")

# The value; then the clock in kHz, and active, front porch, sync and blanking of each axis.
CASES = {
    "fraction": ("HDMI-1:1920X1080@59.94Hz", 148_352, (1920, 88, 44, 280), (1080, 4, 5, 45)),
    "small-panel": (
        "HDMI-A-1:modeline=50.25_1024_1068_1156_1344_600_603_609_625_-hsync_+vsync",
        50_250,
        (1024, 44, 88, 320),
        (600, 3, 6, 25),
    ),
    "15-khz-quoted": (
        '"HDMI-A-1:modeline=26.1 1280 1344 1464 1664 240 244 247 262 -hsync -vsync"',
        26_100,
        (1280, 64, 120, 384),
        (240, 4, 3, 22),
    ),
    "15-khz-interlaced": (
        'HDMI-A-1:modeline="26.1 1280 1344 1464 1664 480 488 494 525 -hsync -vsync interlace"',
        26_100,
        (1280, 64, 120, 384),
        (240, 4, 3, 22),
    ),
    # As `edid-decode --cvt w=1280,h=720,fps=60,rb=2` has it.
    "rb2": ("HDMI1:1280x720@60,rb=2", 60_465, (1280, 8, 32, 80), (720, 7, 8, 21)),
}


@pytest.mark.parametrize("name", CASES)
def test_the_console_comes_up_in_the_mode_that_the_tool_predicts(boot, soc, name):
    value, clock_khz, *axes = CASES[name]
    if "interlace" in value and soc == "rk3399":
        pytest.skip("the kernel's driver for this VOP never interlaces")
    cmdline = f"rockchip.pll_any_rate=1 video={value}"
    with boot(edid=monitors.HDMI_1080P, cmdline=cmdline) as display:
        signal = display.model.wait_for_picture()
        assert [(it.active, it.front, it.sync, it.blank) for it in (signal.h, signal.v)] == axes
        assert signal.clock_hz == pytest.approx(clock_khz * 1000, abs=1)
        assert signal.interlaced == ("interlace" in value)
        if "hsync" in value:
            assert (signal.h.positive, signal.v.positive) == (False, "+vsync" in value)

        predicted = report.of_tool(monitors.HDMI_1080P, "--board", soc, "--video", cmdline)

        def whole_report():
            display.probe()
            return report.comparable(report.of_kernel(display))

        # The console answers the event of the first probe with another, limited to its own size.
        wait_for(whole_report, report.comparable(predicted).__eq__)
        assert report.values(predicted, "console")[0].endswith("(requested)")
        assert report.log_since(display, 0) == []


def test_a_connector_without_an_edid_gets_the_standard_timing_if_asked(boot):
    with boot(edid=b"", cmdline="video=HDMI-A-1:1920x1080@60e,standard") as display:
        signal = display.model.wait_for_picture()
        assert (signal.clock_hz, signal.h.blank, signal.v.blank) == (148_500_000, 280, 45)


def test_a_console_that_is_smaller_by_request_does_not_log_the_preferred_mode_as_lost(boot):
    with boot(edid=monitors.HDMI_1080P, cmdline="video=HDMI-A-1:1280x720") as display:
        assert display.model.wait_for_picture().size == (1280, 720)
        display.model.unplug()
        wait_for(display.status, "connected".__ne__)
        display.model.plug()
        wait_for(lambda: report.of_kernel(display), lambda text: "the limit is 1280" in text)
        assert report.log_since(display, 0) == []


def test_a_larger_monitor_on_a_small_console_does_not_log_the_preferred_mode_as_lost(boot):
    with boot(edid=monitors.HDMI_720P) as display:
        assert display.model.wait_for_picture().size == (1280, 720)
        display.model.swap(monitors.HDMI_1080P)
        wait_for(lambda: report.of_kernel(display), lambda text: "the limit is 1280" in text)
        assert display.probe().modes[0].name == "1920x1080"
        assert report.log_since(display, 0) == []


def test_r_without_m_and_the_loss_of_the_requested_mode_are_each_logged_once(boot):
    with boot(edid=monitors.HDMI_720P, cmdline="video=HDMI-A-1:3840x2160R@60") as display:
        assert display.model.wait_for_picture().size == (1280, 720)
        display.probe()
        useless_r, loss = report.log_since(display, 0)
        assert useless_r == "video=3840x2160R@60: R has no effect without M; write MR"
        assert loss.startswith("the requested mode 3840x2160 at ")
        assert "the limit is 594.000 MHz" in loss
