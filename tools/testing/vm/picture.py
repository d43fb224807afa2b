# SPDX-License-Identifier: GPL-2.0
"""A screenshot."""

import re
import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from .errors import GuestError


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    rgb: bytes = field(repr=False)
    """Three bytes for each pixel, row by row."""

    @classmethod
    def from_ppm(cls, ppm: bytes) -> "Picture":
        header = re.match(rb"P6\s(\d+)\s(\d+)\s255\s", ppm)
        if not header:
            raise GuestError("QEMU's screenshot is not in the PPM format")
        return cls(int(header[1]), int(header[2]), ppm[header.end() :])

    def pixel(self, x: int, y: int) -> tuple[int, ...]:
        start = 3 * (y * self.width + x)
        return tuple(self.rgb[start : start + 3])

    def save_png(self, path: Path) -> None:
        pitch = 3 * self.width
        rows = b"".join(b"\0" + self.rgb[at : at + pitch] for at in range(0, len(self.rgb), pitch))
        chunks = (
            b"IHDR" + struct.pack(">IIBBBBB", self.width, self.height, 8, 2, 0, 0, 0),
            b"IDAT" + zlib.compress(rows),
            b"IEND",
        )
        png = b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
            for chunk in chunks
        )
        try:
            path.write_bytes(png)
        except OSError as error:
            raise GuestError(f"cannot write {path}: {error.strerror}") from None
