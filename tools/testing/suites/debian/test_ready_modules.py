# SPDX-License-Identifier: GPL-2.0
"""The package of `make deb KERNEL=debian`, from its installation on a board to its removal."""

import os
from contextlib import contextmanager
from pathlib import Path

import pytest

from board import monitors
from board.display import CONNECTOR, MODULES
from commands import make, run
from suites.debian.desktops import WESTON, XORG
from suites.debian.system import BOARDS, PATIENCE, Disk, System
from vm import wait_for
from vm.paths import from_environment

# What the README's picture shows in its terminal.
TERMINAL = b"""#!/bin/sh
for command in 'cat /proc/device-tree/model; echo' 'uname -r' 'lsmod | grep -E "^[a-z_]*_rs "' \\
        'basename $(readlink /sys/bus/platform/devices/*.hdmi/driver)' \\
        'head -n 4 /sys/kernel/debug/dri/0/HDMI-A-1/probe'; do
    echo "# $command"; eval "$command"
done
touch /run/terminal; exec sleep infinity"""


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    directory = tmp_path_factory.mktemp("deb")
    make("deb", KERNEL="debian", OUT=directory)
    (path,) = directory.iterdir()
    return path


@pytest.fixture(scope="module", params=BOARDS)
def board(request):
    return request.param


def assert_driven_by(system, driver):
    assert system.hdmi_module() == MODULES[driver]
    assert system.model.wait_for_picture().size == (1280, 720)
    early = system.run("cat /run/display-in-initramfs").output.split()
    assert [Path(word).name for word in early] == [MODULES[driver], "enabled"]


def our_files_in_the_initramfs(system):
    names = system.run("lsinitramfs /boot/initrd.img-$(uname -r)", PATIENCE).output.split()
    return [name for name in names if "_rs.ko" in name or "dw-hdmi-rs" in name]


@pytest.fixture(scope="module")
def installed(board, package, tmp_path_factory):
    """A disk on which the package has just been installed."""
    disk = Disk(from_environment("DEBIAN_DISK"), tmp_path_factory.mktemp("installed"))
    with System(disk, board, monitors.HDMI_720P, files={"/root/ours.deb": package}) as system:
        assert_driven_by(system, "c")
        system.run("dpkg -i /root/ours.deb", PATIENCE)
        system.reboot()
    yield disk.image
    disk.image.unlink()


@pytest.fixture(scope="module")
def system(board, installed, tmp_path_factory):
    """The next boot. The last test of each board purges the package in it."""
    disk = Disk(installed, tmp_path_factory.mktemp("running"))
    with System(disk, board, monitors.HDMI_720P) as system:
        yield system
    disk.image.unlink()


def test_after_a_reboot_our_driver_has_the_device_from_the_initramfs_on(system):
    assert_driven_by(system, "rust")
    assert system.run("uname -r").output.strip() == os.environ["DEBIAN_RELEASE"]
    assert len(our_files_in_the_initramfs(system)) == 3
    system.check_log()


@contextmanager
def running(system, desktop):
    system.write("/run/desktop", desktop.start.encode())
    system.run("systemd-run --collect --unit=desktop sh /run/desktop")
    try:
        yield
    except AssertionError:
        print(system.run("journalctl -u desktop -n 60 -o cat").output)
        raise
    finally:
        system.run("systemctl stop desktop", check=False)


def wait_for_desktop(system, desktop, size):
    def look():
        system.run("sleep 1; systemctl is-active desktop")
        signal = system.model.signal()
        return signal.reason or (signal.size, desktop.is_shown(system.screenshot()))

    wait_for(look, lambda seen: seen == (size, True), timeout=240)


def swap_monitor(system, edid):
    system.model.unplug()
    wait_for(lambda: system.run(f"cat {CONNECTOR}/status").output, "disconnected\n".__eq__)
    # A compositor that is told of both events at once sees a monitor that was there all the time.
    wait_for(system.model.signal, lambda signal: signal.reason is not None)
    wait_for(lambda: system.run(f"cat {CONNECTOR}/enabled").output, "disabled\n".__eq__, 120)
    system.model.plug(edid)


def save_picture(system, path):
    system.write("/root/commands", TERMINAL)
    system.run("""
        chmod +x /root/commands; export XDG_RUNTIME_DIR=/run/weston WAYLAND_DISPLAY=wayland-1
        weston-terminal --font-size=20 --shell=/root/commands >/dev/null 2>&1 &
        until [ -e /run/terminal ]; do sleep 1; done; sleep 10""")
    system.screenshot().save_png(path)


@pytest.mark.parametrize("desktop", [WESTON, XORG], ids=["weston", "xorg"])
def test_the_desktop_shows_and_follows_a_monitor_swap(system, desktop):
    assert not desktop.is_shown(system.screenshot())
    with running(system, desktop):
        wait_for_desktop(system, desktop, (1280, 720))
        swap_monitor(system, monitors.HDMI_1080P)
        wait_for_desktop(system, desktop, (1920, 1080))
        swap_monitor(system, monitors.HDMI_720P)
        wait_for_desktop(system, desktop, (1280, 720))
        if (path := os.environ.get("SCREENSHOT")) and (system.board, desktop) == (
            BOARDS[0],
            WESTON,
        ):
            save_picture(system, Path(path))
    system.check_log()


def test_a_kernel_that_refuses_unsigned_modules_keeps_the_c_driver(board, installed, tmp_path):
    """Secure Boot makes it do so."""
    disk = Disk(installed, tmp_path)
    with System(disk, board, monitors.HDMI_720P, "module.sig_enforce=1") as system:
        assert_driven_by(system, "c")
        assert "unsigned module is rejected" in system.dmesg()
    disk.image.unlink()


def test_after_a_purge_and_a_reboot_the_c_driver_has_the_device(system, package):
    name = run("dpkg-deb", "--field", package, "Package").strip()
    system.run(f"dpkg --purge {name}", PATIENCE)
    system.reboot()
    with System(system.disk, system.board, monitors.HDMI_720P) as again:
        assert_driven_by(again, "c")
        assert our_files_in_the_initramfs(again) == []
        assert "_rs.ko" not in again.run("cat /lib/modules/$(uname -r)/modules.dep").output
        again.check_log()
