# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# A disk with Debian 13 for the boards, and a root with DKMS for the host.
#
# Takes: the files in disk/.
# Sets: DEBIAN_DISK and DKMS_ROOT, which it exports.

. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/debian-guest.sh"

DISK_BOARDS="rk3399-rockpro64 rk3568-rock-3a"
DISK_PACKAGES=systemd-sysv,udev,initramfs-tools,zstd,weston,seatd,fonts-dejavu-core
DISK_PACKAGES+=,xserver-xorg-core,x11-xserver-utils,x11-utils,xterm,jwm
DISK_FILES=$TOP/tools/testing/suites/debian/disk

# Prints the names of the modules that udev could load for DISK_BOARDS.
board_modules() {
	local board modules=$DEBIAN_KERNEL/packages/lib/modules/$DEBIAN_RELEASE
	for board in $DISK_BOARDS; do
		"$KERNEL_BUILD/scripts/dtc/dtc" -q -I dtb -O dts "$modules/dtb/rockchip/$board.dtb"
	done | sed -n 's/^\s*compatible = "\(.*\)";/\1/p' | sed 's/\\0\|", "/\n/g' |
		awk 'NR == FNR { wanted["of:N*T*C" $0]; next } $2 in wanted { print $3 }' - "$modules/modules.alias"
}

# Each depmod and each new initramfs reads every module, which takes minutes under emulation.
drop_other_modules() {
	local modules=root/usr/lib/modules/$DEBIAN_RELEASE
	rm -r "$modules"/{kernel,dtb}
	# shellcheck disable=SC2046,SC2086  # lists of words
	module_files "$DEBIAN_KERNEL/packages" $DEBIAN_GUEST_MODULES $(board_modules) autofs4 evdev |
		sed 's|.*/packages/||' | tar -C "$DEBIAN_KERNEL/packages" -cf - -T - | tar -C root/usr -xf -
}

# Enters the packages in dpkg's database. disk/first-boot.sh runs the scripts of those that need it.
record_packages() {
	local package name file dpkg=root/var/lib/dpkg
	mkdir -p "$dpkg"/{alternatives,info,triggers,updates}
	echo 1 >"$dpkg/info/format"
	for package in archives/*.deb; do
		rm -rf control
		dpkg-deb --control "$package" control
		name=$(sed -n 's/^Package: //p' control/control)
		! grep -qx 'Multi-Arch: same' control/control || name+=:arm64
		sed '1a Status: install ok installed' control/control && echo
		dpkg-deb --fsys-tarfile "$package" | tar -t | sed 's|^\./$|/.|; s|^\./|/|; s|/$||' >control/list
		rm control/control
		for file in control/*; do
			mv "$file" "$dpkg/info/$name.${file##*/}"
		done
	done >"$dpkg/status"
}

build_disk() {
	rm -rf archives root.ext4
	# shellcheck disable=SC2016  # for mmdebstrap's shell
	unpack_debian root --include="$DISK_PACKAGES,$(of_kernel_suite "linux-image-$DEBIAN_RELEASE")" \
		--include='?essential' --extract-hook='cp -r "$1/var/cache/apt/archives" archives'
	record_packages
	drop_other_modules
	rm -rf root/usr/share/{doc,info,locale,man}/*
	# If root ran apt, these belong to its user _apt, which the namespace below lacks.
	rm -rf root/var/{cache/apt/archives,lib/apt/lists}/partial
	cp -r "$DISK_FILES/." root
	install -m 755 "$TOP/tools/testing/vm/init.sh" root/usr/sbin/serve-channel
	# In this namespace the user's files are root's.
	unshare --map-root-user mke2fs -q -t ext4 -d root root.ext4 2G
	rm -rf archives control root
	python -m suites.debian.first_boot root.ext4
}

# A PC's Debian 13 with DKMS, an initramfs and the arm64 kernel, but not that kernel's source.
bootstrap_dkms_root() {
	# shellcheck disable=SC2016  # for mmdebstrap's shell
	bootstrap_build_root \
		--include="dkms,initramfs-tools,openssl,zstd,$(of_kernel_suite linux-base "linux-image-$DEBIAN_RELEASE:arm64")" \
		--setup-hook='mkdir -p "$1/etc/initramfs-tools/conf.d"' \
		--setup-hook='echo COMPRESSLEVEL=1 >"$1/etc/initramfs-tools/conf.d/quick"' \
		--customize-hook="chroot \"\$1\" env -C /srv apt-get download '$(debian_release_source)'"
}

# Sets DEBIAN_DISK and DKMS_ROOT.
ensure_debian_suite() {
	# The suite is about the kernel that a board gets, whatever the test kernel is.
	# shellcheck disable=SC2034  # for find_debian_kernel
	local dir CHOSEN_SERIES=
	install_packages e2fsprogs
	ensure_debian_machine
	dir=$DEBIAN_DIR/disk-$({
		echo "$DISK_PACKAGES $DISK_BOARDS $DEBIAN_GUEST_MODULES"
		find "$DISK_FILES" "$TOP/tools/testing/vm/init.sh" -type f | LC_ALL=C sort | xargs -d '\n' cat
	} | digest)
	once "$dir" "Installing Debian 13 for arm64 on a disk" build_disk
	export DEBIAN_DISK=$dir/root.ext4
	dir=$DEBIAN_DIR/dkms-$(digest <<<"$BUILD_ROOT_PACKAGES")
	once "$dir" "Fetching a Debian 13 root with DKMS" bootstrap_dkms_root
	export DKMS_ROOT=$dir/root
}
