# SPDX-License-Identifier: GPL-2.0
"""A controller in an unknown state, and rules of the silicon that the C driver does not show."""

import pytest

from board import monitors, pictures, report
from board.display import CARD_MODULES, CODEC_MODULES, NO_CONSOLE
from board.programs import program
from suites.board.test_silicon import LONG_VBLANK
from suites.tv.test_sound import playing
from vm import PhyI2cStatus, wait_for

pytestmark = pytest.mark.usefixtures("needs_our_driver")


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=monitors.TV, patched=False) as display:
        display.run(f"modprobe -a {CARD_MODULES} {CODEC_MODULES['rust']}")
        yield display


def rebind(display, meanwhile):
    driver = display.unbind(blank=True)
    meanwhile()
    assert display.bind(driver)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_picture_and_sound_come_whatever_the_registers_held(display, seed):
    def spoil():
        display.model.scramble_registers(seed)
        display.model.leave_muted()

    rebind(display, spoil)
    signal = display.model.wait_for_picture()
    assert (signal.size, signal.blemish, signal.hdr) == ((1280, 720), None, None)
    wait_for(lambda: display.run("ls /dev/snd"), lambda nodes: "pcmC0D0p" in nodes)
    with playing(display) as audio:
        assert (audio.rate_hz, audio.channel_status[:7]) == (48000, bytes(7))


@pytest.mark.parametrize("status", [PhyI2cStatus.ALSO_ERROR, PhyI2cStatus.NONE], ids=str)
def test_only_the_lock_tells_whether_the_phy_has_started(display, status):
    display.model.set_phy_i2c_status(status)
    try:
        display.run("cd /sys/class/graphics/fb0; echo 4 >blank; echo 0 >blank")
        display.model.wait_for_picture()
    finally:
        display.model.set_phy_i2c_status(PhyI2cStatus.NORMAL)


def test_a_screen_without_an_edid_gets_a_picture_on_an_unpatched_kernel(display):
    rebind(display, lambda: display.model.plug(bytes(128)))
    expected = {"rk3399": (1024, 768), "rk3568": (1280, 720)}[display.soc]
    assert display.model.wait_for_picture().size == expected


def test_a_mode_beyond_an_unconfirmed_limit_is_kept_if_no_other_is_left(display):
    rom = monitors.edid("Headset", [LONG_VBLANK])
    display.model.set("wide-vblank", 1)
    since = len(display.guest.console())
    rebind(display, lambda: display.model.plug(rom))
    assert display.model.wait_for_picture().size == (1280, 500)
    (warning,) = report.log_since(display, since)
    assert warning.endswith("the limit is 255 (not confirmed on silicon)")
    kernels = report.of_kernel(display)
    assert warning.removeprefix("the mode ") in report.values(kernels, "warning")
    tools = report.of_tool(rom, "--board", display.soc)
    assert report.comparable(kernels) == report.comparable(tools)
    with display.showing("1280x500", 57.47) as signal:
        assert signal.reason is None


def test_the_signal_returns_within_100_ms_of_the_clock_ratio(boot):
    mode = pictures.Modeline(594_000, (640, 688, 720, 4400), (480, 483, 488, 700))
    files = program("drm-set-modes")
    with boot(edid=monitors.TV, cmdline=NO_CONSOLE, files=files, icount=True) as display:
        display.probe()
        assert pictures.set_modes(display, [mode])[0] == [0]
        assert 1000 <= display.model.ratio_to_signal_us() <= 100_000
        assert display.model.ratio_changed_live() == 0
