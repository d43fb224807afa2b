# SPDX-License-Identifier: GPL-2.0
"""What must be true once an episode has calmed down. Nothing here probes, or sets a mode."""

import hashlib
import re
import time
from collections.abc import Callable, Sequence

from board.display import CONNECTOR
from vm.kernel import SLOWDOWN

from .events import Event
from .screens import MODES, NO_ADDRESS, SCREENS, Can
from .stage import Stage, Stream

RECOVERY_SECONDS = 10 * SLOWDOWN
# Longer than the driver waits after an edge of HPD, as it may be about to undo what is right.
STEADY_SECONDS = 1
LOOK_SECONDS = 0.1

PLAYBACK_DEVICE = 1 << 4

# What the kernel's own drivers say of themselves and of the device tree as they bind.
REMARKS = re.compile(
    r"not found, using dummy regulator|i2s: using zero-initialized flat cache"
    r"|pixel format with alpha exposed but blend mode not setup"
)

# If a stream ends while pl330's tasklet is pending, both give up the same reference to the device.
DMA_RACE = r"dma-pl330 \S+: Runtime PM usage count underflow"

_NO_EDID = ("fail", "bursts", "stick", "standby", "unplug", "plug", "swap", "force")

# The only other warnings or errors that may come, and only after one of these verbs.
WARNINGS = {
    r"cannot read the EDID over DDC; keeping the last good one": _NO_EDID,
    r"no usable EDID: |EDID: ": _NO_EDID,
    r"the monitor does not confirm scrambling": ("deaf", "coy", "fail", "bursts"),
    r"the monitor does not stop descrambling": ("deaf", "fail", "bursts"),
}

# Without the clock patch, RK3568 cannot make the clocks that the DVI monitors prefer.
STOCK_WARNING = r"the preferred mode .* is rejected: needs (27|65).000 MHz"

Look = Callable[[], str | None]
"""Says what is wrong at this moment, if anything is."""


class Verdict(AssertionError):
    """The board has failed. The guest itself still answers."""


def _await(look: Look, last_look: Look = lambda: None, steady: float = STEADY_SECONDS) -> None:
    """Waits until `look` has found nothing for a while, and then `last_look` nothing either."""
    good_since = time.monotonic()
    deadline = good_since + RECOVERY_SECONDS
    while True:
        began = time.monotonic()
        if not (flaw := look()) and began - good_since >= steady and not (flaw := last_look()):
            return
        if flaw:
            if began > deadline:
                raise Verdict(f"after {RECOVERY_SECONDS} s of calm, {flaw}")
            good_since = time.monotonic()
        time.sleep(LOOK_SECONDS)


def _picture_flaw(stage: Stage, modes: Sequence[str]) -> str | None:
    signal, now = stage.model.signal(), stage.situation
    whose = f"the program's {stage.held}" if stage.held else "the console"
    if signal.reason or signal.blemish:
        return f"there is no picture of {whose}: {signal.reason or signal.blemish}, {signal.detail}"
    if not any(MODES[name].is_in(signal) for name in modes):
        return (
            f"{whose} arrives as {signal.size} at {signal.clock_hz} Hz, and not in one of {modes}"
        )
    if signal.hdmi != (Can.HDMI in now.described.can):
        return f"'{now.described.name}' gets {'HDMI' if signal.hdmi else 'DVI'}"
    if stage.held in now.screen.only_in_420 and signal.format != "ycbcr420":
        return f"{whose} arrives as {signal.format}, but the monitor takes it only in 4:2:0"
    return None


def _userspace_flaw(stage: Stage) -> str | None:
    screen = stage.situation.described
    status, digest, _, physical, logical = stage.display.run(
        f"cd {CONNECTOR}; read -r status <status; echo $status; md5sum edid; cec-player"
    ).split()
    if status != "connected":
        return f"the connector is {status}"
    edids = {"none": b""} | {f"that of '{name}'": it.edid for name, it in SCREENS.items()}
    names = {hashlib.md5(edid).hexdigest(): name for name, edid in edids.items()}
    if digest != hashlib.md5(screen.edid).hexdigest():
        return f"the EDID is {names.get(digest, 'damaged')}, and not that of '{screen.name}'"
    if int(physical) != screen.address:
        return f"the CEC address is {int(physical):04x}, and not {screen.address:04x}"
    if screen.address != NO_ADDRESS and int(logical) != PLAYBACK_DEVICE:
        return f"the mask of the logical CEC addresses is {int(logical):#x}"
    return None


def _sound_flaw(stage: Stage, stream: Stream) -> str | None:
    audio = stage.model.audio()
    if audio.reason:
        return f"there is no sound of {stream}: {audio.reason}"
    if (audio.channels, audio.rate_hz) != stream:
        return f"{stream} arrives as {audio.channels} channels at {audio.rate_hz} Hz"
    heard = [sample >> 16 for sample in stage.model.take_samples()[-stream.channels :]]
    if heard != list(range(1, stream.channels + 1)):
        return f"of {stream}, the monitor hears {f'the channels {heard}' if heard else 'nothing'}"
    return None


def _judge_sound(stage: Stage) -> None:
    """A stream that was begun at any time must go on. Without one, a new one must be heard."""
    if Can.SOUND not in stage.situation.described.can:
        return
    # The card takes more than two channels only if it has been given the monitor's ELD.
    stream = stage.stream or Stream(8, 32000)
    if not stage.stream and (error := stage.play(stream)):
        raise Verdict(f"the sound card refuses {stream} with error {error}")
    stage.model.get("take-samples")
    _await(lambda: _sound_flaw(stage, stream), steady=0)


def judge_outcome(stage: Stage) -> bool:
    """Raises Verdict, or returns whether a program was owed its picture too."""
    listed = stage.situation.described.lists(stage.has_420)
    is_owed = stage.held in listed
    if stage.held:
        own = [stage.held]
        _await(
            lambda: _picture_flaw(stage, own) if is_owed else None, lambda: _userspace_flaw(stage)
        )
        if is_owed:
            _judge_sound(stage)
        stage.end_program()
    _await(lambda: _picture_flaw(stage, listed), lambda: _userspace_flaw(stage))
    _judge_sound(stage)
    return is_owed


def judge_log(stage: Stage, events: Sequence[Event]) -> None:
    """Raises Verdict for anything new on the console that no event excuses."""
    verbs = {event.verb for event in events}
    excused = [REMARKS.pattern, DMA_RACE]
    excused += [pattern for pattern, causes in WARNINGS.items() if verbs.intersection(causes)]
    excused += [STOCK_WARNING] * stage.setup.stock
    for line in stage.take_log():
        if line.strip() and not any(re.search(pattern, line) for pattern in excused):
            raise Verdict(f"the log has: {line.strip()}")
    if stage.model.unclocked_accesses():
        raise Verdict("a register was accessed while its bus clock or its power was off")
    if stage.model.iommu_faults():
        raise Verdict("a VOP has read from an address that its IOMMU does not map")
