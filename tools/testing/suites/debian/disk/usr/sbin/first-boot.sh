#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# Finishes a root that was only unpacked. Configuring every package would take too long under
# emulation, so this runs the scripts of those without which it would not boot or show a desktop.

set -ex
export PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive

configure() {
	for package; do
		DPKG_MAINTSCRIPT_PACKAGE=$package DPKG_MAINTSCRIPT_NAME=postinst DPKG_MAINTSCRIPT_ARCH=arm64 \
			"/var/lib/dpkg/info/$package.postinst" configure ""
	done
}

ldconfig
cp /usr/share/base-passwd/passwd.master /etc/passwd
cp /usr/share/base-passwd/group.master /etc/group
echo debian >/etc/hostname
echo '/dev/vda / ext4 defaults 0 0' >/etc/fstab
configure mawk base-files initramfs-tools-core
systemd-sysusers
systemd-machine-id-setup
systemctl enable channel seatd
systemctl mask ldconfig serial-getty@ttyS2 systemd-hwdb-update
fc-cache
configure "linux-modules-$(uname -r)" "linux-image-$(uname -r)"
/usr/lib/systemd/systemd-update-done
