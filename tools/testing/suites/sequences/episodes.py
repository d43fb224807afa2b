# SPDX-License-Identifier: GPL-2.0
"""Draws an episode from a seed."""

import random
from collections.abc import Mapping

from .events import OUTSIDE, SETTINGS, Episode, Event, Setup, event
from .screens import MODES, SCREENS
from .situation import Situation

WEIGHTS = {
    **{"plug": 7, "unplug": 5, "swap": 10, "pulse": 3, "bounce": 2, "standby": 6, "wake": 5},
    **{"fail": 7, "bursts": 1, "stick": 1, "deaf": 2, "coy": 1, "forget": 1, "mend": 5},
    **{"force": 6, "override": 5, "strict": 4, "probe": 3, "hold": 12, "set": 7, "exit": 4},
    **{"blank": 3, "unblank": 5, "play": 5, "stop": 1, "rebind": 2, "suspend": 6},
}

# These lie on both sides of the driver's own times for HPD, retries and scrambling.
PAUSES_MS = {0: 10, 10: 3, 40: 3, 100: 3, 300: 3, 600: 1, 900: 2, 2500: 0.3}
PULSES_MS = {1: 1, 20: 2, 100: 4, 400: 2, 720: 1, 900: 1}


class _Author:
    def __init__(self, dice: random.Random) -> None:
        self.dice = dice
        self.events: list[Event] = []
        self.now = Situation()
        # Faults hide where a few kinds of event meet again and again, so each episode has its own.
        self.weights = {verb: it * dice.choice((0.2, 1, 1, 4)) for verb, it in WEIGHTS.items()}
        self.screens = ["tv", *dice.sample(list(SCREENS), 2)]

    def draw(self, weights: Mapping[int, float]) -> int:
        return self.dice.choices(list(weights), list(weights.values()))[0]

    def add(self, text: str) -> None:
        self.events.append(event(text))
        self.now.note(self.events[-1])

    def add_with_pause(self, text: str) -> None:
        if pause := self.draw(PAUSES_MS):
            self.add(f"wait {pause}")
        self.add(text)

    def makes_sense(self, verb: str) -> bool:
        now = self.now
        needs = {
            **dict.fromkeys(("unplug", "swap", "pulse", "bounce", "standby"), now.plugged),
            **{"wake": now.standby, "mend": now.faulty, "exit": now.holding},
            **{"unblank": now.blanked, "stop": now.playing},
        }
        return needs.get(verb, True) and (verb in OUTSIDE or not now.asleep)

    def words_for(self, verb: str) -> list[object]:
        dice, now = self.dice, self.now
        match verb:
            case "plug":
                return [dice.choice(self.screens)]
            case "swap":
                return [dice.choice(self.screens), self.draw(PULSES_MS)]
            case "pulse":
                return [self.draw(PULSES_MS)]
            case "bounce":
                return [dice.randint(2, 12)]
            case "standby":
                return [line for line in ("hpd", "sense", "ddc") if dice.random() < 0.55]
            case "fail":
                kind = dice.choice(("nak", "nak", "hang", "garble"))
                # Two wrong bits in the middle of a block can pass its checksum unseen.
                is_late = kind != "garble" and dice.random() < 0.3
                after = ["after", dice.choice((1, 2, 3, 10, 20, 40))] * is_late
                return [kind, dice.choice(("", "", "", 1, 2, 5, 20)), *after]
            case "bursts":
                return [dice.choice(("nak", "repeat"))]
            case "deaf":
                return [dice.choice((300, 1500, 5000))]
            case "force":
                return [
                    dice.choice([it for it in ("on", "on", "off", "detect") if it != now.force])
                ]
            case "override":
                return [dice.choice([*SCREENS, *self.screens, *["none"] * 6 * bool(now.override)])]
            case "strict":
                return ["off" if now.strict else "on"]
            case "hold":
                # Most of what can go wrong needs a fast mode, and those are listed last.
                listed = now.described.lists()
                mode = dice.choice(dice.choice((listed[-1:], listed[-2:], listed, list(MODES))))
                return [mode, *dice.sample(SETTINGS, dice.choice((0, 0, 1, 2)))]
            case "set":
                return [dice.choice(SETTINGS[:5]), *dice.sample(SETTINGS[5:], dice.randint(0, 2))]
            case "play":
                return [dice.choice((2, 4, 6, 8)), dice.choice((32000, 44100, 48000, 96000))]
            case "rebind":
                return [dice.choice(("", dice.randint(1, 999)))]
        return []

    def add_any(self) -> None:
        verbs = [verb for verb in self.weights if self.makes_sense(verb)]
        (verb,) = self.dice.choices(verbs, [self.weights[verb] for verb in verbs])
        self.add_with_pause(" ".join(map(str, (verb, *self.words_for(verb)))))
        if verb == "suspend":
            for _ in range(self.dice.randint(0, 2)):
                self.add_any()
            self.add("resume")

    def calm_down(self) -> None:
        if self.now.force == "on" and self.dice.random() < 0.4:
            self.add_with_pause("force detect")
        if self.now.override and self.dice.random() < 0.3:
            self.add_with_pause("override none")
        # Coming back to the first monitor lets a program's mode be one that is listed again.
        if self.now.screen.name != "tv" and self.now.holding and self.dice.random() < 0.4:
            self.add_with_pause("plug tv")
        while needed := self.now.calming():
            self.add_with_pause(str(self.dice.choice(needed)))


def draw_episode(board: str, seed: int) -> Episode:
    author = _Author(random.Random(f"{board} {seed}"))
    author.add(f"start {author.dice.choice([*author.screens * 2, 'tv', 'tv', 'nothing'])}")
    for _ in range(author.dice.randint(5, 12)):
        author.add_any()
    author.calm_down()
    return Episode(Setup(board, stock=seed % 4 == 3), tuple(author.events), seed)
