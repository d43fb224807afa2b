# SPDX-License-Identifier: GPL-2.0
"""The driver and the example of each release, unchanged, on today's helper."""

import shutil
import subprocess

import pytest

from board import monitors
from board.display import SOCS, Display
from commands import TOP, copy_of_project, run
from suites.kunit.test_uevents import plug
from vm import DEFAULT_EDID, Guest, modetest
from vm.kernel import Kernel
from vm.paths import from_environment

RELEASES = ("0b44fa2", "602052a", "3d166c5")
PROGRAMS = ("drivers", "tools/testing/kunit/example")
MODULES = (
    "drm_probe_rs.ko",
    "drivers/gpu/drm/dw_hdmi_rockchip_rs.ko",
    "tools/testing/kunit/drm_probe_rs_rig.ko",
    "tools/testing/drm_probe_rs_example.ko",
)


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    copy = copy_of_project(tmp_path_factory.mktemp("released"))
    # The releases have their example beside the rig, and name that by a relative path.
    (copy / "tools/testing/example").rename(copy / "tools/testing/kunit/example")
    run("sed", "-i", "s| example/.*| kunit/example/example.o|", copy / "tools/testing/Kbuild")
    return copy


@pytest.fixture(scope="module", params=RELEASES)
def kernel(request, tree):
    if subprocess.run(["git", "cat-file", "-e", request.param], cwd=TOP).returncode:
        pytest.skip("this clone lacks the project's history")
    build, out = from_environment("KERNEL_BUILD"), tree / "build"
    if not (build / "include/config/kernel.release").read_text().startswith("7.3."):
        pytest.skip("the releases take Linux 7.3 alone")
    for program in PROGRAMS:
        shutil.rmtree(tree / program)
    run("git", "archive", "--output", tree / "release.tar", request.param, *PROGRAMS)
    run("tar", "--touch", "-xf", "release.tar", cwd=tree)
    out.mkdir(exist_ok=True)
    settings = (
        "ARCH=arm64",
        "LLVM=1",
        f"BINDGEN={from_environment('BINDGEN')}",
        "CONFIG_DRM_PROBE_RS_KUNIT_TEST=m",
    )
    run("make", "-C", build, f"M={tree}", f"MO={out}", *settings, *MODULES)
    return Kernel(build / "patched", out)


@pytest.mark.parametrize("soc", SOCS)
def test_the_driver_gives_a_picture_and_follows_the_cable(kernel, soc):
    with Guest(soc, "rust", edid=monitors.HDMI_1080P, kernel=kernel) as guest:
        display = Display(guest)
        assert display.model.wait_for_picture().size == (1920, 1080)
        display.connect(monitors.HDMI_720P)
        assert display.bind(display.unbind())
        assert display.model.wait_for_picture().size == (1280, 720)
        guest.check_log()


def test_the_example_runs(kernel):
    with Guest("virt", None, kernel=kernel) as guest:
        guest.run("modprobe drm_probe_rs_example")
        guest.drm_driver = "rig"
        plug(guest, DEFAULT_EDID.read_bytes())
        # The example takes up to 165 MHz, which leaves out the monitor's own 2560x1440.
        assert modetest.probe(guest).modes[0].name == "1920x1200"
        guest.run("rmmod drm_probe_rs_example")
        guest.check_log()
