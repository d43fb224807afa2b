# SPDX-License-Identifier: GPL-2.0
"""The patch that lets the display PLL make any pixel clock."""

import math
import random
import re

import pytest

from board import monitors
from board.display import NO_CONSOLE
from board.monitors import Timing
from vm import modetest

MHZ = 1_000_000

WELL_KNOWN = [
    Timing(50_250, (1024, 44, 88, 188), (600, 3, 6, 16)),
    Timing(51_200, (1024, 160, 20, 140), (600, 12, 3, 20)),
    Timing(85_500, (1366, 70, 143, 213), (768, 3, 3, 24)),
    Timing(154_000, (1920, 48, 32, 80), (1200, 3, 6, 26)),
    Timing(241_500, (2560, 48, 32, 80), (1440, 3, 5, 33)),
]


def small_picture_at(clock_khz):
    """A high refresh rate keeps the frame buffer small, and the test quick."""
    height = round(math.sqrt(clock_khz * 1000 / 300 / 2))
    return Timing(clock_khz, (height // 8 * 16, 48, 32, 80), (height, 3, 5, 22))


# From 25 to 594 MHz in equal ratios, in the steps of 10 kHz that an EDID has.
SWEEP = [small_picture_at(round(2500 * (594 / 25) ** (n / 47)) * 10) for n in range(48)]
TIMINGS = WELL_KNOWN + SWEEP

MONITOR = monitors.edid(
    "Every clock",
    TIMINGS[:1],
    monitors.cta(monitors.hdmi(), monitors.hdmi_forum()),
    *(monitors.cta(timings=TIMINGS[at : at + 6]) for at in range(1, len(TIMINGS), 6)),
)


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=MONITOR, cmdline=f"{NO_CONSOLE} rockchip.pll_any_rate=1") as display:
        yield display


def test_over_50_clocks_from_25_to_594_mhz_give_a_picture(display):
    connector = display.probe()
    modes = {mode.clock_khz: mode for mode in connector.modes}
    assert set(modes) >= {timing.clock_khz for timing in TIMINGS}
    assert (len(TIMINGS), SWEEP[0].clock_khz, SWEEP[-1].clock_khz) == (53, 25_000, 594_000)

    # Shuffled, because the clock framework's choices depend on the rate before.
    wrong = {}
    for timing in random.Random(1).sample(TIMINGS, len(TIMINGS)):
        index = modes[timing.clock_khz].index
        modetest.start(display.guest, f"-F plain -s '{connector.id}:#{index}@RG16'")
        signal, clocks = display.model.signal(), display.model.clocks()
        modetest.stop(display.guest)
        if signal.reason or abs(signal.clock_hz - timing.clock_khz * 1000) > 1:
            wrong[timing.clock_khz] = (signal.clock_hz, signal.reason, signal.detail)
        # The table's own settings, which come first, may be outside the range.
        elif timing.clock_khz not in (241_500, 594_000):
            assert 800 * MHZ <= clocks.vco_hz <= 2000 * MHZ
    assert wrong == {}


@pytest.mark.parametrize(
    ("clock_khz", "vco_hz"),
    [
        pytest.param(148_500, 2376 * MHZ, id="a table entry comes first"),
        pytest.param(85_500, 1368 * MHZ, id="then an integer setting"),
        pytest.param(88_730, 1_863_330_000, id="then a fraction"),
    ],
)
def test_the_kind_of_setting(display, clock_khz, vco_hz):
    display.connect(monitors.edid("One clock", [small_picture_at(clock_khz)]))
    connector = display.probe()
    modetest.start(display.guest, f"-F plain -s '{connector.id}:#0@RG16'")
    clocks = display.model.clocks()
    modetest.stop(display.guest)
    assert clocks.vco_hz == pytest.approx(vco_hz, abs=2)


def test_switched_off_the_patch_changes_nothing(boot):
    def offered(**arguments):
        with boot(edid=MONITOR, cmdline=NO_CONSOLE, **arguments) as display:
            return display.probe().modes

    modes = offered()
    assert modes == offered(patched=False)
    assert 0 < len(modes) < 10


@pytest.mark.parametrize("soc", ["rk3399"], indirect=True)
def test_an_hdmi_mode_set_leaves_the_clock_of_a_second_display_alone(boot):
    # The panel's 154.5 MHz is half of the first mode's clock, so VPLL would suit it best.
    monitor = monitors.edid("Two clocks", [small_picture_at(khz) for khz in (309_000, 85_500)])
    cmdline = f"{NO_CONSOLE} rockchip.pll_any_rate=1"
    with boot(edid=monitor, cmdline=cmdline, variations=["dsi-panel"]) as display:
        big, little = re.findall(r"(?m)^(\d+)\t\d+\t\(", display.run("modetest -M rockchip -p"))
        # The device stays open, so each screen keeps its mode while the other is set.
        modetest.start(display.guest, f"-d -F plain -s 'HDMI-A-1@{big}:#0'")
        modetest.start(display.guest, f"-d -F plain -s 'DSI-1@{little}:#0'", job="panel")
        before = display.model.clocks().pixel_hz
        modetest.stop(display.guest)
        modetest.start(display.guest, f"-F plain -s 'HDMI-A-1@{big}:#1'")
        assert display.model.signal().reason is None
        assert before == pytest.approx([309 * MHZ, 154.5 * MHZ], rel=1e-4)
        assert display.model.clocks().pixel_hz == [85_500_000, before[1]]
