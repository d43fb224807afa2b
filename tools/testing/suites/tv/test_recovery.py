# SPDX-License-Identifier: GPL-2.0
"""Suspend, and the faults of a link that users meet. With --driver c, its failures are expected."""

import time

import pytest

from board import monitors
from board.display import CONNECTOR
from vm import Bursts, DdcFault, wait_for

# Longer than any pulse that is to be ridden out, with time for a driver to act afterwards.
SETTLE_SECONDS = 1.5
RECOVERY_SECONDS = 5


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=monitors.TV) as display:
        yield display


@pytest.fixture
def tv(display):
    display.connect(monitors.TV)
    display.model.wait_for_picture()
    return display


def test_the_picture_is_back_after_a_suspend(tv):
    with tv.guest.asleep():
        tv.model.lose_power()
    assert tv.model.wait_for_picture().size == (1280, 720)
    assert tv.connect(monitors.HDMI_1080P).modes[0].name == "1920x1080"


@pytest.mark.c_fails("it misses the swap in some suspends", strict=False)
def test_a_monitor_swapped_during_a_suspend_is_noticed(tv):
    with tv.guest.asleep():
        tv.model.lose_power()
        tv.model.swap(monitors.HDMI_720P)
    wait_for(tv.edid, monitors.HDMI_720P.__eq__)
    tv.model.wait_for_picture()


@pytest.mark.c_fails("it sets scrambling only in a mode set")
@pytest.mark.parametrize("ignored_writes", [0, 1])
def test_scrambling_is_set_again_when_the_tv_wakes(tv, ignored_writes):
    with tv.showing("3840x2160", 60) as signal:
        assert (signal.reason, signal.scrambled) == (None, True)
        tv.model.standby(drop_hpd=True)
        tv.model.ignore_scdc_writes(ignored_writes)
        time.sleep(0.2)
        tv.model.wake()
        tv.model.wait_for_picture(RECOVERY_SECONDS)


@pytest.mark.c_fails("it sets scrambling only in a mode set")
def test_scrambling_is_set_again_when_no_line_tells_that_the_tv_woke(tv):
    with tv.showing("3840x2160", 60):
        tv.model.standby()
        time.sleep(2 * SETTLE_SECONDS)
        tv.model.wake()
        assert tv.model.wait_for_picture(RECOVERY_SECONDS).scrambled


@pytest.mark.c_fails("it never reads the status back")
def test_a_tv_that_will_not_scramble_is_warned_of_once_and_told_again_each_second(tv):
    since = len(tv.guest.console())
    tv.model.ignore_scdc_writes(1000)
    with tv.showing("3840x2160", 60):
        wait_for(lambda: tv.complaints(since), timeout=2 * RECOVERY_SECONDS)
        tv.model.take_trace()
        time.sleep(SETTLE_SECONDS)
        assert {write.register.unit for write in tv.model.take_trace()} - {"hdmi"} == {"scdc"}
        assert tv.model.get("scdc-ignored-writes") > 970
        assert ["scrambling" in line for line in tv.complaints(since)] == [True]

        tv.model.mend_ddc()
        tv.model.wait_for_picture(RECOVERY_SECONDS)


@pytest.mark.c_fails("it sets scrambling only in a mode set")
def test_a_tv_that_never_confirms_scrambling_is_still_repaired(tv):
    since = len(tv.guest.console())
    tv.model.hide_scrambler_status()
    with tv.showing("3840x2160", 60):
        # The warning comes when the reminders have run out.
        wait_for(lambda: tv.complaints(since), timeout=2 * RECOVERY_SECONDS)
        for _ in range(2):
            tv.model.forget_scdc()
            tv.model.wait_for_picture(RECOVERY_SECONDS)
        assert len(tv.complaints(since)) == 1


@pytest.mark.c_fails("it never clears the bus")
def test_a_monitor_that_holds_the_data_line_is_made_to_let_go(tv):
    tv.model.swap(monitors.HDMI_1080P, None)
    tv.model.hold_sda()
    tv.probe()
    assert tv.edid() == monitors.HDMI_1080P


@pytest.mark.c_fails("it reports each drop at once")
def test_a_short_drop_of_hpd_keeps_the_picture_and_sends_no_event(tv):
    time.sleep(SETTLE_SECONDS)
    with tv.uevents() as events:
        tv.model.take_trace()
        for ms in (100, 500):
            tv.model.take_ddc_transfers()
            tv.model.set_rx_sense(False)
            tv.model.pulse_hpd(ms)
            tv.model.set_rx_sense(True)
            # The whole EDID is read again.
            wait_for(lambda: tv.model.get("ddc-transfers"), lambda count: count >= 32)
        time.sleep(SETTLE_SECONDS)
        assert events() == 0
    assert tv.model.signal().reason is None
    assert [write for write in tv.model.take_trace() if write.register.unit == "phy"] == []


@pytest.mark.c_fails("it reports a disconnect and a connect")
def test_a_drop_of_hpd_that_brings_another_edid_sends_one_event(tv):
    other = monitors.television("Other input")
    with tv.uevents() as events:
        tv.model.set_rx_sense(False)
        tv.model.swap(other, pulse_ms=300)
        tv.model.set_rx_sense(True)
        wait_for(tv.edid, other.__eq__)
        time.sleep(SETTLE_SECONDS)
        assert events() == 1


def test_a_first_plug_is_not_delayed(tv):
    tv.model.unplug()
    wait_for(tv.status, "disconnected".__eq__)
    tv.model.set_hpd(False)
    tv.model.plug()
    with tv.uevents() as events:
        # HPD is high for less time than any pulse that is ridden out, and yet that is reported.
        tv.model.hpd_storm(edges=2, interval_ms=90)
        wait_for(events, timeout=RECOVERY_SECONDS)


@pytest.mark.c_fails("it reports every edge that it sees")
def test_a_storm_of_hpd_edges_is_coalesced(tv):
    with tv.uevents() as events:
        tv.model.set_rx_sense(False)
        tv.model.hpd_storm(edges=41, interval_ms=20)
        wait_for(tv.status, "disconnected".__eq__)
        assert wait_for(events) == 1


def test_a_storm_of_hpd_edges_ends_in_the_true_state(tv):
    tv.model.hpd_storm(edges=201, interval_ms=2)
    tv.model.set_rx_sense(False)
    wait_for(tv.status, "disconnected".__eq__)
    tv.model.set_rx_sense(True)
    tv.model.hpd_storm(edges=201, interval_ms=2)
    wait_for(tv.status, "connected".__eq__)
    tv.model.wait_for_picture()


@pytest.mark.parametrize("fault", DdcFault, ids=lambda fault: fault.name)
def test_one_bad_transfer_does_not_lose_the_edid(tv, fault):
    tv.model.swap(monitors.HDMI_1080P, None)
    tv.model.fail_ddc(fault, count=1, after=9)
    assert tv.probe().modes[0].name == "1920x1080"
    assert tv.model.get("ddc-fault-count") == 0
    assert tv.edid() == monitors.HDMI_1080P


@pytest.mark.parametrize("bursts", [Bursts.NAK, Bursts.REPEAT], ids=lambda bursts: bursts.name)
def test_a_monitor_that_mishandles_long_reads_is_read_right(display, bursts):
    display.model.set_bursts(bursts)
    display.connect(monitors.FOUR_BLOCKS)
    assert display.edid() == monitors.FOUR_BLOCKS


@pytest.mark.c_fails("every probe replaces the EDID with what it could read")
def test_a_failed_read_keeps_the_good_edid_while_hpd_stays_high(tv):
    for fault in DdcFault:
        tv.model.fail_ddc(fault)
        tv.probe()
        assert tv.edid() == monitors.TV, fault.name


@pytest.mark.c_fails("it reads the EDID only in a probe")
def test_a_rom_that_answers_late_is_read_without_another_probe(tv):
    tv.model.unplug()
    wait_for(tv.status, "disconnected".__eq__)
    tv.model.fail_ddc(DdcFault.NAK)
    tv.model.plug(monitors.HDMI_1080P)
    edid = tv.run(f"""
        cd {CONNECTOR}
        until read -r status <status && [ $status = connected ]; do :; done
        echo detect >status; xxd -p edid""")
    tv.model.mend_ddc()
    assert edid == ""
    wait_for(tv.edid, monitors.HDMI_1080P.__eq__, RECOVERY_SECONDS)
