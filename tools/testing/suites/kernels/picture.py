# SPDX-License-Identifier: GPL-2.0
"""What each kernel that this suite boots must do."""

from board import monitors
from board.display import Display
from vm import Guest, wait_for


def check_picture(guest: Guest, series: str) -> None:
    """The guest has started with a 1080p monitor. Its console must show, there and on the next."""
    display = Display(guest)
    assert display.run("uname -r").startswith(f"{series}.")
    assert display.model.wait_for_picture().size == (1920, 1080)
    assert display.run(f"readlink {display.device_path}/driver").endswith("_rockchip_rs")
    assert "kept" in display.run("cat /sys/kernel/debug/dri/*/HDMI-A-*/probe")

    display.connect(monitors.HDMI_720P)
    wait_for(display.model.signal, lambda it: it.reason is None and it.size == (1280, 720))
    assert display.model.unclocked_accesses() == 0
    guest.check_log()
