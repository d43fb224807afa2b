# SPDX-License-Identifier: GPL-2.0
"""Shares episodes out among guests, which run side by side since they mostly wait."""

import os
import time
from collections import deque
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field

from vm import GuestError

from .events import Episode, Setup
from .judge import REMARKS, judge_log, judge_outcome
from .stage import DEBUGFS, Stage, staged

GUESTS = 4 * min(int(os.environ.get("JOBS") or os.cpu_count() or 1), 4)


@dataclass
class Outcome:
    episode: Episode
    failure: str | None = None
    judged_program: bool = False
    """Whether a program still held a mode that the last monitor lists."""

    def __str__(self) -> str:
        seed = "" if self.episode.seed is None else f"Seed {self.episode.seed}: "
        return f"{seed}{self.failure}\nmake test SUITE=sequences SEQUENCE='{self.episode}'\n"


@dataclass
class Results:
    outcomes: list[Outcome] = field(default_factory=list, repr=False)
    seconds: float = 0

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.failure]

    @property
    def failed(self) -> int:
        return len(self.failures)

    def __str__(self) -> str:
        events = [event for it in self.outcomes for event in it.episode.events]
        return (
            f"{len(self.outcomes)} episodes of {sum(it.verb != 'wait' for it in events)} events in "
            f"{self.seconds:.0f} s; {sum(it.judged_program for it in self.outcomes)} ended with a "
            f"program's picture, and {self.failed} failed"
        )

    def report(self) -> str:
        return "\n".join(map(str, (self, "", *self.failures)))


def _evidence(stage: Stage, since: int) -> str:
    log = stage.guest.console()[since:].splitlines()
    lines = [line for line in log if not REMARKS.search(line)][:40]
    if not stage.situation.asleep:
        with suppress(GuestError):
            lines += stage.display.run(f"grep -E '^(link|edid|status):' {DEBUGFS}/probe").split(
                "\n"
            )
    return "".join(f"\n    {line}" for line in lines)


def play(stage: Stage, episode: Episode) -> Outcome:
    """After a failure the stage is in no known state."""
    since = len(stage.guest.console())
    try:
        for event in episode.events:
            stage.perform(event)
        judged_program = judge_outcome(stage)
        # What an unbind brings to light belongs to this episode, and not to the next.
        stage.unbind()
        judge_log(stage, episode.events)
    except (AssertionError, GuestError) as error:
        return Outcome(episode, f"{error}{_evidence(stage, since)}")
    return Outcome(episode, judged_program=judged_program)


def _work(waiting: deque[Episode], outcomes: list[Outcome]) -> None:
    booted: Setup | None = None
    with ExitStack() as guest:
        while True:
            try:
                episode = waiting.popleft()
            except IndexError:
                return
            if episode.setup != booted:
                guest.close()
                stage, booted = guest.enter_context(staged(episode.setup)), episode.setup
            outcomes.append(outcome := play(stage, episode))
            if outcome.failure:
                # Told of a failure, a guest of the debug suite does not go on to look for leaks.
                guest.__exit__(AssertionError, AssertionError(), None)
                booted = None


def play_all(episodes: Iterable[Episode], guests: int = GUESTS) -> Results:
    waiting = deque(sorted(episodes, key=lambda episode: episode.setup))
    results, start = Results(), time.monotonic()
    with ThreadPoolExecutor(guests) as pool:
        try:
            for worker in [pool.submit(_work, waiting, results.outcomes) for _ in range(guests)]:
                worker.result()
        finally:
            waiting.clear()
    results.seconds = time.monotonic() - start
    return results
