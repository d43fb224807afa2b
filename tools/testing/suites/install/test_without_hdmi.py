# SPDX-License-Identifier: GPL-2.0
"""The helper as it is built without the HDMI driver."""

import re

import pytest

import objects
import symbols
from commands import copy_of_project, make, run
from vm.paths import from_environment

FOREIGN = re.compile(r"rockchip|rk3[35]|cec_|3cec|codec|snd_|syscon|regmap|pinctrl", re.IGNORECASE)


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    """The module, and what make printed."""
    copy = copy_of_project(tmp_path_factory.mktemp("without-hdmi"))
    output = make(
        "modules",
        cwd=copy,
        KDIR=from_environment("KERNEL_BUILD"),
        CONFIG_DRM_DW_HDMI_ROCKCHIP_RS="n",
    )
    (module,) = (copy / "build").rglob("*.ko")
    return module, output


@pytest.fixture
def helper(build):
    return build[0]


def foreign_symbols(module):
    return [name for name in run("llvm-nm", "-j", module).split() if FOREIGN.search(name)]


def test_it_builds_without_a_warning(build):
    _, output = build
    assert "rust/lib.o" in output
    assert "warning" not in output


def test_it_holds_nothing_of_rockchip_cec_sound_syscon_or_pin_control(helper):
    assert foreign_symbols(symbols.find("drm_probe_rs"))
    assert foreign_symbols(helper) == []


def test_it_is_smaller(helper):
    assert objects.size(helper) < objects.size(symbols.find("drm_probe_rs"))
