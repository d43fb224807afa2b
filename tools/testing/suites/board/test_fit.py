# SPDX-License-Identifier: GPL-2.0
"""On a kernel without the PLL patch, a fitted mode gives a monitor its own size."""

import json
import os
import random

import pytest

from board import monitors, pictures, report
from board.monitors import P720, Timing
from vm import wait_for

pytestmark = pytest.mark.usefixtures("needs_our_driver")

STOCK = ("--no-pll-patch", "--no-420-patch")
CORPUS_SAMPLE = int(os.environ.get("CORPUS_SAMPLE", "8"))

PANEL = Timing(50_400, (1024, 48, 80, 192), (600, 4, 6, 15))
# The clock in Hz and the pixels of blanking that give it 60 Hz.
FITTED = {"rk3399": (54_000_000, 416), "rk3568": (74_250_000, 956)}
WITH_720P = monitors.edid("Panel", [PANEL, P720])
WARNING = "its blanking is fitted to the clock, which a monitor may refuse"


def assert_shows_the_panel(display):
    signal = display.model.wait_for_picture()
    assert (signal.size, signal.clock_hz, signal.h.blank) == ((1024, 600), *FITTED[display.soc])
    assert (signal.h.front, signal.h.sync, signal.v.blank) == (48, 80, 25)


@pytest.mark.parametrize(
    ("edid", "option"),
    [(WITH_720P, "fit"), (WITH_720P, "1024x600,fit"), (monitors.edid("Panel", [PANEL]), None)],
    ids=["preferred", "requested", "no-mode-left"],
)
def test_the_console_comes_up_fitted_and_the_tool_predicts_it(boot, soc, edid, option):
    cmdline = f"video=HDMI-A-1:{option}" if option else ""
    with boot(edid=edid, cmdline=cmdline) as display:
        assert_shows_the_panel(display)
        predicted = report.of_tool(
            edid, "--board", soc, *STOCK, *["--video", cmdline] * bool(option)
        )

        def whole_report():
            display.probe()
            return report.comparable(report.of_kernel(display))

        wait_for(whole_report, report.comparable(predicted).__eq__)
        (logged,) = report.log_since(display, 0)
        assert logged.endswith(WARNING)


def test_the_modeline_in_the_kernels_report_gives_the_picture(boot):
    with boot(edid=WITH_720P) as display:
        assert display.model.wait_for_picture().size == (1280, 720)
        (remedy,) = report.values(report.of_kernel(display), "  remedy")
    with boot(edid=WITH_720P, cmdline=remedy) as display:
        assert_shows_the_panel(display)


def test_a_fitted_edid_gives_the_picture_with_the_c_driver(boot, soc):
    written = report.written_by_tool(WITH_720P, "--board", soc, *STOCK, "--video", "fit")
    files = {"/lib/firmware/edid/fit.bin": written}
    cmdline = "drm.edid_firmware=HDMI-A-1:edid/fit.bin"
    with boot(edid=WITH_720P, driver="c", files=files, cmdline=cmdline) as display:
        assert_shows_the_panel(display)


@pytest.mark.parametrize("soc", ["rk3568"], indirect=True)
def test_half_of_the_running_clock_is_not_fitted_to(boot):
    # Linux offers 37.125 MHz while the PLL runs at 74.25 MHz, and no longer.
    svga = Timing(36_000, (800, 24, 72, 128), (600, 1, 2, 22))
    with boot(edid=monitors.edid("SVGA", [P720, svga])) as display:
        assert display.model.wait_for_picture().clock_hz == 74_250_000
        display.probe()
        (remedy,) = report.values(report.of_kernel(display), "  remedy")
        assert "modeline=74.25_800_" in remedy


@pytest.mark.skipif(not os.environ.get("CORPUS"), reason="needs CORPUS=")
def test_a_sample_of_real_monitors_gets_the_fitted_picture(boot, soc, record_property):
    roms = list(pictures.corpus().items())
    random.Random(0).shuffle(roms)
    sample = {}
    for name, rom in roms:
        options = ("--json", "--board", soc, *STOCK, "--video", "fit")
        predicted = json.loads(report.of_tool(rom, *options))
        console = predicted["console"]
        if predicted["sink"]["hdmi"] and console and console["source"] == "fitted":
            sample.setdefault(pictures.timing_of(console), (name, rom))
        if len(sample) == CORPUS_SAMPLE:
            break

    with boot(edid=monitors.HDMI_720P, cmdline="video=HDMI-A-1:fit") as display:
        faults = {
            name: pictures.try_console(display, rom, it) for it, (name, rom) in sample.items()
        }
    assert faults == dict.fromkeys(faults)
    assert len(faults) == CORPUS_SAMPLE
    record_property("figure", f"{soc}: {len(faults)} different fitted timings gave a picture")
