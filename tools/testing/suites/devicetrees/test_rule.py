# SPDX-License-Identifier: GPL-2.0
"""The tree that boots is the kernel's, but for devices off the display path and two UARTs."""

import pytest

from board import monitors
from board.real import EXAMPLES, check_first_picture
from vm import Guest
from vm.devicetree import compile_device_tree
from vm.fdt import Tree
from vm.machines import find_machine
from vm.realboards import real_board, real_board_files

# Listed apart from the rule, so that a mistake in it shows.
NEVER_DISABLED = (
    *("-dw-hdmi", "hdmi-connector", "display-subsystem", "-vop", "-vop-big", "-vop-lit"),
    *("-power-controller", "-pinctrl", "gpio-bank", "-cru", "-pmucru", "-pmugrf"),
    *("rk3399-grf", "rk3568-grf", "-io-voltage-domain", "rk808", "rk809", "rk817", "gic-v3"),
)


def booted_tree(board):
    """Returns what a guest gets, with dtc's list of the cells that are phandles."""
    machine = find_machine(board)
    blob = compile_device_tree(machine.device_tree, machine.variations, "--local-fixups")
    return Tree(blob.read_bytes())


def content(tree, node):
    """A node's properties, with paths in place of phandles, which dtc numbers as it goes."""
    fixups = tree.fixups(node)
    return {
        name: [
            tree.by_phandle[cell].path if 4 * index in fixups.cells(name) else cell
            for index, cell in enumerate(node.cells(name))
        ]
        if fixups and name in fixups.properties
        else value
        for name, value in node.properties.items()
        if name != "phandle"
    }


@pytest.mark.parametrize("board", real_board_files())
def test_nothing_on_the_path_is_edited(board):
    original, booted = real_board(board).tree, booted_tree(board)
    aliases = booted.by_path["/aliases"]
    uarts = {*aliases.strings("serial1"), *aliases.strings("serial2")}
    disabled = set()
    for node in booted.nodes:
        before, after = content(original, original.by_path[node.path]), content(booted, node)
        if node is aliases:
            assert all(name.startswith("serial") for name, _ in before.items() ^ after.items())
        elif before != after and node.path not in uarts:
            assert after == before | {"status": b"disabled\0"}, node.path
            assert not node.strings("compatible")[0].endswith(NEVER_DISABLED), node.path
            disabled.add(node)
    assert disabled

    # dtc leaves out a group of pins that nothing names.
    gone = original.by_path.keys() - booted.by_path.keys()
    assert all("/uart" in path for path in gone if not path.startswith("/__"))

    # No device that is left has lost something that it names. Processors run without any of it.
    for node in booted.nodes:
        if node.is_enabled and not node.path.startswith(("/cpus", "/thermal-zones")):
            # Only the HDMI controller needs what is at the other end of each of its links.
            is_hdmi = node.device.name.startswith("hdmi@")
            for name in node.properties.keys() - (set() if is_hdmi else {"remote-endpoint"}):
                needed = {it for target in booted.references(node, name) for it in target.lineage()}
                assert not needed & disabled, f"{node.path}: {name}"
        if node.name.startswith("hdmi-sound"):
            assert node not in disabled


def test_every_device_that_is_left_gets_its_driver(boot, soc):
    with boot(board=EXAMPLES[soc], edid=monitors.HDMI_720P) as display:
        display.model.wait_for_picture()
        assert display.run("cat /sys/kernel/debug/devices_deferred") == ""


def test_a_tree_with_an_overlay_boots():
    check_first_picture("rk3399-rockpro64-screen", "rust")


@pytest.mark.parametrize("board", ["rk3399-pinebook-pro", "rk3568-radxa-e25"])
def test_a_board_without_hdmi_boots(board):
    with Guest(board=board, edid=monitors.HDMI_720P) as guest:
        compatible = guest.run("cat /sys/firmware/devicetree/base/compatible").output
        assert compatible.encode() == real_board(board).tree.root.properties["compatible"]
        assert guest.model.signal().reason is not None
        guest.check_log()
