# SPDX-License-Identifier: GPL-2.0
"""cec-ctl talks to the TV."""

import re
import time

import pytest

from board import monitors
from vm import wait_for
from vm.reports import Register

PLAYER = 4

# The engine's mute, its clock, mask and polarity, and its logical addresses.
SET_UP = (0x186, 0x4001, 0x7D02, 0x7D03, 0x7D05, 0x7D06)


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=monitors.television(address=0x2100)) as display:
        become_a_player(display)
        yield display


def become_a_player(display):
    display.run("cec-ctl --playback --osd-name Board")
    wait_for(lambda: addresses(display), lambda both: both[1] == 1 << PLAYER)


def addresses(display):
    """Returns the physical address, and the mask of the logical ones."""
    report = display.run("cec-ctl")
    physical = re.search(r"Physical Address *: (\S+)", report)[1]
    return physical, int(re.search(r"Logical Address Mask *: (\S+)", report)[1], 16)


def test_the_board_claims_an_address_and_announces_where_it_is(display):
    assert addresses(display) == ("2.1.0.0", 1 << PLAYER)
    assert display.model.take_cec()[0] == bytes([0x44])
    assert "phys-addr: 0.0.0.0" in display.run("cec-ctl --to 0 --give-physical-addr")


def test_the_tv_answers_and_nobody_else_does(display):
    assert "name: TV" in display.run("cec-ctl --to 0 --give-osd-name")
    assert "Not Acknowledged" in display.guest.run("cec-ctl --to 5 --poll", check=False).output


def test_the_board_answers_the_tv(display):
    display.model.take_cec()
    display.model.send_cec(bytes([PLAYER, 0x46]))
    assert wait_for(display.model.take_cec) == [bytes([PLAYER << 4, 0x47]) + b"Board"]


def test_the_engine_is_set_up_as_by_the_c_driver(display, boot):
    def engine(board):
        registers = board.model.registers()
        return {offset: registers.get(Register("hdmi", offset), 0) for offset in SET_UP}

    with boot(driver="c", edid=monitors.television(address=0x2100)) as reference:
        become_a_player(reference)
        assert engine(display) == engine(reference)
        assert addresses(display) == addresses(reference)


@pytest.mark.c_fails("it gives up the address as soon as HPD and RX sense are low")
def test_a_short_drop_of_hpd_keeps_the_address(display):
    display.model.take_cec()
    display.model.set_rx_sense(False)
    display.model.pulse_hpd(500)
    display.model.set_rx_sense(True)
    time.sleep(1)
    # An address that had been given up would have been claimed again.
    assert display.model.take_cec() == []
    assert addresses(display) == ("2.1.0.0", 1 << PLAYER)


def test_a_tv_in_standby_that_drops_only_hpd_can_still_be_reached(display):
    display.model.set_hpd(False)
    wait_for(lambda: display.probe().status, "disconnected".__eq__)
    assert addresses(display) == ("2.1.0.0", 1 << PLAYER)


def test_the_board_answers_after_a_suspend(display):
    with display.guest.asleep():
        display.model.lose_power()
    display.model.wait_for_picture()
    wait_for(lambda: addresses(display), ("2.1.0.0", 1 << PLAYER).__eq__)
    assert "name: TV" in display.run("cec-ctl --to 0 --give-osd-name")


def test_the_physical_address_follows_the_cable(display):
    display.model.unplug()
    wait_for(lambda: addresses(display), ("f.f.f.f", 0).__eq__)
    display.model.take_cec()
    display.model.plug(monitors.television(address=0x3000))
    wait_for(lambda: addresses(display), ("3.0.0.0", 1 << PLAYER).__eq__)
    wait_for(display.model.take_cec, lambda heard: bytes.fromhex("4f84300004") in heard)


def test_a_forced_connector_has_a_physical_address(boot):
    with boot(edid=monitors.TV, cmdline="video=HDMI-A-1:D") as display:
        become_a_player(display)
        assert addresses(display)[0] == "1.0.0.0"
