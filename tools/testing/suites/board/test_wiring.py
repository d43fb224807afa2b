# SPDX-License-Identifier: GPL-2.0
"""Boards that are wired otherwise than the usual one."""

import re

import pytest

from board import monitors
from board.display import MODULES, NO_CONSOLE
from vm import modetest, wait_for
from vm.reports import Register


def test_a_board_that_is_wired_otherwise_in_every_way(boot, soc):
    other_vop = {"rk3399": "vop-little", "rk3568": "video-port-1"}[soc]
    variations = (other_vop, "ddc-i2c-bus", "byte-registers", "no-regulators")
    with boot(edid=monitors.FOUR_BLOCKS, variations=variations) as display:
        assert display.model.wait_for_picture().port == 1
        assert display.edid() == monitors.FOUR_BLOCKS


def test_late_providers_are_waited_for_and_a_stuck_bus_is_freed(boot, driver):
    with boot(
        driver=None, edid=monitors.HDMI_1080P, cmdline=NO_CONSOLE, variations=("unwedge", "phy")
    ) as display:
        display.guest.load_driver(driver, providers=False)
        # The connector node's driver is not waited for.
        for provider in ("pinctrl_single", "fixed", "phy_rockchip_inno_hdmi"):
            assert not display.exists()
            display.run(f"modprobe {provider}")
        wait_for(display.exists)
        assert display.bound_module() == MODULES[driver]
        assert display.complaints() == []

        display.model.take_trace()
        display.model.wedge_ddc()
        assert display.probe().modes[0].name == "1920x1080"
        pins = [
            write.value
            for write in display.model.take_trace()
            if write.register == Register("pins", 0)
        ]
        assert pins == [0, 1]
        with display.showing("1280x720", 60) as signal:
            assert signal.reason is None


@pytest.mark.parametrize("soc", ["rk3399"], indirect=True)
def test_either_vop_can_be_chosen(boot):
    with boot(edid=monitors.HDMI_720P, cmdline=NO_CONSOLE, variations=["both-vops"]) as display:
        listing = display.run("modetest -M rockchip -p")
        ports = set()
        for crtc in re.findall(r"^(\d+)\t\d+\t\(", listing, re.MULTILINE):
            modetest.start(display.guest, f"-F plain -s '{display.probe().id}@{crtc}:#0'")
            ports.add(display.model.wait_for_picture().port)
            modetest.stop(display.guest)
        assert ports == {0, 1}
