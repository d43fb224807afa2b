# SPDX-License-Identifier: GPL-2.0
"""Compiles a Rockchip board's device tree, with the variations that a test asks for."""

import hashlib
import re
import subprocess
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .errors import GuestError
from .paths import TESTING, from_environment

SOURCES = TESTING / "board" / "dts"


@dataclass(frozen=True)
class Variation:
    """A way in which a board differs from the usual one."""

    dts: str = ""
    """Source that follows the board's own."""
    model: Mapping[str, int | str] = field(default_factory=dict)
    """Properties of the QEMU machine, as the model in tools/testing/qemu names them."""
    modules: tuple[str, ...] = ()
    """Providers to load before the display driver."""


def _include(name: str) -> str:
    return f'#include "variations/{name}.dtsi"'


VARIATIONS = {
    "both-vops": Variation(_include("both-vops")),
    "dsi-panel": Variation(_include("dsi-panel"), modules=("panel_simple",)),
    "vop-little": Variation(_include("vop-little")),
    "video-port-1": Variation(_include("video-port-1")),
    "ddc-i2c-bus": Variation(_include("ddc-i2c-bus"), {"ddc-on-i2c": 1}, ("i2c_rk3x",)),
    "byte-registers": Variation(_include("byte-registers"), {"io-width": 1}),
    "unwedge": Variation(_include("unwedge"), modules=("pinctrl_single",)),
    "no-regulators": Variation(_include("no-regulators")),
    "phy": Variation(_include("phy"), modules=("phy_rockchip_inno_hdmi",)),
}


def find_variation(variation: str | Variation) -> Variation:
    if isinstance(variation, Variation):
        return variation
    if variation not in VARIATIONS:
        raise GuestError(f"unknown variation '{variation}'; choose from {', '.join(VARIATIONS)}")
    return VARIATIONS[variation]


def _filter(command: Sequence[str | Path], data: bytes) -> bytes:
    result = subprocess.run(command, input=data, capture_output=True, check=False)
    if result.returncode:
        raise GuestError(f"the device tree does not compile:\n{result.stderr.decode().rstrip()}")
    return result.stdout


def kernel_boards() -> Path:
    return from_environment("KERNEL_SOURCE") / "arch/arm64/boot/dts/rockchip"


def translate(top: bytes, form: str, *options: str) -> bytes:
    """Turns source that includes the kernel's files and ours into a "dtb", or one flat "dts"."""
    kernel, build = from_environment("KERNEL_SOURCE"), from_environment("KERNEL_BUILD")
    includes = (SOURCES, kernel_boards(), kernel / "scripts/dtc/include-prefixes")
    preprocessor = ["cpp", "-nostdinc", "-undef", "-D__DTS__", "-x", "assembler-with-cpp"]
    source = _filter([*preprocessor, *(f"-I{path}" for path in includes), "-"], top)
    # An overlay without its heading is more source for the tree before it.
    source = re.sub(rb"/dts-v1/;\s*/plugin/;", b"", source)
    return _filter([build / "scripts/dtc/dtc", "-q", "-I", "dts", "-O", form, *options], source)


def compile_device_tree(source: str, variations: Sequence[Variation], *options: str) -> Path:
    """Returns the blob, which is kept beside the kernel whose files it includes."""
    build = from_environment("KERNEL_BUILD")
    top = "\n".join((source, *(v.dts for v in variations), "")).encode()
    ours = b"".join(path.read_bytes() for path in sorted(SOURCES.rglob("*.dts*")))
    key = hashlib.sha256(top + ours + " ".join(options).encode()).hexdigest()
    blob = build.resolve() / "board-dtbs" / f"{key[:16]}.dtb"
    if blob.exists():
        return blob

    compiled = translate(top, "dtb", *options)
    # Other guests may be starting at the same time.
    blob.parent.mkdir(exist_ok=True)
    partial = blob.with_suffix(f".{threading.get_native_id()}")
    partial.write_bytes(compiled)
    return partial.replace(blob)
