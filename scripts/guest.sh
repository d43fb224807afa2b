# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The guest's userspace: Debian's arm64 binaries as an initramfs.

GUEST_PACKAGES=busybox-static,libdrm-tests,drm-info
GUEST_DIR=$CACHE/guest-$(digest <<<"$GUEST_SUITE $GUEST_PACKAGES")

build_guest() {
	local mirror
	mirror=$(debian_mirror)
	rm -rf root
	mkdir root
	# Nothing is run in the tree, so neither root nor an arm64 emulator is needed.
	mmdebstrap --mode=chrootless --arch=arm64 --variant=extract --keyring="$DEBIAN_KEYRING" \
		--include="$GUEST_PACKAGES" "$GUEST_SUITE" root "deb $mirror $GUEST_SUITE main"
	rm -rf root/{dev,etc,var} root/usr/share root/usr/lib/*/gconv
	ln -sfn usr/bin root/bin
	ln -sfn usr/lib root/lib
	(cd root && find . | cpio --quiet -o -H newc -R 0:0) >root.cpio
}

ensure_guest() { once "$GUEST_DIR" "Fetching the guest's userspace" build_guest; }
