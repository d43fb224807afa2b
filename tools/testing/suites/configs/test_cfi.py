# SPDX-License-Identifier: GPL-2.0
"""An arm64 kernel with CFI, LTO and the drop-in. A call through a wrong type crashes it."""

import re

import pytest

from board import monitors
from board.display import SOCS, Display
from suites.builtin.kernels import boot, config
from suites.builtin.test_drop_in import DropIn
from vm.paths import from_environment


class TestCfiAndLto(DropIn):
    flavour = "cfi"


def test_the_kernel_has_both_and_does_not_forgive():
    wanted = {"CONFIG_CFI=y", "CONFIG_LTO_CLANG=y", "# CONFIG_CFI_PERMISSIVE is not set"}
    assert wanted <= config("cfi")


def test_kconfig_is_why_it_lacks_modversions():
    """If this fails, add MODVERSIONS to cfi.config."""

    def entry(file, name):
        text = (from_environment("KERNEL_SOURCE") / file).read_text()
        return re.search(rf"^config {name}\n(.*?)\thelp", text, re.MULTILINE | re.DOTALL)[1]

    assert "depends on !MODVERSIONS || GENDWARFKSYMS\n" in entry("init/Kconfig", "RUST")
    assert "depends on !LTO\n" in entry("kernel/module/Kconfig", "GENDWARFKSYMS")


@pytest.mark.parametrize("soc", SOCS)
def test_the_callbacks_of_suspend_hotplug_and_unbinding_have_the_right_types(soc):
    with boot("cfi", soc, edid=monitors.HDMI_1080P) as guest:
        display = Display(guest)
        display.model.wait_for_picture()
        with guest.asleep():
            pass
        display.model.wait_for_picture()
        display.connect(monitors.HDMI_720P)
        assert display.bind(display.unbind())
        assert display.model.wait_for_picture().size == (1280, 720)
        assert "kept" in display.run("cat /sys/kernel/debug/dri/*/HDMI-A-*/probe")
