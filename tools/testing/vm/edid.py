# SPDX-License-Identifier: GPL-2.0
"""Reads a monitor's EDID from a file."""

from pathlib import Path

from .errors import GuestError
from .paths import TESTING

DEFAULT_EDID = TESTING / "edid" / "reference-1440p.bin"

# E-DDC addresses 128 segments of 256 bytes.
MAX_EDID_SIZE = 128 * 256


def load_edid(path: Path) -> bytes:
    """Returns the contents of the monitor's ROM, sound or not."""
    try:
        with path.open("rb") as file:
            edid = file.read(MAX_EDID_SIZE + 1)
    except OSError as error:
        raise GuestError(f"cannot read the EDID {path}: {error.strerror}") from None
    if not edid:
        raise GuestError(f"the EDID {path} is empty")
    if len(edid) > MAX_EDID_SIZE:
        raise GuestError(f"{path} is no EDID: the largest possible one has {MAX_EDID_SIZE} bytes")
    return edid
