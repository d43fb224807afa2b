# SPDX-License-Identifier: GPL-2.0
"""Reads a monitor's EDID from a file."""

import os
import subprocess
import sys
from pathlib import Path

from .errors import GuestError
from .paths import TESTING, from_environment

DEFAULT_EDID = TESTING / "edid" / "reference-1440p.bin"
# U-Boot sends a monitor's preferred mode, and cannot scramble.
U_BOOT_EDID = TESTING / "edid" / "tv-1080p.bin"

# E-DDC addresses 128 segments of 256 bytes.
MAX_EDID_SIZE = 128 * 256

HEADER = bytes.fromhex("00ffffffffffff00")


def _is_binary(path: Path) -> bool:
    """Tells the files that need no decoding, as `is_binary_edid` in scripts/develop does."""
    if not (path.is_file() and os.access(path, os.R_OK)):
        return False
    with path.open("rb") as file:
        return file.read(len(HEADER)) == HEADER


def _decode(path: Path) -> bytes:
    command = [from_environment("DRM_PROBE"), Path("--write-edid=-"), path.absolute()]
    # The path may be that of a descriptor, as in EDID=<(xrandr --verbose).
    result = subprocess.run(command, capture_output=True, close_fds=False)
    message = result.stderr.decode(errors="replace")
    if result.returncode:
        raise GuestError(message.removeprefix("error: ").rstrip())
    # The bytes become a monitor's ROM, which may be damaged, and not a firmware file.
    notes = (it for it in message.splitlines(keepends=True) if "would refuse this file" not in it)
    sys.stderr.write("".join(notes).replace("see --pick", "see `drm-probe --pick`"))
    return result.stdout


def load_edid(path: Path) -> bytes:
    """Returns the contents of the monitor's ROM, sound or not, from a binary or a pasted dump."""
    if not _is_binary(path):
        return _decode(path)
    try:
        with path.open("rb") as file:
            edid = file.read(MAX_EDID_SIZE + 1)
    except OSError as error:
        raise GuestError(f"cannot read the EDID {path}: {error.strerror}") from None
    if len(edid) > MAX_EDID_SIZE:
        raise GuestError(f"{path} is no EDID: the largest possible one has {MAX_EDID_SIZE} bytes")
    return edid
