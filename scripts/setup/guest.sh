# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The guest's userspace: Debian's binaries as an initramfs.
#
# Takes: GUEST_ARCH, GUEST_TRIPLET, GUEST_PACKAGES and GUEST_PROGRAMS, if a caller sets them locally.
# Sets: GUEST_DIR, GUEST_SUITE.

. "${BASH_SOURCE[0]%/*}/toolchain.sh"

GUEST_SUITE=trixie
GUEST_PACKAGES=busybox-static,libdrm-tests,drm-info,alsa-utils,v4l-utils
GUEST_PROGRAMS="busybox drm_info modetest proptest vbltest aplay amixer cec-ctl"
GUEST_ARCH=arm64
GUEST_TRIPLET=aarch64-linux-gnu
GUEST_DIR=$CACHE/guest-$(digest <<<"$GUEST_SUITE $GUEST_PACKAGES $GUEST_PROGRAMS")

# take_program FROM TO
# Copies a file of the packages into the guest's tree, with the libraries that it needs.
take_program() {
	local library path
	[[ -e root/$2 ]] && return
	install -D "packages/$1" "root/$2"
	for library in $(llvm-readelf --needed-libs "root/$2" | sed -n 's/^  //p'); do
		path=usr/lib/$GUEST_TRIPLET/$library
		# A private library, or one of several alternatives, has a directory of its own.
		[[ -e packages/$path ]] || path=$(cd packages && compgen -G "${path%/*}/*/$library" | sed -n 1p)
		take_program "$path" "usr/lib/$library"
	done
}

# unpack_packages PACKAGES
# Unpacks them and what they depend on into ./packages.
unpack_packages() {
	local mirror
	mirror=$(debian_mirror)
	rm -rf packages
	mkdir packages
	# Nothing is run in the tree, so neither root nor an arm64 emulator is needed.
	# Debian 13's mmdebstrap wants fakeroot for this mode when root runs it.
	fakeroot mmdebstrap --mode=chrootless --arch="$GUEST_ARCH" --variant=extract --keyring="$DEBIAN_KEYRING" \
		--include="$1" "$GUEST_SUITE" packages "deb $mirror $GUEST_SUITE main"
}

# fetch_programs PACKAGES PROGRAMS
fetch_programs() {
	local program
	unpack_packages "$1"
	rm -rf root
	# Every boot unpacks all of it, so take only what is used.
	for program in $2; do
		take_program "usr/bin/$program" "usr/bin/$program"
	done
}

# build_guest [COMMAND]
# COMMAND takes more from the packages.
build_guest() {
	fetch_programs "$GUEST_PACKAGES" "$GUEST_PROGRAMS"
	"${1:-true}"
	mkdir -p root/usr/share/alsa
	cp -r packages/usr/share/alsa/{alsa.conf,cards,ctl,pcm} root/usr/share/alsa
	rm -rf packages
	ln -sfn usr/bin root/bin
	ln -sfn usr/lib root/lib
	[[ $GUEST_ARCH != amd64 ]] || ln -sfn usr/lib root/lib64
	(cd root && find . | cpio --quiet -o -H newc -R 0:0) >root.cpio
}

ensure_guest() { once "$GUEST_DIR" "Fetching the guest's userspace" build_guest; }
