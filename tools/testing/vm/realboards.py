# SPDX-License-Identifier: GPL-2.0
"""The kernel's own RK3399 and RK356x boards, by the names of their device trees."""

import re
from dataclasses import dataclass
from functools import cache

from .devicetree import Variation, compile_device_tree, kernel_boards
from .displaypath import HDMI, PMICS, display_path
from .fdt import Tree
from .wiring import read_wiring

# The drivers of the path that the test kernel has as modules, besides those of every board.
MODULES = {
    "i2c_rk3x": ("rockchip,rk3399-i2c",),
    "mp8859": ("mps,mp8859",),
    "rk8xx_i2c": PMICS,
    "rk808_regulator": PMICS,
    "gpio_regulator": ("regulator-gpio",),
    "io_domain": ("rockchip,rk3399-io-voltage-domain", "rockchip,rk3568-pmu-io-voltage-domain"),
}

OF_OUR_SOCS = re.compile(r"rk(3399|3399pro|3566|3568)-")


@dataclass(frozen=True)
class RealBoard:
    source: str
    """Includes the kernel's files for the board."""
    tree: Tree
    """What the kernel's build makes of them."""

    @property
    def has_hdmi(self) -> bool:
        return bool(self.tree.find(*HDMI))

    def fitting(self) -> Variation:
        """What makes this tree and the model suit each other."""
        path = display_path(self.tree)
        devices = (node for node in self.tree.nodes if node.device is node and node.is_enabled)
        lines = [
            f'&{{{node.path}}} {{ status = "disabled"; }};' for node in devices if node not in path
        ]
        modules = (
            name
            for name, kinds in MODULES.items()
            if any(node.is_compatible(*kinds) for node in path)
        )
        return Variation(
            "\n".join((*lines, '#include "harness.dtsi"')),
            read_wiring(self.tree, path),
            tuple(modules),
        )


@cache
def real_board_files() -> dict[str, tuple[str, ...]]:
    """Returns each board's source files: its own, or another board's and some overlays."""
    files = {path.stem: (path.name,) for path in kernel_boards().glob("*.dts")}
    makefile = (kernel_boards() / "Makefile").read_text().replace("\\\n", " ")
    combined = {
        name: tuple(part.replace(".dtb", ".dts") for part in parts.split())
        for name, parts in re.findall(r"(?m)^(\S+)-dtbs := (.*)", makefile)
    }
    return {name: it for name, it in sorted((files | combined).items()) if OF_OUR_SOCS.match(name)}


def soc_of(name: str) -> str:
    """RK3566 is RK3568 with fewer pins, and RK3399Pro is RK3399 with an NPU beside it."""
    return "rk3399" if name.startswith("rk3399") else "rk3568"


@cache
def real_board(name: str) -> RealBoard:
    source = "\n".join(f'#include "{file}"' for file in real_board_files()[name])
    return RealBoard(source, Tree(compile_device_tree(source, (), "--local-fixups").read_bytes()))
