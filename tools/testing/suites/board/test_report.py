# SPDX-License-Identifier: GPL-2.0
"""The report in debugfs, the line in the log, and drm-probe's prediction of both."""

import json
import os
from pathlib import Path

import pytest

from board import monitors, report
from board.display import NO_CONSOLE
from board.monitors import P720, Timing
from board.pictures import PATCHES
from parity import read_corpus
from vm import DEFAULT_EDID, wait_for

pytestmark = pytest.mark.usefixtures("needs_our_driver")

CORPUS_SAMPLE = int(os.environ.get("CORPUS_SAMPLE", "8"))


def at(clock_khz, width=640, height=480):
    return Timing(clock_khz, (width, 16, 32, 80), (height, 3, 5, 22))


def at_limits(lines):
    return monitors.edid(
        "\x1b[2J Limits",
        [at(594_000), at(594_010), at(300_000, 2000, lines)],
        # Pixel repetition, too wide a mode, and one that needs 4:2:0.
        monitors.cta(monitors.video(6, 121), monitors.hdmi(), bytes([0xE2, 0x0E, 97])),
        monitors.cta(timings=[at(khz) for khz in (6_400, 16_320, 16_330, 20_000, 24_000, 25_000)]),
    )


TOO_FAST = monitors.edid("Too fast", [at(600_000, 2560, 1440), P720])
MONITORS = {
    "reference": DEFAULT_EDID.read_bytes(),
    "tv": monitors.TV,
    "no picture": monitors.edid(
        "No picture",
        [Timing(74_250, (1280, 110, 40, 220), (500, 5, 5, 273)), at(594_000, 1366, 768)],
        monitors.cta(monitors.video(5, 97), monitors.hdmi(), monitors.all_modes_in_420(), tv=True),
    ),
    "limits": at_limits(lines=2400),
}


@pytest.fixture(scope="module", params=[True, False], ids=["any-rate", "table"])
def any_rate(request):
    return request.param


@pytest.fixture(scope="module")
def shared(boot, any_rate):
    cmdline = f"{NO_CONSOLE} {PATCHES * any_rate}"
    with boot(edid=monitors.HDMI_720P, cmdline=cmdline) as display:
        yield display


def sample_of_corpus():
    corpus = read_corpus(Path(os.environ["CORPUS"])) if os.environ.get("CORPUS") else []
    return {it.name: it.rom for it in corpus[:: max(1, len(corpus) // CORPUS_SAMPLE)]}


@pytest.mark.parametrize("strict", [False, True], ids=["default", "strict"])
def test_the_tool_predicts_the_modes_and_the_whole_report(display, any_rate, strict):
    unpatched = [] if any_rate else ["--no-pll-patch", "--no-420-patch"]
    options = ["--board", display.soc, *["--strict"] * strict, *unpatched]
    report.set_strict(display, strict)
    # The tool predicts the limits of Linux 7.3, and an older VOP2 driver sets none on the lines.
    vop2 = "drivers/gpu/drm/rockchip/rockchip_drm_vop2.c"
    limits_lines = display.guest.kernel.has(vop2, "mode_config.max_height")
    within = {} if limits_lines else {"limits": at_limits(lines=2304)}
    for name, edid in (MONITORS | within | sample_of_corpus()).items():
        display.model.swap(edid, pulse_ms=None)
        listed = [mode.clock_khz for mode in display.probe().modes]
        predicted = json.loads(report.of_tool(edid, "--json", *options))["modes"]
        # The kernel hides from modetest the modes that differ only in their aspect ratio.
        assert set(listed) == {mode["clock_khz"] for mode in predicted}, name
        heights = [int(it.split("x")[1].rstrip("i")) for it in display.mode_names()]
        assert heights == [mode["vdisplay"] for mode in predicted], name
        ours, theirs = report.of_tool(edid, *options), report.of_kernel(display)
        assert report.comparable(theirs) == report.comparable(ours), name
    report.set_strict(display, False)


def test_a_lost_preferred_mode_is_logged_once_for_each_time_it_is_plugged_in(display):
    line = (
        "the preferred mode 2560x1440 at 151.85 Hz, 600.000 MHz, is rejected: "
        "needs 600.000 MHz, the limit is 594.000 MHz (bridge: CLOCK_HIGH)"
    )
    since = len(display.guest.console())
    for times in (1, 2):
        display.connect(TOO_FAST)
        display.probe()
        assert report.log_since(display, since) == [line] * times


def test_rejections_have_numbers_and_names_are_only_text(display, any_rate):
    display.connect(MONITORS["limits"])
    text = report.of_kernel(display)
    assert report.values(text, "monitor")[0].startswith('"?[2J Limits"')
    assert "needs 5120 columns, the limit is 4096" in text
    assert ("needs pixel repetition" in text) == (display.soc == "rk3399")
    assert "needs 6.400 MHz, and no clock is that slow" in text
    assert ("needs 25.000 MHz, nearest clock 24.000 MHz" in text) != any_rate


def test_reading_shows_the_link_and_disturbs_nothing(display):
    display.connect(monitors.HDMI_720P)
    assert report.values(report.of_kernel(display), "link") == [
        "HPD high, no signal, as no mode is set"
    ]
    with display.showing("1280x720", 60) as signal, display.uevents() as events:
        display.model.take_ddc_transfers()
        display.model.take_trace()
        text = report.of_kernel(display)
        assert (display.model.take_ddc_transfers(), display.model.take_trace()) == (0, [])
        assert (display.model.signal(), events()) == (signal, 0)
    assert report.values(text, "link") == [
        "HPD high, sending 1280x720 at 60.00 Hz, 74.250 MHz: "
        "HDMI, RGB, 8 bits, limited range, TMDS 74.250 MHz"
    ]


def test_an_override_is_named_as_the_source(display):
    display.connect(monitors.HDMI_720P)
    display.guest.override_edid(monitors.DVI)
    assert report.values(report.of_kernel(display), "edid") == ["128 bytes from edid_override"]
    display.run(f"echo -n reset >{Path(report.REPORT).with_name('edid_override')}")
    display.probe()
    assert report.values(report.of_kernel(display), "edid") == ["256 bytes from the monitor"]


def test_a_file_that_is_open_outlives_its_connector_and_holds_the_module(display):
    output = display.take_down(f"""
        exec 5<{report.REPORT}
        rmmod rockchipdrm dw_hdmi_rockchip_rs
        cat <&5
        rmmod drm_probe_rs
        exec 5<&-
        rmmod drm_probe_rs && echo unloaded""")
    assert [line.rsplit(": ", 1)[-1] for line in output.splitlines()] == [
        "Input/output error",
        "Resource temporarily unavailable",
        "unloaded",
    ]
    display.guest.load_driver("rust")
    wait_for(display.exists)
    # Before any probe, too.
    assert report.values(report.of_kernel(display), "modes") == ["0 kept, 0 rejected"]
