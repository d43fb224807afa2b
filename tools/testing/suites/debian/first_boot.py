# SPDX-License-Identifier: GPL-2.0
"""Makes an unpacked Debian bootable, from the small guest. It takes the disk's path."""

import sys
from pathlib import Path

from vm import Guest
from vm.debian import debian_kernel, disk_arguments

COMMANDS = """set -e
    modprobe virtio_mmio; modprobe virtio_blk; modprobe ext4
    mkdir /mnt; mount -t ext4 /dev/vda /mnt
    for name in dev proc sys; do mkdir -p /mnt/$name; mount --bind /$name /mnt/$name; done
    chroot /mnt /usr/sbin/first-boot.sh
    umount /mnt/dev /mnt/proc /mnt/sys /mnt"""

if __name__ == "__main__":
    disk = disk_arguments(Path(sys.argv[1]))
    with Guest("virt", None, kernel=debian_kernel(), qemu_arguments=disk) as guest:
        guest.run(COMMANDS, timeout=3600, on_line=lambda line: print(line, flush=True))
