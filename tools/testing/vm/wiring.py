# SPDX-License-Identifier: GPL-2.0
"""Reads from a real board's device tree what is soldered to what, as properties of the model."""

from collections.abc import Iterator

from .displaypath import CONNECTOR, HDMI, PMICS
from .fdt import Node, Tree

CHIPS = (*PMICS, "mps,mp8859")

# No unit comes out at this pad.
NOT_CONNECTED = 0xFFFF

# The number of the pin VCCn that feeds each output from which a board may take a supply.
RK808_INPUTS = {"DCDC_REG4": 4} | {
    f"LDO_REG{ldo}": pin for ldo, pin in enumerate((6, 6, 7, 9, 9, 10, 7, 11), start=1)
}
RK817_INPUTS = {"DCDC_REG4": 4, "DCDC_REG5": 9} | {
    f"LDO_REG{ldo + 1}": 5 + ldo // 3 for ldo in range(9)
}


def _first_pad(groups: list[Node]) -> int:
    if not groups:
        return NOT_CONNECTED
    bank, pin, *_ = groups[0].cells("rockchip,pins")
    return 32 * bank + pin


def _bus_pad(tree: Tree, controller: Node) -> int:
    return _first_pad(tree.references(controller, "pinctrl-0"))


def _chips(tree: Tree, path: set[Node]) -> Iterator[str]:
    for chip in tree.find(*CHIPS):
        if chip in path and chip.parent:
            kind = chip.strings("compatible")[0].partition(",")[2]
            yield f"{kind},{_bus_pad(tree, chip.parent)},{chip.cells('reg')[0]:#x}"


def _switch(tree: Tree, regulator: Node) -> str:
    banks = [node for node in tree.nodes if node.is_compatible("rockchip,gpio-bank")]
    for name in ("gpio", "gpios"):
        for bank in tree.references(regulator, name):
            level = "high" if "enable-active-high" in regulator.properties else "low"
            return f"{level}:{32 * banks.index(bank) + regulator.cells(name)[1]}"
    return "fixed"


def _sources(tree: Tree, load: Node, supply: str) -> Iterator[str]:
    """Yields the regulators behind a supply, in the words of qemu/supply.c."""
    for regulator in tree.references(load, f"{supply}-supply"):
        device = regulator.device
        if device.is_compatible(*PMICS):
            yield regulator.name
            inputs = RK808_INPUTS if device.is_compatible("rockchip,rk808") else RK817_INPUTS
            if regulator.name in inputs:
                yield from _sources(tree, device, f"vcc{inputs[regulator.name]}")
        elif device.is_compatible("regulator-fixed"):
            yield _switch(tree, regulator)
            yield from _sources(tree, regulator, "vin")


def read_wiring(tree: Tree, path: set[Node]) -> dict[str, int | str]:
    # The supplies name outputs of the chips, so these come first.
    wiring: dict[str, int | str] = {"chips": " ".join(_chips(tree, path))}
    for hdmi in tree.find(*HDMI):
        groups = tree.references(hdmi, "pinctrl-0")
        cec = [group for group in groups if group.name.endswith("cec")]
        wiring["cec-pad"] = _first_pad(cec)
        wiring["ddc-pad"] = _first_pad([group for group in groups if group not in cec])
        for controller in tree.references(hdmi, "ddc-i2c-bus"):
            wiring["ddc-pad"] = _bus_pad(tree, controller)
        for supply in ("avdd-0v9", "avdd-1v8"):
            wiring[supply] = " ".join(_sources(tree, hdmi, supply))
    for connector in tree.find(CONNECTOR):
        wiring["hdmi-pwr"] = " ".join(_sources(tree, connector, "hdmi-pwr"))
    return wiring
