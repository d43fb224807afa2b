# SPDX-License-Identifier: GPL-2.0
"""Small programs for a guest, where libdrm's own cannot do what a test needs."""

import subprocess
from functools import cache
from pathlib import Path

FLAGS = ("--target=aarch64-linux-gnu", "-O2", "-static", "-nostdlib", "-fuse-ld=lld")


@cache
def program(name: str) -> dict[str, bytes]:
    """Compiles one, and returns it as an entry for the `files` of a Guest."""
    source = Path(__file__).with_name(f"{name}.c")
    compiled = subprocess.run(["clang", *FLAGS, "-o", "-", source], check=True, capture_output=True)
    return {f"/bin/{name}": compiled.stdout}
