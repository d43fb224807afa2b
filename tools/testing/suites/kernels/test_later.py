# SPDX-License-Identifier: GPL-2.0
"""What a later Linux may change, made up in a view of today's source."""

import re
from pathlib import Path

import pytest

from commands import TOP
from suites.kernels.modules import build, builds, kbuild, source
from suites.kernels.overlay import Overlay
from vm import Guest
from vm.kernel import Kernel

OLDEST, *_, NEWEST = builds()
VTABLES = "include/drm/drm_modeset_helper_vtables.h"
CONNECTOR = "include/drm/drm_connector.h"
ROCKCHIP = "drivers/gpu/drm/rockchip/rockchip_drm_drv.h"

# For each struct, its file and its new member.
PUBLIC = {
    "drm_connector_helper_funcs": (VTABLES, "int (*novel)(void)"),
    "drm_encoder_helper_funcs": (VTABLES, "int (*novel)(void)"),
    "drm_connector_funcs": (CONNECTOR, "int (*novel)(void)"),
    "drm_display_info": (CONNECTOR, "bool novel"),
}
PRIVATE = {
    "drm_edid": ("drivers/gpu/drm/drm_edid.c", "long novel"),
    "rockchip_crtc_state": (ROCKCHIP, "long novel"),
}


@pytest.fixture(scope="module", params=[OLDEST, NEWEST])
def refusal(request, tmp_path_factory):
    """The output of one build that meets all the changes, and goes on as far as it can."""
    series, scratch = request.param, tmp_path_factory.mktemp("changed")
    overlay = Overlay(source(series), scratch / "source")
    for struct, (file, member) in (PUBLIC | PRIVATE).items():
        overlay.append(file, struct, member)
    output = kbuild(series, scratch / "out", "--keep-going", tree=overlay.top, succeeds=False)
    assert not list((scratch / "out").rglob("*.ko"))
    return output


@pytest.mark.parametrize("struct", PUBLIC)
def test_a_new_callback_or_field_stops_the_build_with_its_name(refusal, struct):
    assert f"this kernel has {struct}.novel, which the helper would pass over" in refusal
    assert re.search(r"\*\*\* .*features_generated\.cfg\]", refusal)


@pytest.mark.parametrize("struct", PRIVATE)
def test_a_changed_private_struct_stops_the_build_with_its_name(refusal, struct):
    assert re.search(f"error: .*struct {struct} has changed its size", refusal)
    assert re.search(r"\*\*\* .*layout\.o\]", refusal)


def test_force_ctx_of_linux_7_4_takes_the_place_of_force_and_is_retried(tmp_path, monkeypatch):
    """The running kernel has no such member, but only the helper reads the table that has it."""
    overlay = Overlay(source("7.3"), tmp_path / "source")
    member = "int (*force_ctx)(struct drm_connector *, struct drm_modeset_acquire_ctx *)"
    overlay.append(VTABLES, "drm_connector_helper_funcs", member)
    ours, driver = tmp_path / "ours", tmp_path / "driver"
    assert "warning" not in kbuild("7.3", ours, tree=overlay.top).lower()
    options = (f"KBUILD_EXTRA_SYMBOLS={ours}/Module.symvers", f"KCPPFLAGS=-I{TOP}/include")
    kbuild("7.3", driver, *options, tree=overlay.top, project=Path(__file__).with_name("forced"))
    monkeypatch.setenv("KERNEL_BUILD", str(builds()["7.3"]))

    def calls(helper):
        kernel = Kernel(builds()["7.3"] / "unpatched", helper)
        files = {"/forced.ko": driver / "forced.ko"}
        with Guest(driver=None, kernel=kernel, files=files) as guest:
            guest.run("modprobe drm_probe_rs && insmod /forced.ko")
            guest.check_log()
            return re.findall(r"forced: (.*)", guest.dmesg())

    assert calls(ours) == ["force_ctx is contended", "force_ctx has the lock", "get_modes"]
    assert calls(build("7.3")) == ["force", "get_modes"]
