# SPDX-License-Identifier: GPL-2.0
"""`make run KERNEL=debian`, and what differs in a kernel whose DRM core is a module."""

import os
import struct

import pytest

from board import monitors, report
from board.display import MODULES, Display
from commands import make
from suites.debian.system import BOARDS
from vm import Guest
from vm.debian import debian_kernel

SCRIPT = """
    uname -r; cat /proc/cmdline /files/note
    readlink /sys/bus/platform/devices/*.hdmi/driver/module"""


@pytest.mark.parametrize(("board", "driver"), list(zip(BOARDS, ("rust", "c"), strict=True)))
def test_make_run_takes_all_its_variables(tmp_path, board, driver):
    (tmp_path / "script").write_text(SCRIPT)
    (tmp_path / "note").write_text("from the host\n")
    (tmp_path / "edid").write_bytes(monitors.HDMI_1080P)
    picture = tmp_path / "screen.png"
    output = make(
        "run",
        KERNEL="debian",
        BOARD=board,
        DRIVER=driver,
        EDID=tmp_path / "edid",
        CMDLINE="video=HDMI-A-1:1280x720",
        SCRIPT=tmp_path / "script",
        FILES=tmp_path,
        SCREENSHOT=picture,
    )
    assert f"\n{os.environ['DEBIAN_RELEASE']}\n" in output
    assert "from the host" in output
    assert f"module/{MODULES[driver]}\n" in output
    assert struct.unpack(">II", picture.read_bytes()[16:24]) == (1280, 720)


@pytest.mark.parametrize("command", ["run", "deb"])
def test_another_kernel_is_refused(command):
    assert "the only choice is KERNEL=debian" in make(command, succeeds=False, KERNEL="ubuntu")


def test_the_helper_reads_the_parameters_of_a_drm_core_that_was_loaded_again():
    files = {"/lib/firmware/other.bin": monitors.HDMI_720P}
    with Guest("rk3568", edid=monitors.HDMI_1080P, files=files, kernel=debian_kernel()) as guest:
        display = Display(guest)
        assert guest.model.wait_for_picture().size == (1920, 1080)
        assert "drm_probe_rs" in display.run("ls /sys/module/drm/holders").split()
        display.unbind()
        display.run("""set -e
            rmmod dw_hdmi_rockchip_rs
            for round in 1 2 3 4 5; do
                for module in $(ls /sys/module/drm/holders); do rmmod $module || true; done
            done
            rmmod drm
            modprobe drm edid_firmware=HDMI-A-1:other.bin""")
        guest.load_driver("rust")
        assert guest.model.wait_for_picture().size == (1280, 720)
        assert "from the firmware file other.bin" in report.of_kernel(display)
        guest.check_log()
