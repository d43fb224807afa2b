# SPDX-License-Identifier: GPL-2.0
"""Linux 6.18 as Armbian builds it, with the project built in as the drop-in."""

import re

import pytest

from board import monitors
from board.display import SOCS, Display
from suites.builtin import kernels
from suites.kernels.picture import check_picture
from suites.tv.test_boot_loader import shows_its_console
from suites.tv.test_sound import playing
from vm import DEFAULT_EDID, Guest, uboot, wait_for
from vm.edid import U_BOOT_EDID
from vm.kernel import Kernel
from vm.paths import from_environment


@pytest.fixture(autouse=True)
def tree(monkeypatch):
    """It is built in place, so the source is also the build tree."""
    tree = from_environment("GCC_KERNEL")
    monkeypatch.setenv("IN_TREE_DIR", str(tree.parent))
    monkeypatch.setenv("KERNEL_SOURCE", str(tree))
    monkeypatch.setenv("KERNEL_BUILD", str(tree))
    return tree


def boot(tree, board, edid, **more):
    return Guest(board, None, edid, kernel=Kernel(tree / "arch/arm64/boot"), **more)


def test_armbians_tools_built_it_without_a_warning(tree):
    config = kernels.config(tree.name)
    assert {"CONFIG_CC_IS_GCC=y", "CONFIG_WERROR=y"} <= config
    assert any(line.startswith("CONFIG_RUSTC_VERSION=1085") for line in config)
    assert 'CONFIG_BINDGEN_VERSION_TEXT="bindgen 0.71.1"' in config
    assert "warning" not in (tree.parent / "build.log").read_text().lower()


def test_each_replaced_name_is_the_rust_function(tree):
    assert kernels.left_in_c(tree.name) == []


@pytest.mark.parametrize("soc", SOCS)
def test_it_gives_a_picture_and_follows_the_cable(tree, soc):
    with boot(tree, soc, monitors.HDMI_1080P) as guest:
        check_picture(guest, "6.18")


@pytest.mark.parametrize("soc", SOCS)
def test_a_1440p_monitor_gets_the_clock_that_needs_the_patches(tree, soc):
    with boot(tree, soc, DEFAULT_EDID.read_bytes()) as guest:
        assert guest.model.wait_for_picture().size == (2560, 1440)
        guest.check_log()


@pytest.mark.parametrize("passthrough", [0, 1])
def test_it_takes_the_picture_and_the_sound_over_from_u_boot(tree, passthrough):
    with boot(
        tree,
        uboot.BOARD,
        U_BOOT_EDID.read_bytes(),
        cmdline=f"iommu.passthrough={passthrough}",
        boot="u-boot",
        at_prompt=shows_its_console,
    ) as guest:
        display = Display(guest)
        wait_for(lambda: display.run("ls /dev/snd"), lambda nodes: "pcmC0D0p" in nodes)
        assert guest.model.wait_for_picture().size == (1920, 1080)
        assert display.run(f"readlink {display.device_path}/driver").endswith("_rockchip_rs")
        # Without passthrough, the VOP's probe turns the IOMMU on under U-Boot's picture. It faults
        # if a frame starts just then, and rk_iommu ignores the interrupt once the probe has ended.
        # Both happen with no HDMI driver too, and are over before ours binds.
        early_faults = guest.model.iommu_faults()
        assert early_faults <= (0 if passthrough else 1)
        if early_faults:
            guest.excused_fault = re.compile("nobody cared")
        with playing(display) as audio:
            assert (audio.rate_hz, audio.channels, audio.n) == (48000, 2, 6144)
        assert (guest.model.unclocked_accesses(), guest.model.iommu_faults()) == (0, early_faults)
        _, bound, later_log = guest.dmesg().partition("DesignWare HDMI")
        assert bound
        assert not re.search("rk_iommu|nobody cared", later_log)
        guest.check_log()
