# SPDX-License-Identifier: GPL-2.0
"""A board that has Debian 13 on its disk."""

import os
from pathlib import Path

from commands import run
from vm import Guest, Variation, wait_for
from vm.debian import disk_arguments
from vm.initramfs import Files
from vm.kernel import Kernel

BOARDS = ("rk3399-rockpro64", "rk3568-rock-3a")

# For what is quick on a board and slow under emulation.
PATIENCE = 900

# The transport of qemu/machine.c. RK3399's interrupts have a fourth cell.
DISK_NODE = """
    / {{
        virtio@fffe0000 {{
            compatible = "virtio,mmio";
            reg = <0 0xfffe0000 0 0x200>;
            interrupts = <GIC_SPI 319 IRQ_TYPE_LEVEL_HIGH {partition}>;
            dma-coherent;
        }};
    }};"""


class Disk:
    """A copy of a disk, in a directory of its own. Use its methods only while no guest runs."""

    def __init__(self, original: Path, directory: Path) -> None:
        self.image = directory / "root.ext4"
        run("cp", "--reflink=auto", "--sparse=always", original, self.image)

    def read(self, path: str, target: Path) -> None:
        output = run("debugfs", "-R", f'dump {path} "{target}"', self.image)
        if not target.exists():
            raise AssertionError(f"the disk has no {path}:\n{output}")

    def write(self, path: str, content: bytes | Path) -> None:
        source = self.image.with_name("file")
        source.write_bytes(content if isinstance(content, bytes) else content.read_bytes())
        for request in (f"rm {path}", f'write "{source}" {path}'):
            run("debugfs", "-w", "-R", request, self.image)


class System(Guest):
    """One boot. As a boot loader would, it takes the kernel and the initramfs from /boot."""

    boot_timeout = PATIENCE

    def __init__(
        self, disk: Disk, board: str, edid: bytes, cmdline: str = "", files: Files | None = None
    ) -> None:
        self.disk = disk
        node = DISK_NODE.format(partition="0" if board.startswith("rk3399") else "")
        super().__init__(
            board,
            driver=None,
            edid=edid,
            cmdline=f"root=/dev/vda rw fsck.mode=skip systemd.show_status=false {cmdline}",
            files=files,
            qemu_arguments=disk_arguments(disk.image),
            variations=[Variation(node)],
            kernel=Kernel(disk.image.parent),
        )

    def _prepare_boot(self, initramfs: Path, files: Files) -> None:
        release = os.environ["DEBIAN_RELEASE"]
        self.disk.read(f"/boot/vmlinuz-{release}", self.disk.image.with_name("Image"))
        self.disk.read(f"/boot/initrd.img-{release}", initramfs)
        for path, content in files.items():
            self.disk.write(path, content)

    def hdmi_module(self) -> str:
        link = self.run("readlink /sys/bus/platform/devices/*.hdmi/driver/module").output
        return Path(link.strip()).name

    def reboot(self) -> None:
        """Shuts the system down. The next boot is another System."""
        self.check_log()
        self.run("(sleep 1; systemctl reboot) >/dev/null 2>&1 &")
        wait_for(lambda: not self.alive, timeout=PATIENCE)
        self.check_log()
