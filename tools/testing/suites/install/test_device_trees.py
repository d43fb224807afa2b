# SPDX-License-Identifier: GPL-2.0
"""The HDMI nodes of the kernel's real boards ask for nothing that the driver ignores."""

import re

import pytest

from commands import TOP
from vm.devicetree import translate
from vm.paths import from_environment

# What the driver core and its frameworks apply, for any platform driver.
OF_THE_CORE = {
    *("compatible", "status", "phandle", "reg", "interrupts", "clocks", "clock-names"),
    *("assigned-clocks", "assigned-clock-rates", "power-domains", "pinctrl-names", "pinctrl-0"),
    "#sound-dai-cells",
}


@pytest.fixture(scope="module")
def nodes():
    """The properties of each enabled HDMI node, by board."""
    boards = from_environment("KERNEL_SOURCE") / "arch/arm64/boot/dts/rockchip"
    found = {}
    for path in sorted((*boards.glob("rk3399*.dts"), *boards.glob("rk356*.dts"))):
        source = translate(f'#include "{path}"\n'.encode(), "dts").decode()
        # A node's properties come before its children.
        if node := re.search(r"hdmi@\w+ \{([^{}]*)", source):
            properties = dict(re.findall(r"(?m)^\s*([#\w,-]+)(?: = (.*))?;$", node[1]))
            if properties["status"] == '"okay"':
                found[path.stem] = properties
    print(f"{len(found)} boards")
    assert {"rk3399-rockpro64", "rk3566-quartz64-a", "rk3568-rock-3a"} <= set(found)
    return found


@pytest.fixture(scope="module")
def asked_for():
    """The names that the driver hands to the kernel."""
    source = "".join(path.read_text() for path in (TOP / "drivers").rglob("*.rs"))
    return set(re.findall(r'\bc"([^"]+)"', source))


def test_each_property_is_used(nodes, asked_for):
    unused = {
        (board, name)
        for board, properties in nodes.items()
        for name in properties
        if name not in OF_THE_CORE and name.removesuffix("-supply") not in asked_for
    }
    assert unused == set()


@pytest.mark.parametrize("listing", ["compatible", "clock-names", "pinctrl-names"])
def test_each_name_in_a_list_is_used(nodes, asked_for, listing):
    lists = (it.get(listing, "").replace(r"\0", '", "') for it in nodes.values())
    names = {name for text in lists for name in re.findall(r'"([^"]+)"', text)}
    assert names
    assert names <= asked_for
