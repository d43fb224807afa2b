# SPDX-License-Identifier: GPL-2.0
"""Events that are harmless alone, and leave the screen dark together."""

import time

import pytest

from bench.boards import longest_commit
from board import monitors, report
from board.display import CONNECTOR, Display
from board.programs import program
from suites.tv.test_cec import addresses
from vm import DdcFault, Guest, modetest, wait_for
from vm.kernel import DEBUG, SLOWDOWN

pytestmark = pytest.mark.usefixtures("needs_our_driver")

RECOVERY_SECONDS = 5 * SLOWDOWN
OVERRIDE = "/sys/kernel/debug/dri/0/HDMI-A-1/edid_override"


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=monitors.TV, cmdline="rockchipdrm.ycbcr420=1") as display:
        yield display


@pytest.fixture
def tv(display):
    if display.edid() != monitors.TV:
        display.connect(monitors.TV)
    display.model.wait_for_picture()
    since = len(display.guest.console())
    yield display
    display.model.mend_ddc()
    display.run(f"echo -n reset >{OVERRIDE}")
    force(display, "detect")
    assert "Failed to resume" not in display.guest.console()[since:]


def force(display, status):
    display.run(f"for file in {CONNECTOR}/status; do echo {status} >$file; done")


def swap(display, rom):
    display.model.swap(rom)
    wait_for(display.edid, rom.__eq__)


def test_a_color_format_that_was_left_behind_costs_the_next_monitor_nothing(tv):
    if not tv.guest.kernel.has_color_format:
        pytest.skip("this kernel has no such property")
    setter = f"modetest -M rockchip -w '{tv.probe().id}:color format:%d'"
    tv.run(setter % 2)
    try:
        wait_for(tv.model.signal, lambda signal: signal.format == "ycbcr444")
        tv.connect(monitors.DVI)
        tv.run("cd /sys/class/graphics/fb0; echo 4 >blank; echo 0 >blank")
        assert tv.model.wait_for_picture(RECOVERY_SECONDS).format == "rgb"
        assert "does not take the color format" in report.values(report.of_kernel(tv), "link")[0]
        assert "does not take the color format" in tv.guest.dmesg()

        assert "Invalid argument" in tv.run(setter % 3)
        assert "in that color format" in report.values(report.of_kernel(tv), "refused")[0]
    finally:
        tv.run(setter % 0)


def test_a_mode_that_is_held_over_a_swap_and_a_suspend_comes_back(tv):
    with tv.showing("3840x2160", 60):
        swap(tv, monitors.HDMI_1080P)
        with tv.guest.asleep():
            tv.model.swap(monitors.TV)
        assert tv.model.wait_for_picture(RECOVERY_SECONDS).size == (3840, 2160)


def test_a_forced_connector_resumes_without_its_tv(tv):
    force(tv, "on")
    with tv.showing("3840x2160", 60):
        tv.model.fail_ddc(DdcFault.NAK)
        tv.model.set_hpd(False)
        time.sleep(1)
        tv.probe()
        with tv.guest.asleep():
            tv.model.unplug()
        tv.model.mend_ddc()
        tv.model.set_hpd(True)
        tv.model.plug()
        assert tv.model.wait_for_picture(RECOVERY_SECONDS).size == (3840, 2160)


def test_a_forced_connector_can_wake_a_tv_whose_hpd_and_ddc_are_off(tv):
    force(tv, "on")
    tv.model.standby(drop_hpd=True, drop_rx_sense=True, silence_ddc=True)
    time.sleep(3)
    tv.probe()
    assert (tv.edid(), addresses(tv)[0]) == (monitors.TV, "1.0.0.0")
    tv.run("cec-ctl --playback --to 0 --image-view-on")
    tv.model.wait_for_picture(RECOVERY_SECONDS)


@pytest.mark.skipif(DEBUG, reason="it measures time")
def test_no_commit_waits_for_a_hung_bus(boot):
    scrambles = monitors.cta(monitors.hdmi(), monitors.hdmi_forum(scrambles_low_rates=True))
    rom = monitors.edid("Scrambles all", [monitors.P720], scrambles)
    with boot(edid=rom, files=program("drm-time-commits"), icount=True) as display:
        assert display.model.wait_for_picture().scrambled
        assert longest_commit(display) < 40_000


@pytest.mark.parametrize("after", range(0, 4, 2))
def test_scrambling_ends_though_transfers_are_refused(tv, after):
    with tv.showing("3840x2160", 60):
        tv.model.fail_ddc(DdcFault.NAK, count=2, after=after)
        # The console takes the screen back without a probe, so the faults hit the SCDC.
    assert not tv.model.wait_for_picture(RECOVERY_SECONDS).scrambled


def test_scrambling_ends_under_an_override_without_scdc(tv):
    with tv.showing("3840x2160", 60):
        tv.guest.write("/run/edid", monitors.HDMI_720P)
        tv.run(f"dd if=/run/edid of={OVERRIDE} bs=64k")
        force(tv, "detect")
        assert tv.model.signal().reason is None
    assert tv.model.wait_for_picture(RECOVERY_SECONDS).size == (1280, 720)


def test_a_shutdown_leaves_the_tv_without_scrambling(soc):
    with Guest(board=soc, edid=monitors.TV) as guest:
        display = Display(guest)
        modetest.start(guest, f"-F plain -s '{display.find_mode('3840x2160', 60)}@RG16'")

        def config():
            return display.model.registers().get(("scdc", 0x20), 0)

        assert config() == 3
        guest.run("(sleep 0.2; halt -f) >/dev/null 2>&1 &")
        wait_for(guest.console, lambda log: "System halted" in log)
        assert config() == 0


def test_a_monitor_that_came_while_ddc_was_dead_gets_its_own_edid(tv):
    tv.model.fail_ddc(DdcFault.NAK)
    tv.model.swap(monitors.DVI, pulse_ms=300)
    wait_for(tv.edid, b"".__eq__)
    time.sleep(1.5)
    tv.model.mend_ddc()
    wait_for(tv.edid, monitors.DVI.__eq__, RECOVERY_SECONDS)
    assert not tv.model.wait_for_picture(RECOVERY_SECONDS).hdmi


def test_a_slow_tv_gets_its_scrambling_in_the_end(tv):
    tv.model.ignore_scdc_for(4000)
    with tv.showing("3840x2160", 60):
        assert tv.model.wait_for_picture(RECOVERY_SECONDS + 4).scrambled


@pytest.mark.parametrize("soc", ["rk3568"], indirect=True)
def test_strict_mode_does_not_take_420_from_a_mode_that_is_set(tv):
    tv.connect(monitors.ONLY_420)
    with tv.showing("3840x2160", 60):
        try:
            report.set_strict(tv, True)
            force(tv, "detect")
            with tv.guest.asleep():
                pass
            signal = tv.model.wait_for_picture(RECOVERY_SECONDS)
            assert (signal.format, signal.tmds_hz) == ("ycbcr420", 297_000_000)
        finally:
            report.set_strict(tv, False)
