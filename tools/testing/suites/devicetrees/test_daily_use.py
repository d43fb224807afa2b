# SPDX-License-Identifier: GPL-2.0
"""Hotplug, sound, CEC, suspend and rebinding on one real board of each SoC."""

import struct
import time
from contextlib import contextmanager

import pytest

from board import monitors
from board.display import CARD_MODULES, CODEC_MODULES, MODULES
from board.real import EXAMPLES, draw_on_the_console
from suites.tv.test_cec import become_a_player
from suites.tv.test_sound import aplay, playing
from vm import Bursts, GuestError, wait_for

CLOCK_DISABLE = 0x4001


@pytest.fixture(scope="module")
def shared(boot, soc, driver):
    with boot(board=EXAMPLES[soc], edid=monitors.TV) as display:
        display.run(f"modprobe -a {CARD_MODULES} {CODEC_MODULES[driver]}")
        yield display


@pytest.fixture
def tv(display):
    display.connect(monitors.TV)
    display.model.wait_for_picture()
    wait_for(lambda: display.run("ls /dev/snd"), lambda nodes: "pcmC0D0p" in nodes)
    return display


@contextmanager
def powered_down(display):
    with display.guest.asleep():
        wait_for(display.model.signal, lambda signal: "controller's domain" in signal.detail)
        yield


def assert_cec_works(display):
    become_a_player(display)
    assert "name: TV" in display.run("cec-ctl --to 0 --give-osd-name")


def test_the_kernel_follows_the_cable(tv):
    with tv.uevents() as events:
        assert tv.connect(monitors.FOUR_BLOCKS).modes[0].name == "1280x720"
        assert tv.edid() == monitors.FOUR_BLOCKS
        wait_for(events, lambda count: count >= 2)
    with tv.showing("1920x1080", 60) as signal:
        assert (signal.reason, signal.size) == (None, (1920, 1080))


def test_a_monitor_is_noticed_while_the_output_is_off(tv):
    tv.run("echo 4 >/sys/class/graphics/fb0/blank")
    wait_for(tv.model.signal, lambda signal: signal.reason in ("no-source", "domain-off"))
    assert tv.connect(monitors.HDMI_1080P).modes[0].name == "1920x1080"
    tv.run("echo 0 >/sys/class/graphics/fb0/blank")
    tv.model.wait_for_picture()
    draw_on_the_console(tv)


@pytest.mark.usefixtures("needs_our_driver")
@pytest.mark.parametrize("behaviour", [Bursts.NAK, Bursts.REPEAT], ids=lambda it: it.name)
def test_a_monitor_that_mishandles_long_reads_is_read_on_either_kind_of_bus(display, behaviour):
    display.model.set_bursts(behaviour)
    display.connect(monitors.FOUR_BLOCKS)
    assert display.edid() == monitors.FOUR_BLOCKS


def test_4k_at_60_hz_is_scrambled_before_and_after_a_suspend(tv):
    with tv.showing("3840x2160", 60) as signal:
        assert (signal.reason, signal.scrambled) == (None, True)
        with powered_down(tv):
            tv.model.forget_scdc()
        assert tv.model.wait_for_picture() == signal


def test_the_tv_hears_what_is_played(tv):
    samples = list(range(-4000, 4000))
    tv.guest.write("/run/sound", struct.pack(f"<{len(samples)}h", *samples))
    tv.model.take_samples()
    tv.run(f"{aplay()} /run/sound")
    assert tv.model.take_samples()[: len(samples)] == [sample << 16 for sample in samples]


def test_the_tv_answers_over_cec(tv):
    assert_cec_works(tv)


def test_picture_cec_and_hotplug_are_back_after_a_suspend(tv):
    become_a_player(tv)
    with powered_down(tv):
        pass
    tv.model.wait_for_picture()
    draw_on_the_console(tv)
    assert_cec_works(tv)
    assert tv.connect(monitors.HDMI_1080P).modes[0].name == "1920x1080"


@pytest.mark.c_fails("it does not set the sampler up again")
@pytest.mark.parametrize("channels", [2, 6])
def test_sound_goes_on_after_a_suspend(tv, channels):
    with playing(tv, channels=channels) as sound:
        with powered_down(tv):
            pass
        assert wait_for(tv.model.audio, lambda audio: audio.reason is None) == sound


@pytest.mark.c_fails("it notices a swap in the first suspend, but not in a later one")
def test_a_monitor_swapped_while_the_domains_are_off_is_noticed_each_time(tv):
    for _ in range(2):
        tv.connect(monitors.TV)
        tv.model.wait_for_picture()
        with powered_down(tv):
            tv.model.swap(monitors.HDMI_720P)
        wait_for(tv.edid, monitors.HDMI_720P.__eq__)
        tv.model.wait_for_picture()


@pytest.mark.c_fails("it sends what the CEC core gives it, even in a suspend")
def test_cec_leaves_the_registers_alone_while_the_domain_is_off(boot, soc):
    with boot(board=EXAMPLES[soc], edid=monitors.TV) as display:
        display.model.wait_for_picture()
        become_a_player(display)
        # Without its clock the engine finishes nothing, as on a busy wire. The CEC core's thread is
        # not frozen, and moves on to the next message every 2.1 s.
        display.poke_hdmi((CLOCK_DISABLE, display.peek(display.hdmi_address(CLOCK_DISABLE)) | 0x20))
        display.run(f"cec-ctl --non-blocking --to 0 {'--image-view-on ' * 12}")
        with powered_down(display):
            time.sleep(5)
        assert display.model.unclocked_accesses() == 0
        wait_for(display.model.take_cec, lambda heard: bytes([0x40, 0x04]) in heard)


def test_unbinding_takes_the_power_away_and_binding_brings_all_back(tv, soc, driver):
    # On RK3568 the VOP keeps the domain on. On this RK3399 board the supplies are always on.
    loss = {"rk3399": "the controller's domain", "rk3568": "avdd-0v9 is off"}[soc]
    for _ in range(3):
        directory = tv.unbind()
        wait_for(tv.model.signal, lambda signal: signal.detail.startswith(loss))
        assert tv.bind(directory)
        tv.model.wait_for_picture()
    assert tv.bound_module() == MODULES[driver]
    draw_on_the_console(tv)
    assert_cec_works(tv)
    wait_for(lambda: tv.run("ls /dev/snd"), lambda nodes: "pcmC0D0p" in nodes)
    with playing(tv) as sound:
        assert sound.rate_hz == 48000


@pytest.mark.usefixtures("needs_our_driver")
def test_rebinding_under_a_client_without_a_frame_buffer(tv):
    directory = tv.run(f"readlink -f {tv.device_path}/driver")
    tv.take_down(f"""
        set -e -- /dev/dri/card*; exec 4<$1
        echo {tv.device} >{directory}/unbind
        echo {tv.device} >{directory}/bind""")
    tv.model.wait_for_picture()
    draw_on_the_console(tv)


@pytest.mark.xfail(
    reason="rockchip-drm frees its IOMMU domain under the buffer", raises=GuestError, strict=True
)
def test_unbinding_under_a_client_with_a_frame_buffer(boot, soc):
    with boot(board=EXAMPLES[soc], edid=monitors.HDMI_720P) as display:
        display.model.wait_for_picture()
        with display.showing("1280x720", 60):
            display.unbind()


def test_the_driver_waits_for_a_pmic_that_comes_after_it(boot, soc, driver):
    with boot(board=EXAMPLES[soc], driver=None, edid=monitors.HDMI_720P) as display:
        display.guest.load_driver(driver, providers=False)
        for provider in ("display_connector", "fixed", "rk808_regulator", "rk8xx_i2c", "i2c_rk3x"):
            assert not display.exists()
            display.run(f"modprobe {provider}")
        display.model.wait_for_picture()
        assert (display.bound_module(), display.complaints()) == (MODULES[driver], [])


@pytest.mark.parametrize("soc", ["rk3568"], indirect=True)
def test_hpd_is_followed_where_the_connector_names_the_ddc_bus_too(boot):
    with boot(board="rk3566-anbernic-rg353p", edid=monitors.HDMI_720P) as display:
        display.model.wait_for_picture()
        assert display.connect(monitors.FOUR_BLOCKS).status == "connected"
        assert display.edid() == monitors.FOUR_BLOCKS
        # The ROM still answers, which is all that the connector's own driver would look at.
        display.model.set_hpd(False)
        wait_for(lambda: display.probe().status, "disconnected".__eq__)
