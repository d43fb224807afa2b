# SPDX-License-Identifier: GPL-2.0
"""`video=` and `drm.edid_firmware=` on the kernel's command line."""

from board import monitors


def test_video_chooses_the_mode_of_the_console(boot):
    with boot(edid=monitors.TV, cmdline="video=HDMI-A-1:1280x720@50") as display:
        signal = display.model.wait_for_picture()
        assert (signal.size, signal.h.blank, signal.avi[3]) == ((1280, 720), 700, 19)


def test_d_keeps_a_connected_monitor_dark(boot):
    with boot(edid=monitors.TV, cmdline="video=HDMI-A-1:d") as display:
        assert display.probe().status == "disconnected"
        assert display.model.signal().reason == "no-source"


def test_capital_d_lights_a_monitor_whose_hpd_line_is_broken(boot, driver):
    with boot(driver=None, edid=monitors.HDMI_720P, cmdline="video=HDMI-A-1:D") as display:
        display.model.set_hpd(False)
        display.guest.load_driver(driver)
        assert display.model.wait_for_picture().size == (1280, 720)
        assert display.edid() == monitors.HDMI_720P


def test_e_and_a_firmware_edid_give_a_mode_with_no_monitor(boot):
    with boot(
        cmdline="video=HDMI-A-1:e drm.edid_firmware=HDMI-A-1:edid/test.bin",
        files={"/lib/firmware/edid/test.bin": monitors.HDMI_720P},
    ) as display:
        assert display.probe().status == "connected"
        assert display.edid() == monitors.HDMI_720P

        display.model.plug(monitors.HDMI_1080P)
        assert display.model.wait_for_picture().size == (1280, 720)
        assert {mode.name for mode in display.probe().modes} == {"1280x720"}
