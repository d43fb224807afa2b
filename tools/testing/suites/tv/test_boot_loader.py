# SPDX-License-Identifier: GPL-2.0
"""Debian's U-Boot lights the monitor and starts Linux, whose driver takes over."""

import os
import subprocess

import pytest

from board import monitors
from board.display import CARD_MODULES, CODEC_MODULES, MODULES, Display
from board.real import draw_on_the_console
from commands import TOP
from suites.tv.test_sound import playing
from vm import DEFAULT_EDID, Guest, GuestError, uboot, wait_for
from vm.displaypath import display_path
from vm.edid import U_BOOT_EDID
from vm.fdt import Tree
from vm.realboards import real_board
from vm.reports import Register

# Of the PHY's line driver at 148.5 MHz. U-Boot's is 0x28D.
ROCKCHIPS_LEVEL = 0x209

# Quotes, a backslash and a semicolon all mean something to U-Boot.
AWKWARD = r'note="a\b; $c"'


def shows_its_console(guest, loader):
    """Has U-Boot clear the screen and print a line. Returns the signal, once that line is there."""

    def lit_rows():
        screen = guest.screenshot()
        return {y // 16 for y in range(screen.height) for x in range(32) if any(screen.pixel(x, y))}

    loader.run("cls; echo; echo; echo Here")
    # The line and the prompt, in a font of 16 rows.
    wait_for(lit_rows, {2, 3}.__eq__)
    return guest.model.signal()


@pytest.fixture(scope="module")
def booted(driver):
    """Gives the display in Linux, and the signal that U-Boot sent."""
    signals = []
    with Guest(
        uboot.BOARD,
        driver,
        U_BOOT_EDID.read_bytes(),
        # Otherwise Linux turns the controller off, and so resets it, before a module can load.
        cmdline=f"pd_ignore_unused {AWKWARD}",
        boot="u-boot",
        at_prompt=lambda *both: signals.append(shows_its_console(*both)),
    ) as guest:
        yield Display(guest), *signals
        guest.check_log()
        assert (guest.model.unclocked_accesses(), guest.model.iommu_faults()) == (0, 0)


def test_u_boots_console_reaches_the_monitor_from_the_little_vop(booted):
    _, signal = booted
    assert (signal.reason, signal.size, signal.hdmi, signal.port) == (None, (1920, 1080), True, 1)


def test_linux_gets_its_command_line_unchanged(booted):
    display, _ = booted
    assert AWKWARD in display.run("cat /proc/cmdline")


def test_the_driver_takes_the_picture_over(booted, driver):
    display, _ = booted
    signal = display.model.wait_for_picture()
    assert (signal.size, signal.avi[3]) == ((1920, 1080), 16)
    # The clock framework leaves a PLL alone that has the right rate, so U-Boot's dividers stay.
    assert "jitter" in signal.blemish
    assert display.model.registers()[Register("phy", 0x0E)] == ROCKCHIPS_LEVEL
    assert display.bound_module() == MODULES[driver]
    draw_on_the_console(display)


@pytest.mark.c_fails("it leaves the channel status off, as U-Boot has it")
def test_the_tv_has_sound(booted, driver):
    display, _ = booted
    display.run(f"modprobe -a {CARD_MODULES} {CODEC_MODULES[driver]}")
    wait_for(lambda: display.run("ls /dev/snd"), lambda nodes: "pcmC0D0p" in nodes)
    with playing(display) as audio:
        assert (audio.rate_hz, audio.channels, audio.n) == (48000, 2, 6144)


class Seen(Exception):
    """Ends a guest before Linux starts."""


def signal_of_u_boot(edid):
    def stop(guest, _):
        raise Seen(guest.model.signal())

    with pytest.raises(Seen) as seen, Guest(uboot.BOARD, None, edid, boot="u-boot", at_prompt=stop):
        pass
    return seen.value.args[0]


def test_a_dvi_monitor_gets_a_picture_from_a_pll_that_divides_its_reference():
    signal = signal_of_u_boot(monitors.edid("DVI", [monitors.XGA]))
    assert (signal.reason, signal.size, signal.hdmi) == (None, (1024, 768), False)


def test_a_monitor_that_prefers_a_scrambled_mode_gets_none():
    signal = signal_of_u_boot(DEFAULT_EDID.read_bytes())
    assert signal.tmds_hz > 340_000_000
    assert (signal.scrambled, signal.reason) == (False, "phy-settings")


def test_only_the_status_of_nodes_off_the_display_path_is_changed():
    program, blob = uboot.debians_image()
    image = uboot.fitted_image()
    assert image.startswith(program)
    before, after = Tree(blob), Tree(image[len(program) :])
    assert list(before.by_path) == list(after.by_path)
    changed = [it for it in before.nodes if it.properties != after.by_path[it.path].properties]
    assert changed
    on_the_path = display_path(real_board(uboot.BOARD).tree)
    for node in changed:
        assert after.by_path[node.path].properties == node.properties | {"status": b"disabled\0"}
        assert not any(it.is_compatible(*node.strings("compatible")) for it in on_the_path)


@pytest.mark.parametrize(
    ("board", "boot", "message"),
    [(uboot.BOARD, "grub", "unknown boot loader 'grub'"), ("rk3568", "u-boot", uboot.BOARD)],
)
def test_another_loader_or_board_is_refused(board, boot, message):
    with pytest.raises(GuestError, match=message):
        Guest(board, boot=boot)
    variables = os.environ | {"BOARD": board, "BOOT": boot}
    made = subprocess.run(["make", "run"], cwd=TOP, env=variables, capture_output=True, text=True)
    assert made.returncode
    assert message in made.stderr
