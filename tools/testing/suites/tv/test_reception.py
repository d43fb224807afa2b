# SPDX-License-Identifier: GPL-2.0
"""The monitor as the judge of the signal: its SCDC in debugfs, and `bring-up.sh --test`."""

import re
from pathlib import Path

import pytest

from board import monitors, report
from board.display import NO_CONSOLE
from board.monitors import Timing
from commands import TOP
from vm import wait_for
from vm.kernel import DEBUG

pytestmark = pytest.mark.usefixtures("needs_our_driver")

SCDC = Path(report.REPORT).with_name("scdc")


@pytest.fixture(scope="module", params=[(), ("ddc-i2c-bus",)], ids=["own master", "ddc-i2c-bus"])
def shared(boot, request):
    with boot(edid=monitors.TV, cmdline=NO_CONSOLE, variations=request.param) as display:
        yield display


def test_the_file_shows_the_clock_the_locks_and_the_errors_since_the_last_read(display):
    def read():
        return display.run(f"cat {SCDC}").splitlines()

    good = ["clock:  detected", *(f"lane {lane}: locked, 0 errors" for lane in range(3))]
    display.connect(monitors.TV)
    assert read()[:2] == ["clock:  not detected", "lane 0: not locked, no count"]
    with display.showing("1280x720", 60):
        assert read() == good

        display.model.set_cable(errors_per_frame=100)
        start = display.model.signal().frames
        wait_for(display.model.signal, lambda signal: signal.frames > start + 2)
        display.model.set_cable()
        first, *others = (int(line.split()[3]) for line in read()[1:])
        assert first >= 300
        assert others == [min(2 * first, 32767), min(3 * first, 32767)]
        assert read() == good

        display.model.set_cable(lost_lanes=0b010)
        assert read() == [*good[:2], "lane 1: not locked, no count", good[3]]
        display.model.set_cable()

    display.model.standby()
    assert read() == ["the monitor's SCDC does not answer"]
    display.model.wake()
    display.connect(monitors.HDMI_720P)
    assert read() == ["the monitor has no SCDC"]


def test_the_bring_up_test_tells_good_modes_from_bad_and_restores_the_screen(boot):
    # High rates make the test short, but the debug kernel misses page flips at them.
    height, rates = (950, [50, 62.5]) if DEBUG else (200, [200, 250])
    timings = [
        Timing(khz, (320, 48, 32, total - 400), (height, 3, 5, 42))
        for khz, total in ((74_250, 1485), (148_500, 2376))
    ]
    monitor = monitors.edid(
        "Two modes", timings, monitors.cta(monitors.hdmi(), monitors.hdmi_forum())
    )
    files = {"/bring-up.sh": TOP / "tools/bring-up.sh"}

    def table():
        result = display.guest.run("sh /bring-up.sh --test", check=False)
        rows = re.findall(rf"(?m)^320x{height} +(\S+) +(\S+) +(\S+) +(.*)", result.output)
        assert [row[0] for row in rows] == ["74.250", "148.500"], result
        assert [row[1] for row in rows] == [f"{rate:.2f}" for rate in rates]
        assert [float(row[2]) for row in rows] == pytest.approx(rates, rel=1e-3)
        return result.status, [" ".join(row[3].split()) for row in rows]

    # With the guest's time counted in instructions, a busy host costs no frames.
    with boot(edid=monitor, files=files, icount=True) as display:
        before = display.model.wait_for_picture()
        assert table() == (0, ["yes yyy 0/0/0 ok"] * 2)
        assert display.model.wait_for_picture() == before
        assert display.run("cat /sys/class/tty/tty0/active") == "tty1"

        display.model.set_cable(above_khz=100_000, errors_per_frame=1000)
        assert table() == (1, ["yes yyy 0/0/0 ok", "yes yyy 32767/32767/32767 character errors"])
        display.model.set_cable(above_khz=100_000, lost_lanes=0b100)
        assert table() == (1, ["yes yyy 0/0/0 ok", "yes yyn 0/0/? no lock"])

        display.model.unplug()
        wait_for(display.status, "disconnected".__eq__)
        assert "no HDMI monitor" in display.guest.run("sh /bring-up.sh --test", check=False).output
