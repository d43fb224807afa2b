# SPDX-License-Identifier: GPL-2.0
"""The module as a user meets it, under the kernel's bochs driver."""

import re

import pytest

import symbols
from vm import DEFAULT_EDID, Guest, modetest

REFERENCE = DEFAULT_EDID.read_bytes()
FIRMWARE = "/sys/module/drm/parameters/edid_firmware"


def booted(**arguments):
    return Guest(board="virt", **arguments)


def listed_modes(guest):
    return re.findall(r"^ +#\d+ (.*)", guest.run("modetest -M bochs-drm -c").output, re.MULTILINE)


@pytest.fixture(scope="module")
def guest():
    with booted() as guest:
        yield guest
        guest.check_log()


def test_no_shipped_module_calls_the_c_that_it_replaces():
    replaced = symbols.replaced()
    assert {"drm_edid_connector_update", "drm_cvt_mode", "drm_mode_prune_invalid"} <= replaced
    for module in (*symbols.SHIPPED, "bochs_rs"):
        assert not symbols.imports(symbols.find(module)) & replaced


def test_the_module_unloads_and_reloads(guest):
    before = listed_modes(guest)
    for _ in range(3):
        guest.run("rmmod bochs_rs drm_probe_rs && ! grep drm_probe_rs /proc/modules")
        guest.run("modprobe bochs_rs")
    assert listed_modes(guest) == before != []


def test_a_missing_firmware_edid_is_named_once_and_used_when_it_appears(guest):
    own = listed_modes(guest)
    guest.run(f"dmesg -c; echo DP-1:other.bin,Virtual:late.bin >{FIRMWARE}")
    assert listed_modes(guest) == listed_modes(guest) == own
    assert len(re.findall(r'"late.bin".*initramfs', guest.dmesg())) == 1

    guest.run("mkdir -p /lib/firmware")
    guest.write("/lib/firmware/late.bin", REFERENCE)
    assert modetest.probe(guest).modes[0].clock_khz == 483_390
    guest.run(f"echo >{FIRMWARE}")
    assert listed_modes(guest) == own


def test_modetest_lists_the_same_modes_as_with_the_c_helper(guest):
    guest.override_edid(REFERENCE)
    with booted(driver="c", edid=REFERENCE) as oracle:
        assert listed_modes(guest) == listed_modes(oracle)
    assert modetest.probe(guest).modes[0].name == "2560x1440"


def test_debug_messages_give_the_reason_for_each_pruned_mode(guest):
    guest.override_edid(REFERENCE)
    guest.run("dmesg -c; echo 4 >/sys/module/drm/parameters/debug")
    modetest.probe(guest)
    guest.run("echo 0 >/sys/module/drm/parameters/debug")
    assert re.search(r'Rejected mode: "1920x1080i".*NO_INTERLACE: \w+', guest.dmesg())


def test_a_cvt_mode_is_added_named_and_taken_by_the_console():
    with booted(cmdline="video=1024x768 video=Virtual-1:800x600MR@65") as guest:
        assert sum("userdef" in mode for mode in listed_modes(guest)) == 1
        assert guest.run("cat /sys/class/graphics/fb0/virtual_size").output == "800,600\n"
        log = guest.dmesg()
    assert log.count("CVT .48M3-R") == 1
    assert re.search(r"video=800x600MR@65: .*rate", log)


def test_a_bad_option_is_ignored_whole_with_its_position():
    with booted(cmdline="video=720x400,rotate=45") as guest:
        assert not any("userdef" in mode for mode in listed_modes(guest))
        assert guest.dmesg().count("is ignored: at offset 15: expected 0, 90, 180 or 270") == 1


def test_a_force_flag_holds_until_sysfs_lifts_it():
    with booted(cmdline="video=Virtual-1:d") as guest:
        assert modetest.probe(guest).status == "disconnected"
        guest.run("echo detect >/sys/class/drm/card0-Virtual-1/status")
        assert modetest.probe(guest).status == "connected"


def test_a_c_drivers_connector_gets_a_report_and_a_line_for_its_lost_mode():
    with booted(
        edid=REFERENCE, cmdline="video=modeline=500_9000_9010_9020_9030_8_9_10_11"
    ) as guest:
        report = guest.run("cat /sys/kernel/debug/dri/0/Virtual-1/probe").output
        assert "256 bytes from edid_override" in report
        assert re.search(r"2560x1440 .* detailed timing +preferred, kept", report)
        assert re.search(r"9000x8 .* video= +requested, rejected: needs 9000 columns", report)
        assert "the requested mode 9000x8" in guest.console()
