# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# DKMS for the host, and kmod for the guest.
#
# Takes: nothing.
# Sets: KMOD_ROOT and BINDGEN, which it exports.

. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/guest.sh"

# Sets KMOD_ROOT to the real modprobe's files. That of busybox knows no softdep.
ensure_kmod() {
	once "$CACHE/guest-kmod-$GUEST_SUITE" "Fetching kmod for the guest" fetch_programs kmod kmod
	export KMOD_ROOT=$CACHE/guest-kmod-$GUEST_SUITE/root
}

ensure_install_suite() {
	install_packages dkms man-db
	export BINDGEN=$BINDGEN_DIR/bin/bindgen
	ensure_kmod
}
