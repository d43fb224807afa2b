# SPDX-License-Identifier: GPL-2.0
"""Plugging, probing, mode setting and unbinding, all at once."""

import random
import time

from board import monitors
from board.display import CONNECTOR
from vm import modetest

OPERATIONS = 1000
LEAST_OF_EACH = 50

# Any of these may fail, as the others pull the device from under it.
RACERS = {
    "probe": f"for file in {CONNECTOR}/status; do echo detect >$file; done; usleep 100000",
    "modeset": 'modetest -M rockchip -F plain -s "HDMI-A-1:640x480@RG16" </dev/null',
    "rebind": "sleep 1; echo $device >$driver/unbind; echo $device >$driver/bind",
}

SMALL = monitors.edid(
    "Small",
    [monitors.Timing(27_000, (640, 16, 96, 108), (480, 10, 2, 33))],
    monitors.cta(monitors.audio(), monitors.hdmi(), tv=True),
)
OTHER = monitors.edid("Other", [monitors.Timing(25_200, (640, 16, 96, 48), (480, 10, 2, 33))])


def test_1000_racing_operations_leave_a_working_display(boot):
    with boot(edid=SMALL, cmdline="rockchip.pll_any_rate=1") as display:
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
