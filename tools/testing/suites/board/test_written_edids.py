# SPDX-License-Identifier: GPL-2.0
"""An EDID that drm-probe has repaired or edited boots a board through drm.edid_firmware."""

from board import monitors, report

CMDLINE = "drm.edid_firmware=HDMI-A-1:edid/mine.bin"


def boot_with(boot, rom, *options):
    files = {"/lib/firmware/edid/mine.bin": report.written_by_tool(rom, *options)}
    return boot(edid=rom, files=files, cmdline=CMDLINE)


def test_a_repaired_edid_gives_the_monitor_its_own_mode(boot, needs_our_driver):
    damaged = b"\x55" * 4 + monitors.HDMI_1080P[4:]
    with boot_with(boot, damaged, "--repair") as display:
        assert display.model.wait_for_picture().size == (1920, 1080)
        assert display.edid() == monitors.HDMI_1080P


def test_an_edited_edid_gives_the_mode_that_it_now_prefers(boot, needs_our_driver):
    options = ("--prefer-mode", "1280x720@50", "--add-mode", "1920x1080@30", "--audio")
    with boot_with(boot, monitors.HDMI_1080P, *options, "--no-ycbcr") as display:
        signal = display.model.wait_for_picture()
        assert (signal.size, signal.h.blank, signal.avi[3]) == ((1280, 720), 700, 19)
        assert ", HDMI, audio" in report.values(report.of_kernel(display), "monitor")[0]
        modes = {(mode.name, mode.clock_khz) for mode in display.probe().modes}
        assert modes >= {("1920x1080", 148_500), ("1920x1080", 74_250)}
