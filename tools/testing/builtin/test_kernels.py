# SPDX-License-Identifier: GPL-2.0
"""Kernels from a tree that has the project, without the C driver: built in, and as modules."""

import re
from contextlib import contextmanager
from pathlib import Path

import pytest

from board import monitors, report
from board.display import SOCS, Display
from commands import run
from kunit import ktap, symbols
from vm import DEFAULT_EDID, Guest, modetest, wait_for
from vm.kernel import Kernel
from vm.paths import from_environment


def build(flavour):
    return from_environment("IN_TREE_DIR") / flavour


@contextmanager
def boot(flavour, board, driver=None, **arguments):
    kernel = Kernel(build(flavour) / "installed")
    with Guest(board, driver, kernel=kernel, **arguments) as guest:
        yield guest
        guest.check_log()


@pytest.mark.parametrize(("flavour", "value"), [("builtin", "y"), ("modular", "m")])
def test_the_kernel_is_configured_as_its_name_says(flavour, value):
    config = (build(flavour) / ".config").read_text().splitlines()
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


@pytest.mark.parametrize("soc", SOCS)
def test_built_in_a_1440p_monitor_gets_its_mode_and_sound(soc):
    with boot("builtin", soc, edid=DEFAULT_EDID.read_bytes()) as guest:
        assert guest.model.wait_for_picture().size == (2560, 1440)
        guest.run("aplay -q -D hw:0 -t raw -f S16_LE -r 48000 -c 2 /dev/zero >/dev/null 2>&1 &")
        wait_for(guest.model.audio, lambda audio: audio.reason is None)


def test_built_in_the_first_probe_honours_the_parameters_of_the_drm_core():
    files = {"/lib/firmware/other.bin": monitors.HDMI_720P}
    cmdline = "drm.edid_firmware=HDMI-A-1:other.bin drm.edid_fixup=8"
    with boot("builtin", "rk3568", edid=monitors.HDMI_1080P, files=files, cmdline=cmdline) as guest:
        display = Display(guest)
        assert display.model.wait_for_picture().size == (1280, 720)
        assert "from the firmware file other.bin" in report.of_kernel(display)

        # By default, one wrong byte in the header would be repaired.
        display.run("echo -n HDMI-A-2:other.bin >/sys/module/drm/parameters/edid_firmware")
        display.connect(b"\1" + monitors.HDMI_1080P[1:])
        assert display.edid() == b""


def test_each_replaced_name_is_the_rust_function():
    table = map(str.split, (build("builtin") / "System.map").read_text().splitlines())
    address = {name: at for at, _, name in table}
    names = symbols.stand_ins()
    assert len(names) > 40
    assert [name for name, ours in names.items() if address[name] != address[ours]] == []


def test_an_unmodified_driver_gets_the_helper():
    cmdline = "video=Virtual-1:modeline=50.25_1024_1068_1156_1344_600_603_609_625_-hsync_+vsync"
    with boot("builtin", "virt", cmdline=cmdline) as guest:
        assert "1024x600" in [mode.name for mode in modetest.probe(guest).modes]
        assert guest.run("cat /sys/class/graphics/fb0/virtual_size").output.split() == ["1024,600"]
        assert "requested, kept" in guest.run("cat /sys/kernel/debug/dri/0/*/probe").output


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


@pytest.mark.parametrize("strict", [0, 1])
def test_the_kernels_own_drm_suites_pass_on_the_drop_in(strict):
    tests = from_environment("KERNEL_SOURCE") / "drivers/gpu/drm/tests"
    cmdline = f"kunit.enable=1 loglevel=1 drm_probe_rs.strict={strict}"
    with Guest(
        driver=None, kernel=Kernel(build("builtin") / "installed"), cmdline=cmdline
    ) as guest:
        passed = ktap.read_results(guest, ktap.list_suites(guest))
    print(f"{len(passed)} cases")
    assert [case for case, ok in passed.items() if not ok] == []
    # That one is built only with the panic screen.
    files = set(tests.glob("*_test.c")) - {tests / "drm_panic_test.c"}
    source = "".join(path.read_text() for path in files)
    declared = set(re.findall(r"KUNIT_CASE\w*\((\w+)", source))
    assert declared - {case.partition(".")[2] for case in passed} == set()


def test_our_suites_pass_as_modules_of_the_tree():
    files = {f"/lib/firmware/{DEFAULT_EDID.name}": DEFAULT_EDID}
    cmdline = f"drm.edid_firmware=DVI-A-1:{DEFAULT_EDID.name} {ktap.VIDEO_OPTION}"
    with boot("modular", "virt", files=files, cmdline=cmdline) as guest:
        result = ktap.run_suites(guest, "drm_probe_rs_test")
    assert result.passed == dict.fromkeys(ktap.declared_cases(), True), result.log
