# SPDX-License-Identifier: GPL-2.0
"""Binding and unbinding, on sound boards and on broken ones."""

import errno
import re

import pytest

from board import monitors
from board.display import MODULES
from vm import Variation

ROUNDS = 50


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=monitors.HDMI_720P) as display:
        yield display


def assert_released(display):
    clocks = display.model.clocks()
    assert not display.exists()
    assert (clocks.iahb, clocks.isfr, clocks.cec) == (False, False, False)
    assert display.regulator_users() == 0
    assert display.device not in display.run("cat /proc/interrupts")


def assert_one_complaint(display, driver, since=0):
    complaints = display.complaints(since)
    assert complaints
    # The C driver's layers each add a line, and the driver core one for any error but ENODEV.
    own = [line for line in complaints if not line.startswith("probe with driver")]
    assert driver == "c" or len(own) == 1, complaints


def test_unbinding_releases_everything(display):
    assert display.regulator_users() == 2
    directory = display.unbind()
    try:
        assert_released(display)
        assert display.model.signal().reason == "no-source"
    finally:
        assert display.bind(directory)
    display.model.wait_for_picture()


@pytest.mark.parametrize("identity", ["product-id", "phy-type"])
def test_unknown_hardware_is_refused(display, driver, identity):
    directory, good = display.unbind(), display.model.get(identity)
    since = len(display.guest.console())
    display.model.set(identity, 0x55)
    try:
        display.bind(directory)
        assert_one_complaint(display, driver, since)
        assert "55" in display.complaints(since)[0]
        assert_released(display)
    finally:
        display.model.set(identity, good)
        display.guest.run(f"echo {display.device} >{directory}/unbind", check=False)
        assert display.bind(directory)
    display.model.wait_for_picture()


def test_a_phy_that_never_locks_is_reported_and_tried_again(display, driver):
    blank = "echo %d >/sys/class/graphics/fb0/blank"
    display.run(blank % 4)
    since = len(display.guest.console())
    display.model.set_phy_never_locks(True)
    try:
        display.run(blank % 0)
        assert display.model.signal().reason in ("phy-unlocked", "phy-off", "controller-clock")
        assert_one_complaint(display, driver, since)
    finally:
        display.model.set_phy_never_locks(False)
    display.run(f"{blank % 4}; {blank % 0}")
    display.model.wait_for_picture()


def test_many_rounds_of_rebinding_and_reloading(boot, driver):
    with boot(edid=monitors.HDMI_720P) as display:
        directory = display.run(f"readlink -f {display.device_path}/driver")
        unbind, bind = (f"echo {display.device} >{directory}/{file}" for file in ("unbind", "bind"))
        kinds = (
            f"{unbind} && {bind}",
            f"rmmod {MODULES[driver]} && modprobe {MODULES[driver]}",
            f"set -- /dev/dri/card* && exec 4<$1 && {unbind} && {bind}",
        )
        for number in range(ROUNDS):
            display.take_down(kinds[number % len(kinds)])
            assert display.model.wait_for_picture().size == (1280, 720), f"round {number}"
        assert display.bound_module() == MODULES[driver]
        assert display.regulator_users() == 2


def test_the_driver_takes_the_device_over_from_the_c_driver_on_an_unpatched_kernel(boot, driver):
    with boot(driver="c", edid=monitors.HDMI_720P, patched=False) as display:
        if not display.guest.kernel.can_unbind_c_driver:
            pytest.skip("this kernel oopses when its C driver is unbound")
        display.model.wait_for_picture()
        module = MODULES[driver]
        display.run(f"modprobe {module}")
        display.unbind()
        assert display.bind(display.run(f"ls -d /sys/module/{module}/drivers/platform:*hdmi*"))
        assert display.bound_module() == module
        assert display.model.wait_for_picture().size == (1280, 720)


@pytest.mark.parametrize(
    ("flaw", "error"),
    [
        pytest.param("reg-io-width = <2>;", errno.EINVAL, id="register width"),
        pytest.param("/delete-property/ rockchip,grf;", errno.ENODEV, id="no GRF"),
        pytest.param('clock-names = "iahb", "other", "cec";', errno.ENOENT, id="no isfr clock"),
    ],
)
def test_a_bad_device_tree_is_refused_with_the_real_error(boot, driver, flaw, error):
    with boot(edid=monitors.HDMI_720P, variations=[Variation(f"&hdmi {{ {flaw} }};")]) as display:
        assert_one_complaint(display, driver)
        assert re.search(
            rf"failed to bind {display.device} .*: -{error}\b", display.guest.console()
        )
        assert_released(display)
