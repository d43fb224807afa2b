# SPDX-License-Identifier: GPL-2.0
"""What a probe and a plug cost on a board, as userspace and the monitor see it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from statistics import median

from board import monitors, pictures
from board.display import NO_CONSOLE, Display
from board.programs import program
from vm import DdcFault, Guest, wait_for

# Eight bits and the acknowledgment, at 100 kHz.
BYTE_US = 90
SAMPLES = 5


def _television() -> bytes:
    """A 4K60 TV with 74 modes: those of CTA-861 at both rates, and the usual ones of a PC."""
    uhd = monitors.Timing(594_000, (3840, 176, 88, 296), (2160, 8, 10, 72))
    hd = (16, 31, 4, 19, 3, 2, 18, 17, 1, 32, 33, 34, 60, 61, 62, 63, 64, 41, 47, 89, 90)
    extension = monitors.cta(
        monitors.video(97, 96, *hd, 93, 94, 95, 98, 99, 100, 101, 102),
        monitors.audio(),
        monitors.hdmi(deep_colour=True),
        monitors.hdmi_forum(deep_colour_420=True),
        monitors.hdr(),
        monitors.all_modes_in_420(),
        tv=True,
    )
    rom = bytearray(monitors.edid("Benchmark", [uhd, monitors.P1080], extension))
    established, standard = "ffef80", "714f 81c0 8100 8180 9500 a9c0 b300 d100"
    rom[35:54] = bytes.fromhex(established + standard)
    rom[127] = -sum(rom[:127]) & 0xFF
    return bytes(rom)


TV = _television()
UHD_60 = pictures.Modeline(594_000, (3840, 4016, 4104, 4400), (2160, 2168, 2178, 2250))
UHD_50 = pictures.Modeline(594_000, (3840, 4896, 4984, 5280), UHD_60.v)


@dataclass(frozen=True)
class Setup:
    soc: str
    driver: str
    variations: tuple[str, ...]
    edid: bytes


@dataclass(frozen=True)
class Probe:
    instructions: int
    wire_bytes: int
    microseconds: float
    """With the wire at 100 kHz, and an instruction at a nanosecond."""
    modes: int


@dataclass(frozen=True)
class Delays:
    """In microseconds, with the wire at 100 kHz. None stands for no picture."""

    plug: float | None
    """From a plug until the console's signal arrives."""
    switch: float | None
    """Without a picture, from 4K60 to 4K50."""
    commit: float | None
    """The longest commit that starts no signal, while DDC hangs under the console's."""


@contextmanager
def _boot(setup: Setup, cmdline: str = "") -> Iterator[Display]:
    with Guest(
        board=setup.soc,
        driver=setup.driver,
        variations=setup.variations,
        edid=setup.edid,
        cmdline=f"rockchip.pll_any_rate=1 {cmdline}",
        files=program("drm-time-probe") | program("drm-time-commits") | program("drm-set-modes"),
        icount=True,
    ) as guest:
        yield Display(guest)
        guest.check_log()


def _probe(display: Display, edid: bytes, before: bytes) -> Probe:
    """Probes `edid` after `before`. HPD does not move, so no work is done outside the ioctl."""

    def sample(byte_us: int) -> tuple[int, int, int]:
        display.model.set("ddc-byte-us", byte_us)
        if before != edid:
            display.model.swap(before, pulse_ms=None)
            display.run("drm-time-probe; sleep 1")
            display.model.swap(edid, pulse_ms=None)
        display.model.take_ddc_bytes()
        nanoseconds, modes = map(int, display.run("drm-time-probe; sleep 1").split())
        return nanoseconds, display.model.take_ddc_bytes(), modes

    # The least leaves timer ticks out.
    instructions, wire_bytes, modes = min(sample(0) for _ in range(SAMPLES))
    nanoseconds, _, _ = min(sample(BYTE_US) for _ in range(SAMPLES))
    return Probe(instructions, wire_bytes, nanoseconds / 1000, modes)


def probes(setup: Setup) -> tuple[Probe, Probe]:
    """The first probe of the monitor, and a later one."""
    with _boot(setup, NO_CONSOLE) as display:
        first = _probe(display, setup.edid, before=monitors.DVI)
        return first, _probe(display, setup.edid, before=setup.edid)


def _plug(display: Display) -> int:
    display.model.unplug()
    wait_for(display.status, "disconnected".__eq__)
    display.run("sleep 1")
    display.model.plug_and_time()
    display.run("sleep 2")
    return display.model.plug_to_picture_us()


def _switch(display: Display) -> int:
    """The last mode is repeated, so that its picture lasts long enough to count."""
    display.model.set("dark-us", 0)
    display.guest.write("/run/modes", UHD_60.packed() + 3 * UHD_50.packed())
    errors = display.run("drm-set-modes </run/modes").split()
    return display.model.dark_us() if set(errors) == {"0"} else 0


def longest_commit(display: Display) -> int:
    """The microseconds of the slowest commit that starts no signal, in 3 s of a hung bus."""
    display.model.fail_ddc(DdcFault.TIMEOUT)
    try:
        return int(display.run("drm-time-commits"))
    finally:
        display.model.mend_ddc()


def _typical(samples: list[int]) -> float | None:
    return median(samples) if all(samples) else None


def delays(setup: Setup) -> Delays:
    with _boot(setup) as display:
        display.model.set("ddc-byte-us", BYTE_US)
        plug = _typical([_plug(display) for _ in range(SAMPLES)])
        commit = longest_commit(display) if plug else None
    with _boot(setup, NO_CONSOLE) as display:
        display.model.set("ddc-byte-us", BYTE_US)
        display.probe()
        return Delays(plug, _typical([_switch(display) for _ in range(SAMPLES)]), commit)
