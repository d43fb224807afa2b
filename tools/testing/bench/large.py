# SPDX-License-Identifier: GPL-2.0
"""EDIDs that are as large, or as costly, as the format allows."""

import itertools
import struct
from collections.abc import Callable, Iterator

from board import monitors
from board.monitors import Timing
from parity import Monitor

MOST_EXTENSIONS = 255

# Range limits that let every inferred mode through, with CVT as the formula.
ANY_RANGE = bytes([0, 0, 0, 0xFD, 0x0A, 1, 255, 1, 255, 255, 4, 0x11, 0, 0, 0xF8, 0x18, 0xF0, 60])
CONTINUOUS = 0x01


def _sealed(block: bytes, length: int = 128) -> bytes:
    block = block.ljust(length - 1, b"\0")
    return block + bytes([-sum(block) % 256])


def _timings() -> Iterator[Timing]:
    """Sound timings, all different."""
    for number in itertools.count():
        yield Timing(50_000 + 10 * number, (640 + number % 2000, 48, 32, 80), (480, 3, 5, 20))


def _usual() -> Iterator[bytes]:
    """Each about as much as a usual EDID: 30 modes."""
    timings = _timings()
    vics = itertools.cycle(range(1, 128))
    while True:
        video = monitors.video(*itertools.islice(vics, 16))
        yield monitors.cta(video, monitors.hdmi(), timings=list(itertools.islice(timings, 4)))


def _vics() -> Iterator[bytes]:
    return itertools.repeat(
        monitors.cta(*(monitors.video(*range(at, at + 29)) for at in (1, 30, 59, 88)))
    )


def _formulas() -> Iterator[bytes]:
    """DisplayID type IX timings: the most different modes that fit."""
    sizes = (
        struct.pack("<BHHB", 1, 639 + 8 * (n % 500), 479 + n // 500, 59) for n in itertools.count()
    )
    while True:
        payload = b"".join(itertools.islice(sizes, 19))
        section = bytes([0x20, 3 + len(payload), 0, 0, 0x24, 0, len(payload)]) + payload
        yield _sealed(b"\x70" + _sealed(section, len(section) + 1))


def _ranges() -> Iterator[bytes]:
    """Each descriptor asks for all inferred modes again."""
    return itertools.repeat(_sealed(bytes([2, 3, 4, 0]) + ANY_RANGE * 6))


def _standard_timings() -> Iterator[bytes]:
    """Each is looked for among the modes so far."""
    codes = (bytes([49 + n % 200, n // 200 % 256]) for n in itertools.count())
    while True:
        descriptors = (
            b"\0\0\0\xfa\0" + b"".join(itertools.islice(codes, 6)) + b"\n" for _ in range(6)
        )
        yield _sealed(bytes([2, 3, 4, 0]) + b"".join(descriptors))


def _monitor(name: str, extensions: Callable[[], Iterator[bytes]], count: int) -> Monitor:
    uhd = Timing(594_000, (3840, 176, 88, 296), (2160, 8, 10, 72))
    rom = bytearray(monitors.edid("Large", [uhd], *itertools.islice(extensions(), count)))
    rom[24] |= CONTINUOUS
    rom[:128] = _sealed(bytes(rom[:127]))
    return Monitor(f"{name}, {count + 1} blocks", bytes(rom))


def large_monitors() -> list[Monitor]:
    return [
        *(_monitor("usual contents", _usual, count) for count in (1, 10, 100, MOST_EXTENSIONS)),
        *(
            _monitor("DisplayID formulas", _formulas, count)
            for count in (1, 10, 100, MOST_EXTENSIONS)
        ),
        _monitor("VICs", _vics, MOST_EXTENSIONS),
        _monitor("standard timings", _standard_timings, MOST_EXTENSIONS),
        _monitor("range limits", _ranges, MOST_EXTENSIONS),
    ]
