# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh

# refresh_boot_files RELEASE
# Debian's initramfs has rockchipdrm, so the choice of driver is made there.
refresh_boot_files() {
	[ -d "/lib/modules/$1/kernel" ] || return 0
	depmod "$1"
	[ -e "/boot/initrd.img-$1" ] || return 0
	if command -v update-initramfs >/dev/null; then
		update-initramfs -u -k "$1"
	elif command -v dracut >/dev/null; then
		dracut --force "/boot/initrd.img-$1" "$1"
	fi
}
