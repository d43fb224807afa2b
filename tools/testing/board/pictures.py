# SPDX-License-Identifier: GPL-2.0
"""Whether modes reach the monitor as pictures: for the suite "board" and the long "sweep"."""

import json
import os
import re
import struct
import subprocess
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from parity import read_corpus
from vm.reports import Signal

from .display import Display
from .monitors import HDMI_720P

PATCHES = "rockchip.pll_any_rate=1 rockchipdrm.ycbcr420=1"

FLAGS = {"phsync": 1, "nhsync": 2, "pvsync": 4, "nvsync": 8, "interlace": 16, "dblscan": 32}
FLAGS["dblclk"] = 1 << 12
EDGES = ("display", "sync_start", "sync_end", "total")


@dataclass(frozen=True, order=True)
class Modeline:
    clock_khz: int
    h: tuple[int, ...]
    """Display, sync start, sync end and total."""
    v: tuple[int, ...]
    flags: int = FLAGS["phsync"] | FLAGS["pvsync"]

    def packed(self) -> bytes:
        """As a struct drm_mode_modeinfo."""
        return struct.pack("<I10H3I32x", self.clock_khz, *self.h, 0, *self.v, 0, 0, self.flags, 0)

    def is_shown_by(self, signal: Signal) -> bool:
        """The clock may be off by 0.1%, and RK3568 pads the width to a multiple of 4."""
        interlaced = bool(self.flags & FLAGS["interlace"])
        padding = signal.h.active - self.h[0]
        return (
            signal.reason is None
            and signal.blemish is None
            and abs(signal.clock_hz - 1000 * self.clock_khz) <= self.clock_khz
            and padding in (0, -self.h[0] % 4)
            and signal.h.active + signal.h.front == self.h[1] + padding
            and signal.h.sync == self.h[2] - self.h[1]
            and signal.h.active + signal.h.blank == self.h[3] + padding
            and signal.interlaced == interlaced
            and signal.v.active == self.v[0] >> interlaced
            and signal.v.active + signal.v.front == self.v[1] >> interlaced
            and signal.v.active + signal.v.blank == self.v[3] >> interlaced
        )


def offered(display: Display) -> list[Modeline]:
    """Probes, and returns the connector's modes."""
    listing = display.run("modetest -M rockchip -c")
    modes = []
    for text, flags in re.findall(r"(?m)^ +#\d+ \S+ \S+((?: \d+){9}) flags:([^;]*)", listing):
        *edges, clock = map(int, text.split())
        bits = sum(bit for name, bit in FLAGS.items() if name in flags)
        modes.append(Modeline(clock, tuple(edges[:4]), tuple(edges[4:]), bits))
    return modes


def set_modes(display: Display, modes: Sequence[Modeline]) -> tuple[list[int], list[Signal]]:
    """Returns each mode set's error number, and the pictures that the monitor saw meanwhile."""
    display.guest.write("/run/modes", b"".join(mode.packed() for mode in modes))
    display.model.take_pictures()
    errors = display.guest.run("drm-set-modes </run/modes", timeout=120 + 10 * len(modes)).output
    return [int(error) for error in errors.split()], display.model.take_pictures()


def try_offered_modes(display: Display, rom: bytes, bits: int) -> tuple[list[Modeline], list[int]]:
    """Returns the offered modes that gave no picture, and the depth of each that gave one."""
    display.model.plug(rom)
    display.run(f"modetest -M rockchip -w '{display.probe().id}:max bpc:{bits}'")
    modes = offered(display)
    pictures = set_modes(display, modes)[1] if modes else []
    shown = {mode: next(filter(mode.is_shown_by, pictures), None) for mode in modes}
    dark = [mode for mode, picture in shown.items() if picture is None]
    return dark, [picture.bits for picture in shown.values() if picture]


def try_console(display: Display, rom: bytes, expected: Modeline) -> str | None:
    """Binds the driver anew, which sets the console up as at boot. Returns what went wrong."""
    # Unpatched, RK3568 also offers half of the rate at which its PLL happens to run. The console
    # may then take another mode than the predicted one, but not again after a change of rate.
    for monitor in (rom, HDMI_720P, rom):
        driver = display.unbind(blank=True)
        display.model.plug(monitor)
        if not display.bind(driver):
            return "the driver does not bind"
        # The console has its mode when the bind returns.
        signal = display.model.signal()
        if monitor is rom and expected.is_shown_by(signal):
            return None
        if signal.reason or (monitor is rom and signal.size == (expected.h[0], expected.v[0])):
            break
    return f"not {expected}, but {signal}"


def corpus() -> dict[str, bytes]:
    path = os.environ.get("CORPUS")
    return {it.name: it.rom for it in read_corpus(Path(path))} if path else {}


def predict(roms: Iterable[bytes], *options: str) -> list[dict[str, Any]]:
    """Returns drm-probe's JSON for each monitor, from one run on a directory like that in sysfs."""
    with tempfile.TemporaryDirectory() as sysfs:
        for number, rom in enumerate(roms):
            connector = Path(sysfs, f"card{number:06}-HDMI-A-1")
            connector.mkdir()
            (connector / "status").write_text("connected\n")
            (connector / "edid").write_bytes(rom)
        command = [os.environ["DRM_PROBE"], "--json", "--sysfs", sysfs, *options]
        documents: list[dict[str, Any]] = json.loads(subprocess.check_output(command))
    return documents


def timing_of(mode: Mapping[str, Any]) -> Modeline:
    """Returns the timing of a mode in drm-probe's JSON."""
    h, v = (tuple(mode[axis + edge] for edge in EDGES) for axis in "hv")
    return Modeline(mode["clock_khz"], h, v, mode["flags"] & FLAGS["interlace"])


def console_timings(roms: Mapping[str, bytes], *options: str) -> dict[Modeline, str]:
    """Returns each timing that drm-probe predicts for a console, and a monitor that gets it.

    An HDMI monitor is taken where there is one, as it asks more of the driver.
    """
    documents = zip(roms, predict(roms.values(), *options), strict=True)
    timings = {}
    for name, document in sorted(documents, key=lambda pair: pair[1]["sink"]["hdmi"]):
        if mode := document["console"]:
            timings[timing_of(mode)] = name
    return timings
