# SPDX-License-Identifier: GPL-2.0
"""Debian's own kernel, in the usual small guest. scripts/setup/debian-guest.sh fetches it."""

import os
from pathlib import Path

from .kernel import Kernel
from .paths import from_environment


def debian_kernel() -> Kernel:
    directory = from_environment("DEBIAN_KERNEL") / "small"
    built_in = (directory / "modules.builtin").read_text().split()
    return Kernel(
        directory,
        from_environment("DEBIAN_MODULE_DIR"),
        release=os.environ["DEBIAN_RELEASE"],
        providers=("gpio_rockchip",),
        built_in=frozenset(Path(path).stem.replace("-", "_") for path in built_in),
    )


def disk_arguments(image: Path) -> tuple[str, ...]:
    """Returns QEMU's arguments for a disk, which Linux calls vda."""
    path = str(image.resolve()).replace(",", ",,")
    return (
        *("-drive", f"file={path},format=raw,if=none,id=root,cache=unsafe"),
        *("-device", "virtio-blk-device,drive=root"),
    )
