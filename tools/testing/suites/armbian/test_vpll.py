# SPDX-License-Identifier: GPL-2.0
"""Our driver and patches on an RK3399 whose VPLL has a table of its own."""

import pytest

from board import monitors
from board.display import NO_CONSOLE, Display
from suites.board.test_clocks import small_picture_at
from vm import Guest, modetest
from vm.kernel import Kernel
from vm.paths import from_environment

# The VCO for each pixel clock, both in kHz, as own-vpll-table.patch has them.
TABLE = {594_000: 1_188_000, 148_500: 1_485_000, 85_500: 1_026_000, 54_000: 1_296_000}
OTHERS = (25_200, 88_730, 241_500)
TIMINGS = [small_picture_at(clock) for clock in (*TABLE, *OTHERS)]
MONITOR = monitors.edid(
    "Some clocks",
    TIMINGS[1:2],
    monitors.cta(monitors.hdmi(), monitors.hdmi_forum(), timings=TIMINGS[:1]),
    monitors.cta(timings=TIMINGS[2:]),
)


def vco_of_each_picture(any_rate, variations=()):
    build, modules = from_environment("ARMBIAN_KERNEL_BUILD"), from_environment("MODULE_DIR")
    cmdline = f"{NO_CONSOLE} rockchip.pll_any_rate={any_rate}"
    kernel = Kernel(build / "patched", modules)
    found = {}
    with Guest(
        "rk3399", edid=MONITOR, cmdline=cmdline, kernel=kernel, variations=variations
    ) as guest:
        connector = Display(guest).probe()
        for mode in connector.modes:
            modetest.start(guest, f"-F plain -s '{connector.id}:#{mode.index}@RG16'")
            signal, clocks = guest.model.signal(), guest.model.clocks()
            modetest.stop(guest)
            assert not signal.reason, (mode.clock_khz, signal.detail)
            assert signal.clock_hz == pytest.approx(mode.clock_khz * 1000, abs=1)
            found[mode.clock_khz] = round(clocks.vco_hz / 1000)
        guest.check_log()
    return found


def test_switched_off_the_table_is_all_there_is():
    assert vco_of_each_picture(any_rate=0) == TABLE


def test_switched_on_its_entries_stay_and_other_clocks_are_computed():
    found = vco_of_each_picture(any_rate=1)
    assert found.items() >= TABLE.items()
    assert found.keys() >= set(OTHERS)


def test_the_little_vop_which_cannot_have_vpll_there_gets_its_pictures_too():
    assert vco_of_each_picture(any_rate=1, variations=["vop-little"]).keys() >= {148_500, 88_730}
