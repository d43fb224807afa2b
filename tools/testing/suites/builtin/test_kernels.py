# SPDX-License-Identifier: GPL-2.0
"""Kernels from a tree that has the project, without the C driver: built in, and as modules."""

from pathlib import Path

import pytest

from board import monitors
from board.display import SOCS, Display
from commands import run
from kunit import ktap
from suites.builtin import kernels
from suites.builtin.kernels import boot, build
from vm import DEFAULT_EDID, wait_for


@pytest.mark.parametrize(("flavour", "value"), [("builtin", "y"), ("modular", "m")])
def test_the_kernel_is_configured_as_its_name_says(flavour, value):
    config = kernels.config(flavour)
    assert f"CONFIG_DRM_PROBE_RS={value}" in config
    assert f"CONFIG_DRM_DW_HDMI_ROCKCHIP_RS={value}" in config
    assert "# CONFIG_ROCKCHIP_DW_HDMI is not set" in config
    assert any(line.endswith("=m") for line in config) == (value == "m")


@pytest.mark.parametrize("soc", SOCS)
@pytest.mark.parametrize(("flavour", "driver"), [("builtin", None), ("modular", "rust")])
def test_the_console_comes_up_and_follows_the_cable(soc, flavour, driver):
    with boot(flavour, soc, driver, edid=monitors.HDMI_1080P) as guest:
        display = Display(guest)
        assert display.model.wait_for_picture().size == (1920, 1080)
        assert display.run(f"readlink {display.device_path}/driver").endswith("_rockchip_rs")
        assert "Physical Address           : 1.0.0.0" in display.run("cec-ctl")

        with guest.asleep():
            pass
        display.model.wait_for_picture()
        with display.uevents() as events:
            display.connect(monitors.HDMI_720P)
            wait_for(events, (2).__le__)
        wait_for(display.model.signal, lambda it: it.reason is None and it.size == (1280, 720))

        assert display.bind(display.unbind())
        assert display.model.wait_for_picture().size == (1280, 720)
        assert display.model.unclocked_accesses() == 0


def test_an_outside_module_is_polled_by_the_helper_unless_the_old_parameter_says_no(tmp_path):
    source = Path(__file__).with_name("polled")
    run("make", "-C", build("builtin"), "ARCH=arm64", "LLVM=1", f"M={source}", f"MO={tmp_path}")

    def polls(cmdline):
        files = {"/polled.ko": tmp_path / "polled.ko"}
        cmdline += " drm_probe_rs.poll_period_ms=10"
        with boot("builtin", "virt", files=files, cmdline=cmdline) as guest:
            counter = "/sys/module/polled/parameters/polls"
            return int(guest.run(f"insmod /polled.ko && sleep 2 && cat {counter}").output)

    # The C worker has a period of ten seconds.
    assert polls("") > 2
    assert polls("drm_kms_helper.poll=0") == 0


def test_our_suites_pass_as_modules_of_the_tree():
    files = {f"/lib/firmware/{DEFAULT_EDID.name}": DEFAULT_EDID}
    cmdline = f"drm.edid_firmware=DVI-A-1:{DEFAULT_EDID.name} {ktap.VIDEO_OPTION}"
    with boot("modular", "virt", files=files, cmdline=cmdline) as guest:
        result = ktap.run_suites(guest, "drm_probe_rs_test")
    assert result.passed == dict.fromkeys(ktap.declared_cases(), True), result.log
