# SPDX-License-Identifier: GPL-2.0
"""samples/bochs, the driver that the manual builds."""

import re
from dataclasses import replace

import pytest

from vm import DEFAULT_EDID, Guest, modetest, wait_for
from vm.machines import find_machine

CONNECTOR = "/sys/class/drm/card0-Virtual-1"


def load(guest):
    guest.drm_driver = "bochs-sample"
    guest.run("modprobe drm_probe_rs poll_period_ms=50 && modprobe bochs_sample")


def check_console(guest):
    """Text appears on a screen of the size that QEMU's EDID prefers."""
    guest.run(r"printf '\033[2J\033[Hsome text\n' >/dev/tty1")
    picture = wait_for(guest.screenshot, lambda it: any(it.rgb[: 3 * it.width * 16]))
    assert (picture.width, picture.height) == (1280, 800)
    assert not any(picture.rgb[3 * picture.width * 64 :])


@pytest.fixture(scope="module")
def guest():
    virt = find_machine("virt")
    arguments = tuple(re.sub(r"vgamem=\w+", "vgamem=16M", it) for it in virt.qemu_arguments)
    with Guest(replace(virt, qemu_arguments=arguments), driver=None) as guest:
        load(guest)
        yield guest
        guest.check_log()


def test_it_shows_a_console(guest):
    check_console(guest)


def test_it_publishes_the_edid(guest):
    assert guest.run(f"od -An -tx1 -N10 {CONNECTOR}/edid").output.split() == (
        ["00", *["ff"] * 6, "00", "49", "14"]
    )
    assert re.search(
        r"EDID:.*?00ffffffffffff004914", guest.run("modetest -M bochs-sample -c").output, re.DOTALL
    )


def test_a_mode_that_does_not_fit_into_video_memory_is_rejected(guest):
    modetest.probe(guest)
    report = guest.run("cat /sys/kernel/debug/dri/0/Virtual-1/probe").output
    assert re.search(r"3840x2160 .*rejected", report)
    assert re.search(r"1920x1080 .*kept", report)


def test_a_poll_notices_another_edid(guest):
    guest.write("/tmp/edid", DEFAULT_EDID.read_bytes())
    # Writing an override probes nothing.
    guest.run("cat /tmp/edid >/sys/kernel/debug/dri/0/Virtual-1/edid_override")
    wait_for(lambda: guest.run(f"cmp /tmp/edid {CONNECTOR}/edid", check=False).status, (0).__eq__)
    # The core does not free an override with its connector.
    guest.run("printf reset >/sys/kernel/debug/dri/0/Virtual-1/edid_override")


def test_it_unloads_with_the_helper_and_comes_back(guest):
    for _ in range(2):
        guest.run("rmmod bochs_sample drm_probe_rs && ! ls /dev/dri/card*")
        load(guest)
    check_console(guest)
    assert "never freed" not in guest.dmesg()


def test_an_open_file_outlives_the_binding(guest):
    guest.run("""
        cd /sys/bus/pci/drivers/bochs_sample
        device=$(echo 0000:*)
        exec 4</dev/dri/card0
        echo $device >unbind
        exec 4<&-
        echo $device >bind""")
    check_console(guest)
