# SPDX-License-Identifier: GPL-2.0
"""The shortest sequence for each kind of fault that is known to leave a screen dark."""

from board.real import EXAMPLES
from suites.sequences.events import parse
from suites.sequences.runner import play_all
from suites.sequences.situation import calmed

SEQUENCES = (
    # A property that a program has left behind does not suit the next monitor.
    "start tv; set format=444; swap small-dvi 100",
    # A resume is judged against the monitor from before.
    "start tv; hold 2160p60; swap full-hd 100; wait 300; suspend; swap tv 100; resume",
    "start tv; force on; hold 2160p60; unplug; wait 900; suspend; resume",
    # The TV goes on descrambling.
    "start tv; hold 2160p60; fail nak; exit; wait 300",
    "start tv; hold 2160p60; override hd",
    # A new monitor cannot be read for longer than a few retries last.
    "start tv; fail nak; swap dvi 400; wait 3000",
    # The driver finds registers that it has not set.
    "start tv; rebind 332",
    "start tv; rebind 494",
    # The policy changes under a signal that needs the other one.
    "start early-4k; hold 2160p60; strict on; probe; pulse 100",
    # An interrupt in strict mode overwrites a forced status.
    "start tv; force on; strict on; unplug; wait 100; strict off; plug tv",
    # A suspend makes the I2S controller forget its channels.
    "start tv; play 6 48000; suspend; resume",
)


def test_each_known_sequence_ends_well(soc):
    results = play_all(calmed(parse(f"{EXAMPLES[soc]}: {text}")) for text in SEQUENCES)
    assert results.failed == 0, results.report()
