# SPDX-License-Identifier: GPL-2.0
"""Random episodes on a real board of each SoC, or the sequences of SEQUENCE=."""

import os
import re

import pytest

from board.real import EXAMPLES
from suites.sequences.episodes import draw_episode
from suites.sequences.events import parse
from suites.sequences.runner import play_all
from suites.sequences.situation import calmed

SEQUENCE = os.environ.get("SEQUENCE", "").strip()


def seeds():
    text = os.environ.get("SEEDS") or "0-299"
    bounds = re.fullmatch(r"(\d+)(?:-(\d+))?", text)
    if not bounds or not (chosen := range(int(bounds[1]), int(bounds[2] or bounds[1]) + 1)):
        pytest.fail(f"SEEDS={text} is neither a number nor a range such as 300-599", pytrace=False)
    return chosen


if SEQUENCE:

    def test_the_given_sequences_end_well(record_property):
        try:
            episodes = [calmed(parse(line)) for line in SEQUENCE.splitlines()]
        except ValueError as error:
            raise pytest.fail.Exception(f"SEQUENCE: {error}", pytrace=False) from None
        results = play_all(episodes)
        record_property("figure", str(results))
        assert results.failed == 0, results.report()

else:

    def test_every_episode_ends_well(soc, record_property):
        results = play_all(draw_episode(EXAMPLES[soc], seed) for seed in seeds())
        record_property("figure", f"{EXAMPLES[soc]}: {results}")
        assert results.failed == 0, results.report()
