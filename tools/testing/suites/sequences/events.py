# SPDX-License-Identifier: GPL-2.0
"""The language of episodes: a real board's name, a colon, and events with semicolons between them.

start MONITOR|nothing        Always the first. The driver is bound anew with this monitor, so
                             episodes can share a guest.
wait MS                      Nothing happens.
plug MONITOR, unplug         The cable goes into a monitor that is awake, or comes out.
swap MONITOR MS              A switch changes the monitor, and drops only HPD meanwhile.
pulse MS, bounce COUNT       HPD moves and returns once, or so many times for 5 ms.
standby [hpd] [sense] [ddc]  The monitor sleeps until `wake`, and drops or silences those lines.
fail nak|hang|garble [COUNT] [after COUNT]
                             So many DDC transfers fail, or all, at once or when so many have
                             passed. The bus runs at 100 kHz.
bursts nak|repeat, stick     Long reads fail, or the monitor holds the data line low.
deaf MS, coy, forget         The monitor ignores its scrambling setting for a while, never confirms
                             it, or loses it.
mend                         All faults of DDC and SCDC end.
force on|off|detect          This is written to the connector's `status`. It may stay on at the end.
override MONITOR|none        `edid_override` is written, and the connector probed. It may stay at
                             the end if the monitor does all that it promises.
strict on|off                The module parameter is written.
probe                        A program asks for the modes.
hold MODE [SETTING...]       A program sets properties and a mode, and stays until `exit`. It sets
                             the mode again when `link-status` turns bad, and exits if its first
                             mode or an unblanking is refused.
set SETTING...               That program sets PROPERTIES, as in bpc=10, or else one that exits.
blank, unblank               That program, or else the console, switches the output.
play CHANNELS RATE, stop     A stream starts, if the sound card takes it, or ends.
suspend, resume              Between them only the events up to `mend` can come.
rebind [SEED]                The driver is unbound and bound. With a seed it finds random registers,
                             and a monitor that is muted.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from .screens import MODES, SCREENS

# Our name for each, the kernel's, and the values.
PROPERTIES = {
    "format": ("color format", {"auto": 0, "rgb": 1, "444": 2, "422": 3, "420": 4}),
    "bpc": ("max bpc", {"8": 8, "10": 10, "12": 12}),
    "range": ("Broadcast RGB", {"auto": 0, "full": 1, "limited": 2}),
    "colours": ("Colorspace", {"default": 0, "bt2020": 10}),
    "hdr": ("HDR_OUTPUT_METADATA", {"off": 0, "on": 1}),
}
SETTINGS = [f"{name}={value}" for name, (_, values) in PROPERTIES.items() for value in values]


def _one_of(words: Iterable[str]) -> str:
    return f" ({'|'.join(words)})"


_NUMBER = r" \d+"
_SCREEN = _one_of(SCREENS)

# The verbs, each with a pattern for the rest of the event. These also work on a board that sleeps.
OUTSIDE = {
    "wait": _NUMBER,
    "plug": _SCREEN,
    "unplug": "",
    "swap": _SCREEN + _NUMBER,
    "pulse": _NUMBER,
    "bounce": _NUMBER,
    "standby": "( hpd)?( sense)?( ddc)?",
    "wake": "",
    "fail": f" (nak|hang|garble)({_NUMBER})?( after{_NUMBER})?",
    "bursts": " (nak|repeat)",
    "stick": "",
    "deaf": _NUMBER,
    "coy": "",
    "forget": "",
    "mend": "",
}
INSIDE = {
    "force": " (on|off|detect)",
    "override": _one_of([*SCREENS, "none"]),
    "strict": " (on|off)",
    "probe": "",
    "hold": f"{_one_of(MODES)}({_one_of(SETTINGS)})*",
    "set": f"({_one_of(SETTINGS)})+",
    "exit": "",
    "blank": "",
    "unblank": "",
    "play": " [2468]" + _NUMBER,
    "stop": "",
    "rebind": f"({_NUMBER})?",
    "suspend": "",
}
FIRST = {"start": _one_of([*SCREENS, "nothing"])}
ASLEEP = OUTSIDE | {"resume": ""}


class Event(NamedTuple):
    verb: str
    words: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join((self.verb, *self.words))


def event(text: str) -> Event:
    verb, *words = text.split()
    return Event(verb, tuple(words))


class Setup(NamedTuple):
    """What is fixed at boot."""

    board: str
    stock: bool = False
    """Whether the patches for any pixel clock and for 4:2:0 are switched off."""

    def __str__(self) -> str:
        return self.board + " stock" * self.stock


@dataclass(frozen=True)
class Episode:
    setup: Setup
    events: tuple[Event, ...]
    seed: int | None = None

    def __str__(self) -> str:
        return f"{self.setup}: {'; '.join(map(str, self.events))}"


def parse(text: str) -> Episode:
    """Reads what an Episode prints. Raises ValueError, which names the event, for anything else."""
    parts = re.fullmatch(r"\s*([\w-]+)(\s+stock)?\s*:\s*(\w.*)", text, re.DOTALL)
    if not parts:
        raise ValueError("a sequence has the form 'BOARD: start MONITOR; EVENT; EVENT'")
    events = tuple(event(part) for part in parts[3].split(";") if part.strip())
    allowed = FIRST
    for it in events:
        if it.verb not in allowed:
            raise ValueError(f"'{it}' cannot come here; choose from {', '.join(allowed)}")
        if not re.fullmatch(it.verb + allowed[it.verb], str(it)):
            raise ValueError(f"'{it}' does not have the form '{it.verb}{allowed[it.verb]}'")
        is_asleep = it.verb == "suspend" or (allowed is ASLEEP and it.verb != "resume")
        allowed = ASLEEP if is_asleep else OUTSIDE | INSIDE
    return Episode(Setup(parts[1], bool(parts[2])), events)
