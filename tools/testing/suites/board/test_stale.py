# SPDX-License-Identifier: GPL-2.0
"""What is remembered between probes gives no stale answer. HPD never moves in these tests."""

import pytest

from board import monitors, report
from board.display import NO_CONSOLE
from board.monitors import P720, P1080, Timing

pytestmark = pytest.mark.usefixtures("needs_our_driver")

OVERRIDE = "/sys/kernel/debug/dri/*/HDMI-A-1/edid_override"


def at(clock_khz):
    return Timing(clock_khz, (640, 16, 32, 80), (480, 3, 5, 22))


def clocks(display):
    """Probes twice, so that the second probe has all that the first has left."""
    first, second = ({mode.clock_khz for mode in display.probe().modes} for _ in range(2))
    assert first == second
    return second


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=monitors.HDMI_720P, cmdline=NO_CONSOLE) as display:
        yield display


def test_a_changed_edid(display):
    # The same name and serial number, and a clock that the PLL lacks.
    for timings in ([P720, at(88_880)], [P1080, at(96_000)], [P720, at(88_880)]):
        display.model.swap(monitors.edid("Same", timings), pulse_ms=None)
        assert clocks(display) == {it.clock_khz for it in timings} - {88_880}


def test_an_override_that_comes_and_goes(display):
    display.model.swap(monitors.edid("Real", [P720]), pulse_ms=None)
    assert clocks(display) == {74_250}
    display.guest.override_edid(monitors.edid("Override", [P1080]))
    assert clocks(display) == {148_500}
    display.run(f"printf reset >$(ls {OVERRIDE} | head -n 1)")
    assert clocks(display) == {74_250}


def test_strict_for_the_drivers_limits_and_for_video(boot):
    blanking_of_283_lines = Timing(148_500, (1280, 110, 40, 220), (500, 5, 5, 273))
    edid = monitors.edid("Strict", [P720, blanking_of_283_lines])
    video = "video=HDMI-A-1:modeline=96_640_656_688_768_480_483_488_510"
    with boot(edid=edid, cmdline=f"{NO_CONSOLE} {video}") as display:
        for strict in (False, True, False):
            report.set_strict(display, strict)
            assert clocks(display) == {74_250, 148_500 if strict else 96_000}


@pytest.mark.parametrize("soc", ["rk3568"], indirect=True)
def test_a_changed_rate_of_the_pll(boot):
    """Linux offers half of the rate at which HPLL runs, if that is in no table."""
    edid = monitors.edid("Halves", [at(148_500), at(241_500)], monitors.cta(timings=[at(120_750)]))
    with boot(edid=edid, cmdline=NO_CONSOLE) as display:
        for clock_khz in (148_500, 241_500, 148_500):
            clocks(display)
            with display.showing("640x480", clock_khz * 1000 / 768 / 510):
                display.run("echo detect | tee /sys/class/drm/card*-HDMI-A-*/status")
                assert len(display.mode_names()) == (3 if clock_khz == 241_500 else 2)
