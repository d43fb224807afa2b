# SPDX-License-Identifier: GPL-2.0
"""Plays events on a guest."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import accumulate
from typing import NamedTuple

from board.display import CONNECTOR, Display
from board.programs import program
from vm import Bursts, DdcFault, Guest
from vm.board import ALWAYS
from vm.kernel import SLOWDOWN

from .events import OUTSIDE, PROPERTIES, Event, Setup
from .screens import MODES, SCREENS
from .situation import Situation

PROGRAMS = ("drm-client", "pcm-play", "cec-player")
SOUND_MODULES = (
    "pl330 snd_soc_rockchip_i2s snd_soc_rockchip_i2s_tdm snd_soc_simple_card snd_soc_hdmi_codec"
)
PATCHES_ON = "rockchip.pll_any_rate=1 rockchipdrm.ycbcr420=1"
# A suspend cancels the console's damage work before it stops the console. If the cursor blinks in
# between, the DRM core waits for a vblank of a CRTC that is then turned off, and warns.
NO_CURSOR = "vt.global_cursor_default=0"
DEBUGFS = "/sys/kernel/debug/dri/0/HDMI-A-1"
STRICT = "/sys/module/drm_probe_rs/parameters/strict"
PATIENCE_SECONDS = 60 * SLOWDOWN

# The PMU's register that tells which domains are off, and the bit of the controller's.
POWER_STATUS = {"rk3399": (0xFF310018, 24), "rk3568": (0xFDD90098, 7)}

FAULTS = {"nak": DdcFault.NAK, "hang": DdcFault.TIMEOUT, "garble": DdcFault.GARBLE}


class Stream(NamedTuple):
    channels: int
    rate_hz: int


def _mode_request(name: str) -> str:
    timing = MODES[name].timing
    edges = (*accumulate(timing.horizontal), *accumulate(timing.vertical))
    polarities = 0b0101 if timing.positive_syncs else 0b1010
    tag = 1 + list(MODES).index(name)
    return " ".join(map(str, ("m", tag, timing.clock_khz, *edges, polarities)))


def _property_request(setting: str) -> str:
    key, value = setting.split("=")
    name, values = PROPERTIES[key]
    return f"p {values[value]} {name}"


def _blanking(off: bool) -> str:
    """The console has no frame buffer until it has seen a monitor."""
    path = "/sys/class/graphics/fb0/blank"
    return f"[ ! -e {path} ] || echo {4 * off} >{path}"


class Stage:
    """A booted board, on which episodes follow each other."""

    def __init__(self, display: Display, setup: Setup) -> None:
        self.display, self.guest, self.model = display, display.guest, display.model
        self.setup = setup
        self.has_420 = display.soc == "rk3568" and not setup.stock
        self.situation = Situation()
        self.held: str | None = None
        """The mode of the program that is running."""
        self.stream: Stream | None = None
        """What the player that is running plays."""
        self._player = ""
        self._log_taken = len(self.guest.console())
        self._sleep = ExitStack()
        self._force_word = "detect"
        self._is_bound = True
        self._driver = display.run(f"""
            set -e; modprobe -a {SOUND_MODULES}; mkfifo /run/requests /run/replies
            readlink -f {display.device_path}/driver""")

    def perform(self, event: Event) -> None:
        if event.verb in OUTSIDE:
            self._from_outside(event)
        else:
            self._from_inside(event)
        self.situation.note(event)

    def take_log(self) -> list[str]:
        """Returns the console's lines since the last call, less one that is still on its way."""
        self.guest.flush_console()
        log = self.guest.console()
        start, self._log_taken = self._log_taken, log.rfind("\n") + 1
        return log[start : self._log_taken].splitlines()

    def _from_outside(self, event: Event) -> None:
        model = self.model
        match event.verb, *event.words:
            case ("wait", ms):
                time.sleep(int(ms) / 1000)
            case ("plug", name):
                model.unplug()
                model.wake()
                model.plug(SCREENS[name].edid)
            case ("unplug",):
                model.unplug()
            case ("swap", name, ms):
                model.set_hpd(False)
                model.plug(SCREENS[name].edid)
                time.sleep(int(ms) / 1000)
                model.wake()
            case ("pulse", ms):
                model.pulse_hpd(int(ms))
            case ("bounce", count):
                model.hpd_storm(2 * int(count), 5)
            case ("standby", *lines):
                model.standby("hpd" in lines, "sense" in lines, "ddc" in lines)
            case ("wake",):
                model.wake()
            case ("fail", kind, *count, "after", passed):
                model.fail_ddc(FAULTS[kind], int(count[0]) if count else ALWAYS, int(passed))
            case ("fail", kind, *count):
                model.fail_ddc(FAULTS[kind], int(count[0]) if count else ALWAYS)
            case ("bursts", kind):
                model.set_bursts(Bursts[kind.upper()])
            case ("stick",):
                model.hold_sda()
            case ("deaf", ms):
                model.ignore_scdc_for(int(ms))
            case ("coy",):
                model.hide_scrambler_status()
            case ("forget",):
                model.forget_scdc()
            case ("mend",):
                model.mend_ddc()
            case _:
                raise ValueError(f"'{event}' is no event")

    def _from_inside(self, event: Event) -> None:
        match event.verb, *event.words:
            case ("start", name):
                self._start(name)
            case ("force", how):
                self.display.run(self._forcing(how))
            case ("override", name):
                self._override(name)
            case ("strict", how):
                self.display.run(f"echo {int(how == 'on')} >{STRICT}")
            case ("probe",):
                self._ask("d")
            case ("hold", mode, *settings):
                self._ask(*map(_property_request, settings), _mode_request(mode))
            case ("set", *settings):
                self._ask(*map(_property_request, settings))
            case ("exit",):
                self.end_program()
            case ("blank" | "unblank",):
                self._blank(event.verb == "blank")
            case ("play", channels, rate):
                self.play(Stream(int(channels), int(rate)))
            case ("stop",):
                self.end_player()
            case ("rebind", *seed):
                self.unbind()
                if seed:
                    self.model.scramble_registers(int(seed[0]))
                    self.model.leave_muted()
                self._bind()
            case ("suspend",):
                self._sleep.enter_context(self.guest.asleep(self._is_powered_down))
            case ("resume",):
                self._sleep.close()
            case _:
                raise ValueError(f"'{event}' is no event")

    def _start(self, name: str) -> None:
        """Binds the driver anew, so that nothing of the episode before is left in it."""
        self.model.mend_ddc()
        self.unbind()
        self.model.unplug()
        self.model.wake()
        if name in SCREENS:
            self.model.plug(SCREENS[name].edid)
        self.situation = Situation()
        self._bind(f"echo 0 >{STRICT}")

    def unbind(self) -> None:
        if not self._is_bound:
            return
        # An unbind waits for the sound card to be closed. And rockchip-drm oopses if it comes while
        # a program has a frame buffer, or within a frame of the flip back to the console's.
        self.end_player()
        self.end_program()
        # The unbind itself flips the console's away, and RK3399's VOP driver does not wait for the
        # work that frees it. An output that is off has no flips.
        self.display.run(f"""
            usleep 100000; {_blanking(True) if self.display.soc == "rk3399" else ""}
            echo {self.display.device} >{self._driver}/unbind""")
        self._is_bound = False

    def _bind(self, first: str = "") -> None:
        self._force_word, self._is_bound = "detect", True
        self.display.run(f"""
            set -e; {first}
            echo {self.display.device} >{self._driver}/bind
            cec-player
            until [ -e /dev/snd/pcmC0D0p ]; do usleep 20000; done""")

    def _is_powered_down(self) -> bool:
        address, bit = POWER_STATUS[self.display.soc]
        line = self.guest.qmp("human-monitor-command", **{"command-line": f"xp /wx {address:#x}"})
        return bool(int(line.split()[-1], 16) >> bit & 1)

    def _forcing(self, how: str) -> str:
        """The kernel probes only if the force changes, and has two words for "on"."""
        self._force_word = "on-digital" if how == self._force_word == "on" else how
        return f"cd {CONNECTOR}; echo {self._force_word} >status"

    def _override(self, name: str) -> None:
        """The kernel looks at an override in the next probe, so the user asks for one."""
        self.guest.write("/run/override", SCREENS[name].edid if name in SCREENS else b"reset")
        self.display.run(f"""
            set -e; dd if=/run/override of={DEBUGFS}/edid_override bs=4k
            {self._forcing(self.situation.force)}""")

    def _blank(self, off: bool) -> None:
        if self.held:
            self._ask(f"p {3 * off} DPMS")
        else:
            self.display.run(_blanking(off))

    def _ask(self, *requests: str) -> None:
        """Has the program that holds a mode carry these out, or else a new one."""
        lines = "\n".join(requests)
        tag = self.display.run(f"""
            exec 4<>/run/requests 5<>/run/replies
            {"" if self.held else "drm-client <&4 >&5 2>&5 &"}
            echo '{lines}' >&4
            read -r -t {PATIENCE_SECONDS} tag <&5 && echo $tag""")
        self.held = (None, *MODES)[int(tag)]

    def end_program(self) -> None:
        if self.held:
            self._ask("x")

    def play(self, stream: Stream) -> int:
        """Returns the number of the error with which the sound card refuses the stream, or 0."""
        self.end_player()
        error, self._player = self.display.run(f"""
            exec 5<>/run/replies
            echo {stream.channels} {stream.rate_hz} >/run/stream
            pcm-play </run/stream >&5 2>&5 &
            read -r -t {PATIENCE_SECONDS} error <&5 && echo $error $!""").split()
        self.stream = None if int(error) else stream
        return int(error)

    def end_player(self) -> None:
        if self.stream:
            # Its files are closed by the time that it is a zombie.
            self.display.run(f"""
                kill {self._player}
                while read -r _ _ state _ </proc/{self._player}/stat && [ $state != Z ]; do
                    usleep 10000
                done""")
            self.stream = None


@contextmanager
def staged(setup: Setup) -> Iterator[Stage]:
    files = {path: data for name in PROGRAMS for path, data in program(name).items()}
    cmdline = NO_CURSOR if setup.stock else f"{NO_CURSOR} {PATCHES_ON}"
    with Guest(setup.board, cmdline=cmdline, files=files) as guest:
        # At the speed of a real bus, events also come in the middle of a read.
        guest.model.set("ddc-byte-us", 90)
        yield Stage(Display(guest), setup)
