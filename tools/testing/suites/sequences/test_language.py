# SPDX-License-Identifier: GPL-2.0
"""What is drawn from the seeds, and its text. No guest runs here."""

from collections import Counter

import pytest

from suites.sequences.episodes import draw_episode
from suites.sequences.events import INSIDE, OUTSIDE, parse
from suites.sequences.situation import calmed

EPISODES = [draw_episode("rk3568-rock-3a", seed) for seed in range(300)]


def test_a_seed_always_gives_the_same_episode_and_no_two_give_one():
    assert draw_episode("rk3568-rock-3a", 7) == EPISODES[7]
    assert len(set(map(str, EPISODES))) == len(EPISODES)


def test_the_text_of_an_episode_replays_it_with_nothing_added():
    for episode in EPISODES:
        again = calmed(parse(str(episode)))
        assert (again.setup, again.events) == (episode.setup, episode.events)


def test_each_kind_of_event_comes_many_times():
    counts = Counter(event.verb for episode in EPISODES for event in episode.events)
    assert [verb for verb in OUTSIDE | INSIDE if counts[verb] < 5] == []


def test_a_sequence_that_ends_in_trouble_is_calmed():
    text = "b: start dvi; override tv; force off; fail nak; unplug; suspend"
    ending = "resume; force detect; override none; mend; plug dvi"
    assert str(calmed(parse(text))) == f"{text}; {ending}"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("start tv", "has the form"),
        ("b: plug tv", "'plug tv' cannot come here"),
        ("b: start tv; suspend; hold 480p", "'hold 480p' cannot come here"),
        ("b: start tv; resume", "'resume' cannot come here"),
        ("b: start tv; swap dvi", "'swap dvi' does not have the form"),
        ("b: start tv; set format=411", "'set format=411' does not have the form"),
    ],
)
def test_a_bad_sequence_is_refused_with_the_event_that_is_wrong(text, complaint):
    with pytest.raises(ValueError, match=complaint):
        parse(text)
