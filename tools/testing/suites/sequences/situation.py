# SPDX-License-Identifier: GPL-2.0
"""What a sequence of events has left behind, and what it takes to calm that."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from .events import Episode, Event, event
from .screens import SCREENS, Screen

FAULTS = ("fail", "bursts", "stick", "deaf", "coy")


@dataclass
class Situation:
    """This follows from the events alone. Whether the kernel has refused a program does not."""

    screen: Screen = SCREENS["tv"]
    """The monitor that is connected, or was last."""
    plugged: bool = False
    standby: bool = False
    faulty: bool = False
    force: str = "detect"
    override: Screen | None = None
    strict: bool = False
    holding: bool = False
    blanked: bool = False
    playing: bool = False
    asleep: bool = False

    @classmethod
    def after(cls, events: Iterable[Event]) -> "Situation":
        situation = cls()
        for it in events:
            situation.note(it)
        return situation

    def note(self, it: Event) -> None:
        match it.verb, *it.words:
            case ("start" | "plug" | "swap", name, *_) if name in SCREENS:
                self.screen, self.plugged, self.standby = SCREENS[name], True, False
            case ("unplug",):
                self.plugged = False
            case ("standby" | "wake", *_):
                self.standby = it.verb == "standby"
            case (verb, *_) if verb in (*FAULTS, "mend"):
                self.faulty = verb != "mend"
            case ("force", how):
                self.force = how
            case ("override", name):
                self.override = SCREENS.get(name)
            case ("strict", how):
                self.strict = how == "on"
            case ("hold" | "exit", *_):
                self.holding = it.verb == "hold"
            case ("blank" | "unblank",):
                self.blanked = it.verb == "blank"
            case ("play" | "stop", *_):
                self.playing = it.verb == "play"
            case ("suspend" | "resume",):
                self.asleep = it.verb == "suspend"
            case ("rebind", *_):
                self.force, self.override = "detect", None
                self.holding = self.blanked = self.playing = False

    @property
    def described(self) -> Screen:
        """The monitor that the kernel is to believe in."""
        return self.override or self.screen

    def calming(self) -> list[Event]:
        """The events, in any order, without which no picture is owed."""
        needs = {
            "strict off": self.strict,
            "unblank": self.blanked,
            "force detect": self.force == "off",
            "override none": not self.screen.can_pass_for(self.described),
            "mend": self.faulty,
            f"plug {self.screen.name}": not self.plugged,
            "wake": self.standby,
        }
        return [event(text) for text, is_needed in needs.items() if is_needed]


def calmed(episode: Episode) -> Episode:
    """Adds what a sequence that was written or shortened by hand lacks at its end."""
    situation = Situation.after(episode.events)
    ending = [event("resume")] * situation.asleep + situation.calming()
    return replace(episode, events=(*episode.events, *ending))
