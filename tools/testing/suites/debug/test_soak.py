# SPDX-License-Identifier: GPL-2.0
"""Plugging, probing, mode setting and unbinding, all at once."""

import random
import re
import time
from contextlib import suppress

import pytest

from board import monitors
from board.display import CONNECTOR, NO_CONSOLE, Display
from board.programs import program
from vm import Guest, GuestError, modetest, wait_for

OPERATIONS = 1000
LEAST_OF_EACH = 50

# Any of these may fail, as the others pull the device from under it.
RACERS = {
    "probe": f"for file in {CONNECTOR}/status; do echo detect >$file; done; usleep 100000",
    "modeset": 'modetest -M rockchip -F plain -s "HDMI-A-1:640x480@RG16" </dev/null',
    "rebind": "sleep 1; echo $device >$driver/unbind; echo $device >$driver/bind",
}

# rockchip-drm cleans up its planes and CRTCs while a client's ioctl may hold their locks.
LOCK_IN_USE = re.compile(
    r"WARNING: \S+/drm_modeset_lock\.h:\d+ at drm_(plane|crtc)_cleanup"
    r"((?!end trace).)* vop2?_unbind",
    re.DOTALL,
)

SMALL = monitors.edid(
    "Small",
    [monitors.Timing(27_000, (640, 16, 96, 108), (480, 10, 2, 33))],
    monitors.cta(monitors.audio(), monitors.hdmi(), tv=True),
)
OTHER = monitors.edid("Other", [monitors.Timing(25_200, (640, 16, 96, 48), (480, 10, 2, 33))])


def test_1000_racing_operations_leave_a_working_display(boot):
    with boot(edid=SMALL, cmdline="rockchip.pll_any_rate=1") as display:
        display.guest.excused_fault = LOCK_IN_USE
        driver = display.run(f"readlink -f {display.device_path}/driver")
        for name, step in RACERS.items():
            display.run(f"""
                device={display.device} driver={driver}; : >/run/{name}.count
                (until [ -e /run/stop ]; do {step}; echo >>/run/{name}.count; done
                 touch /run/{name}.done) >/dev/null 2>&1 &""")

        def counts():
            lines = display.run(f"cd /run; wc -l {' '.join(f'{n}.count' for n in RACERS)}")
            return [int(line.split()[0]) for line in lines.splitlines()[:-1]]

        choose, plugs = random.Random(1), 0
        actions = (
            lambda: display.model.plug(SMALL),
            lambda: display.model.plug(SMALL),
            lambda: display.model.swap(OTHER, pulse_ms=choose.choice((5, 200, 800))),
            display.model.unplug,
        )
        while plugs + sum(done := counts()) < OPERATIONS or min(done) < LEAST_OF_EACH:
            choose.choice(actions)()
            plugs += 1
            time.sleep(choose.uniform(0, 0.6))
        display.run("touch /run/stop")
        for name in RACERS:
            display.run(f"until [ -e /run/{name}.done ]; do sleep 1; done")

        print(f"{plugs} plugs,", dict(zip(RACERS, done, strict=True)))
        connector = display.connect(SMALL)
        modetest.start(display.guest, f"-F plain -s '{connector.id}:#0@RG16'")
        assert display.model.wait_for_picture().size == (640, 480)
        modetest.stop(display.guest)


def log_of_an_unbind_under_ioctls():
    files = program("drm-hold-locks")
    with Guest("rk3568", "c", SMALL, NO_CONSOLE, files, cpus=2) as guest:
        display = Display(guest)
        wait_for(display.exists)
        display.run("for i in 1 2 3; do drm-hold-locks >/dev/null 2>&1 & done; sleep 0.5")
        # The kernel does not always survive it.
        with suppress(GuestError):
            display.unbind()
        return guest.console()


def test_the_warning_that_is_excused_comes_with_the_c_driver_too():
    assert any(LOCK_IN_USE.search(log_of_an_unbind_under_ioctls()) for _ in range(20))


def test_no_other_warning_is_excused():
    with Guest("rk3568", None) as guest:
        guest.excused_fault = LOCK_IN_USE
        start = "<1>WARNING: include/drm/drm_modeset_lock.h:114 at drm_plane_cleanup"
        guest.run(f"echo '{start} vop2_unbind, end trace' >/dev/kmsg")
        guest.check_log()
        guest.run(f"echo '{start} component_del, end trace' >/dev/kmsg")
        with pytest.raises(GuestError, match="component_del"):
            guest.check_log()
