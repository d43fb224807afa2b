# SPDX-License-Identifier: GPL-2.0
"""What the monitor shows, and how the kernel follows the cable."""

import random
import re

import pytest

from board import monitors
from board.display import CONNECTOR, MODULES
from vm import DdcFault, wait_for

WIDTH, HEIGHT = 1280, 720


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=monitors.HDMI_720P, cmdline="vt.global_cursor_default=0") as display:
        yield display


def test_the_console_is_on_the_monitor_at_boot(display, driver):
    assert display.bound_module() == MODULES[driver]
    signal = display.model.wait_for_picture()
    assert (signal.size, signal.clock_hz, signal.hdmi) == ((WIDTH, HEIGHT), 74_250_000, True)

    # Ten spaces on red, in the console's font of 8 by 16 pixels.
    display.run(r"printf '\033[H\033[2J\033[41m          \033[0m' >/dev/tty1")
    picture = wait_for(display.guest.screenshot, lambda picture: picture.pixel(0, 0)[0] > 160)
    assert picture.pixel(79, 15) == picture.pixel(0, 0)
    assert picture.pixel(80, 15) == picture.pixel(79, 16) == (0, 0, 0)


@pytest.mark.parametrize(
    ("monitor", "is_hdmi", "tolerance"),
    [
        pytest.param(monitors.DVI, False, 0, id="DVI, exactly"),
        pytest.param(monitors.HDMI_720P, True, 1, id="HDMI, through limited range"),
    ],
)
def test_the_picture_equals_the_frame_buffer(display, monitor, is_hdmi, tolerance):
    display.connect(monitor)
    display.run("echo 4 >/sys/class/graphics/fb0/blank; echo 0 >/sys/class/graphics/fb0/blank")
    assert display.model.wait_for_picture().hdmi == is_hdmi

    # A prime number of pixels, so that no two lines are alike.
    tile = random.Random(1).randbytes(4 * 1021)
    display.guest.write("/run/tile", tile)
    copies = WIDTH * HEIGHT * 4 // len(tile) + 1
    display.run(f"cd /run; cat {'tile ' * copies} >frame")
    frame = (tile * copies)[: WIDTH * HEIGHT * 4]

    def worst_error():
        # An older kernel takes a write of exactly one line for no damage.
        display.run(f"dd if=/run/frame of=/dev/fb0 bs={8 * WIDTH} count={HEIGHT // 2}")
        shown = display.guest.screenshot().rgb
        pairs = set()
        for channel in range(3):
            pairs.update(zip(shown[channel::3], frame[2 - channel :: 4], strict=True))
        return max(abs(seen - drawn) for seen, drawn in pairs)

    # The console may still be redrawing itself after the hotplug.
    wait_for(worst_error, lambda error: error <= tolerance)


def test_unplug_and_plug_send_events_and_change_the_modes(display):
    display.connect(monitors.HDMI_720P)
    with display.uevents() as events:
        display.model.unplug()
        wait_for(display.status, "disconnected".__eq__)
        seen = wait_for(events)
        assert display.probe().modes == ()

        display.model.plug(monitors.HDMI_1080P)
        wait_for(events, lambda count: count > seen)
        assert display.status() == "connected"
        assert display.probe().modes[0].name == "1920x1080"
        assert display.edid() == monitors.HDMI_1080P
    display.model.wait_for_picture()


def test_a_swap_sends_an_event_and_changes_the_modes(display):
    display.connect(monitors.HDMI_1080P)
    with display.uevents() as events:
        display.model.set_rx_sense(False)
        display.model.swap(monitors.HDMI_720P, pulse_ms=200)
        display.model.set_rx_sense(True)
        wait_for(events)
        wait_for(display.edid, monitors.HDMI_720P.__eq__)
        assert {mode.name for mode in display.probe().modes} == {"1280x720"}


def test_a_swap_without_a_pulse_is_seen_by_the_next_probe(display):
    display.connect(monitors.HDMI_720P)
    display.model.swap(monitors.HDMI_1080P, pulse_ms=None)
    assert display.probe().modes[0].name == "1920x1080"


@pytest.mark.parametrize(
    "literal",
    [
        pytest.param(0, id="forgiving controller"),
        pytest.param(
            1, id="literal controller", marks=pytest.mark.c_fails("it reads from address 0x30")
        ),
    ],
)
def test_blocks_behind_the_segment_pointer_are_read(display, literal):
    display.model.set("literal-ddc-target", literal)
    assert "1920x1080" in {mode.name for mode in display.connect(monitors.FOUR_BLOCKS).modes}
    assert display.edid() == monitors.FOUR_BLOCKS


def test_sysfs_can_force_the_connector_off_and_release_it(display):
    display.connect(monitors.HDMI_720P)
    force = f"for file in {CONNECTOR}/status; do echo %s >$file; done"
    display.run(force % "off")
    try:
        assert display.status() == "disconnected"
        wait_for(display.model.signal, lambda signal: signal.reason)
    finally:
        display.run(force % "detect")
    assert display.probe().status == "connected"


@pytest.mark.parametrize("fault", [DdcFault.NAK, DdcFault.TIMEOUT])
def test_a_dead_ddc_bus_leaves_a_connector_without_an_edid(display, fault):
    display.model.fail_ddc(fault)
    connector = display.connect(monitors.HDMI_1080P)
    assert connector.status == "connected"
    assert display.edid() == b""
    assert "1920x1080" not in display.mode_names()

    display.model.mend_ddc()
    assert display.probe().modes[0].name == "1920x1080"


def test_pages_flip_at_the_rate_of_the_mode(boot):
    # With instruction counting, the guest's time does not depend on the host's load.
    with boot(edid=monitors.TV, icount=True) as display:
        for refresh in (50, 60):
            mode = display.find_mode("1280x720", refresh)
            output = display.run(
                f"sleep 4 | modetest -M rockchip -F plain,plain -v -s '{mode}@RG16'"
            )
            # The first figure includes the start.
            rates = [float(rate) for rate in re.findall(r"freq: ([\d.]+)Hz", output)][1:]
            assert rates
            assert rates == pytest.approx([refresh] * len(rates), abs=0.05)
