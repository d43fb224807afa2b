# SPDX-License-Identifier: GPL-2.0
"""A sample of the suite "sequences", and a fault that it has found."""

import pytest

from board import monitors
from board.display import CONNECTOR
from board.real import EXAMPLES
from suites.sequences.episodes import draw_episode
from suites.sequences.runner import play_all
from vm import wait_for
from vm.kernel import SLOWDOWN

NO_MODE = ("no-source", "domain-off")


@pytest.mark.usefixtures("needs_our_driver")
def test_picture_and_sound_are_back_after_random_events():
    results = play_all(draw_episode(board, seed) for board in EXAMPLES.values() for seed in (0, 1))
    assert results.failed == 0, results.report()


@pytest.mark.usefixtures("needs_our_driver")
def test_the_console_follows_a_forced_status_at_once(boot):
    with boot(edid=monitors.HDMI_720P) as display:
        display.model.set("ddc-byte-us", 90)
        for _ in range(5):
            display.run(f"cd {CONNECTOR}; echo off >status")
            wait_for(display.model.signal, lambda signal: signal.reason in NO_MODE, 3 * SLOWDOWN)
            # The C poll worker is to send the first probe's event, and finds the lock taken.
            display.run(f"cd {CONNECTOR}; for _ in 1 2 3; do echo detect; done >status")
            display.model.wait_for_picture(3 * SLOWDOWN)
