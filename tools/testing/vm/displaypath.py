# SPDX-License-Identifier: GPL-2.0
"""The one rule that says which devices of a real board's tree the model has to answer for."""

from collections.abc import Iterator

from .fdt import Node, Tree

HDMI = ("rockchip,rk3399-dw-hdmi", "rockchip,rk3568-dw-hdmi")
CONNECTOR = "hdmi-connector"
PMICS = ("rockchip,rk808", "rockchip,rk809", "rockchip,rk817")

# Where the path starts. No phandle of another device on it leads to most of these.
STARTS = (
    *HDMI,
    *PMICS,
    CONNECTOR,
    "rockchip,display-subsystem",
    *(
        f"rockchip,{vop}"
        for vop in ("rk3399-vop-big", "rk3399-vop-lit", "rk3566-vop", "rk3568-vop")
    ),
    "rockchip,gpio-bank",
    "rockchip,rk3399-power-controller",
    "rockchip,rk3568-power-controller",
    # They set the voltage of the pins.
    "rockchip,rk3399-io-voltage-domain",
    "rockchip,rk3399-pmu-io-voltage-domain",
    "rockchip,rk3568-pmu-io-voltage-domain",
    # The clock drivers find these by name.
    "fixed-clock",
    "arm,armv8-timer",
    "arm,psci-1.0",
)

# These stay as they are, but what they point to, such as a regulator for cpufreq, is off the path.
PROCESSORS = ("arm,cortex-a53", "arm,cortex-a55", "arm,cortex-a72", "cache", "operating-points-v2")


def _needs(tree: Tree, device: Node) -> Iterator[Node]:
    """Yields the devices above this one, and those that its phandles lead to."""
    if device.parent:
        yield device.parent.device
    for part in device.parts():
        # A VOP has an endpoint for each other output too.
        for name in part.properties.keys() - {"remote-endpoint"}:
            yield from (target.device for target in tree.references(part, name))


def _sound_cards(tree: Tree) -> Iterator[Node]:
    for node in tree.nodes:
        if any(codec.is_compatible(*HDMI) for codec in tree.references(node, "sound-dai")):
            yield node.device


def display_path(tree: Tree) -> set[Node]:
    """Returns the enabled devices that HDMI's picture, sound and CEC depend on."""
    waiting = [
        *tree.find(*STARTS),
        *_sound_cards(tree),
        *tree.references(tree.root, "interrupt-parent"),
    ]
    path = {tree.root, *tree.find(*PROCESSORS)}
    while waiting:
        device = waiting.pop()
        if device.is_enabled and device not in path:
            path.add(device)
            waiting.extend(_needs(tree, device))
    return path
