# SPDX-License-Identifier: GPL-2.0
"""The drivers of QEMU's PC, unmodified, on the C helper and with the drop-in."""

import re
from dataclasses import dataclass, field

import pytest

from suites.builtin.kernels import boot, left_in_c
from vm import DEFAULT_EDID, GuestError, modetest
from vm.drminfo import comparable, connectors
from vm.machines import PC

# For each module, the driver's name in DRM and QEMU's device.
DRIVERS = {
    "bochs": ("bochs-drm", "VGA"),
    "cirrus_qemu": ("cirrus-qemu", "cirrus-vga"),
    "qxl": ("qxl", "qxl-vga"),
    "virtio_gpu": ("virtio_gpu", "virtio-vga"),
}

# The firmware sets 1024x768 with 16 bits, and simpledrm takes its frame buffer.
FIRMWARE_MODE = "vga=0x317"


@dataclass
class Stage:
    framebuffer: str
    connectors: list = field(compare=False)
    compared: list


def stage(guest, flavour):
    modetest.probe(guest)
    has_report = not guest.run("ls /sys/kernel/debug/dri/*/*/probe", check=False).status
    assert has_report == (flavour == "x86-drop-in")
    framebuffers = re.findall(r"fb\d: (\S+) frame buffer device", guest.dmesg())
    seen = connectors(guest)
    return Stage(framebuffers[-1], seen, [comparable(guest, connector) for connector in seen])


def hand_over(flavour, module, **arguments):
    """What is seen under simpledrm and under the real driver, and the picture of a mode set."""
    driver, device = DRIVERS[module]
    arguments.setdefault("cmdline", FIRMWARE_MODE)
    with boot(flavour, PC, qemu_arguments=("-device", device), **arguments) as guest:
        guest.drm_driver = "simpledrm"
        before = stage(guest, flavour)
        guest.run(f"modprobe {module}")
        guest.drm_driver = driver
        after = stage(guest, flavour)
        modetest.start(guest, f"-s {modetest.probe(guest).id}:800x600")
        return before, after, guest.screenshot()


def test_each_replaced_name_is_the_rust_function():
    assert left_in_c("x86-drop-in") == []


@pytest.mark.parametrize("module", DRIVERS)
def test_simpledrm_hands_over_and_both_show_what_the_c_helper_gives(module):
    before, after, picture = hand_over("x86-drop-in", module)
    assert (before, after, picture) == hand_over("x86", module)
    assert before.framebuffer == "simpledrmdrmfb" != after.framebuffer
    assert [mode["name"] for mode in before.connectors[0]["modes"]] == ["1024x768"]
    assert len(after.connectors[0]["modes"]) > 3
    assert (picture.width, picture.height) == (800, 600)


def test_a_firmware_edid_for_all_connectors_leaves_simpledrm_its_console():
    cmdline = f"{FIRMWARE_MODE} drm.edid_firmware=all.bin"
    files = {"/lib/firmware/all.bin": DEFAULT_EDID}
    before, after, _ = hand_over("x86-drop-in", "bochs", cmdline=cmdline, files=files)
    assert before.framebuffer == "simpledrmdrmfb"
    assert [mode["name"] for mode in before.connectors[0]["modes"]] == ["1024x768"]
    assert "1920x1080" in [mode["name"] for mode in after.connectors[0]["modes"]]


@pytest.mark.parametrize("mode", ["1920x1080M@1818", "1x1MRi", "1024x768@1818"])
def test_a_division_that_crashes_the_c_helper_does_no_harm(mode):
    def modes(flavour):
        device = ("-device", "VGA")
        with boot(flavour, PC, qemu_arguments=device, cmdline=f"video={mode}") as guest:
            guest.drm_driver = "bochs-drm"
            guest.run("modprobe bochs")
            return modetest.probe(guest).modes

    with pytest.raises(GuestError, match=r"the kernel crashed \(Oops: divide error"):
        modes("x86")
    assert len(modes("x86-drop-in")) > 3
