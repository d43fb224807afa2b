# SPDX-License-Identifier: GPL-2.0
"""Hotplug as userspace and the console see it, with the example driver and busybox's `uevent`."""

import time
from contextlib import contextmanager

import pytest

from board.monitors import Timing, edid
from vm import DEFAULT_EDID, Guest, modetest, wait_for

HPD, CONNECT, DISCONNECT = 1, 2, 4

REFERENCE = DEFAULT_EDID.read_bytes()
PANEL = edid("Panel", [Timing(50_250, (1024, 44, 88, 188), (600, 3, 6, 16))])
NOTHING = b"\0"


@pytest.fixture(scope="module")
def guest():
    with Guest(board="virt", driver=None, cmdline="drm_probe_rs.poll_period_ms=50") as guest:
        guest.drm_driver = "rig"
        guest.write("/run/listener", b'[ -z "$HOTPLUG" ] || echo "${CONNECTOR:-all}" >>/run/events')
        guest.run("uevent sh /run/listener >/dev/null 2>&1 &")
        yield guest
        guest.check_log()


@contextmanager
def example(guest, parameters):
    guest.run(f"modprobe drm_probe_rs_example {parameters}")
    connector = str(modetest.probe(guest).id)
    time.sleep(0.5)
    guest.run(": >/run/events; dmesg -c")
    try:
        yield connector
    finally:
        guest.run("rmmod drm_probe_rs_example")


def plug(guest, rom):
    guest.write("/run/rom", rom)
    guest.run("dd if=/run/rom of=$(echo /sys/kernel/debug/drm-probe-rs-rig*-monitor) bs=64k")


def events(guest, count):
    """Waits for that many events, and for any that follow them closely."""
    wait_for(lambda: len(guest.run("cat /run/events").output.split()) >= count)
    time.sleep(0.3)
    return guest.run("cat /run/events").output.split()


@pytest.mark.parametrize(
    "polled",
    [HPD, CONNECT | DISCONNECT, HPD | CONNECT | DISCONNECT, 0],
    ids=["interrupt", "poll", "both", "probe"],
)
def test_plug_swap_and_unplug_each_give_one_uevent_with_the_connectors_id(guest, polled):
    with example(guest, f"polled={polled}") as connector:
        steps = ((REFERENCE, "1920x1080"), (PANEL, "1024x600"), (NOTHING, None))
        for count, (rom, mode) in enumerate(steps, start=1):
            plug(guest, rom)
            if polled:
                assert events(guest, count) == [connector] * count
            names = [mode.name for mode in modetest.probe(guest).modes]
            assert mode in names if mode else not names
            assert events(guest, count) == [connector] * count


def test_the_console_comes_up_on_a_monitor_that_is_plugged_in_later(guest):
    size = "/sys/class/graphics/fb0/virtual_size"
    with example(guest, f"polled={HPD} console=1"):
        assert guest.run(f"test -e {size}", check=False).status
        plug(guest, PANEL)
        wait_for(lambda: guest.run(f"cat {size}", check=False).output == "1024,600\n")


def test_a_monitor_that_stays_broken_is_logged_once(guest):
    broken = PANEL[:127] + bytes([PANEL[127] ^ 1])
    with example(guest, f"polled={CONNECT | DISCONNECT}"):
        for times in (1, 2):
            plug(guest, broken)
            events(guest, 2 * times - 1)
            assert len(modetest.probe(guest).modes) == 5
            time.sleep(0.5)
            assert guest.dmesg().count("no usable EDID") == times
            plug(guest, NOTHING)
            events(guest, 2 * times)
