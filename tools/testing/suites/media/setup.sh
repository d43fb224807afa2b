# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# ffmpeg for the host, and mpv and more modules for the guest.
#
# Takes: KERNEL_BUILD and MODULE_DIR, as ensure_machine leaves them.
# Sets: MEDIA_GUEST_DIR and MEDIA_MODULE_DIR, which it exports.

. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/machine.sh"

# Mesa's software renderer is loaded by name, so no program lists it as needed.
take_mesa() {
	local lib=usr/lib/$GUEST_TRIPLET
	take_program "$lib/libEGL_mesa.so.0" usr/lib/libEGL_mesa.so.0
	take_program "$lib/gbm/dri_gbm.so" "$lib/gbm/dri_gbm.so"
	install -D -t root/usr/share/glvnd/egl_vendor.d packages/usr/share/glvnd/egl_vendor.d/*
}

# The guest with mpv, whose libraries are too large for each boot of the other suites.
ensure_media_guest() {
	local GUEST_PACKAGES=$GUEST_PACKAGES,mpv GUEST_PROGRAMS="$GUEST_PROGRAMS mpv"
	export MEDIA_GUEST_DIR=$GUEST_DIR-mpv
	once "$MEDIA_GUEST_DIR" "Fetching mpv for the guest" build_guest take_mesa
}

# Sets MEDIA_MODULE_DIR to the kernel's own modules that only the suite "media" needs.
build_media_modules() {
	export MEDIA_MODULE_DIR=$MODULE_DIR-media
	logged "Building the modules for the suite media" "$MEDIA_MODULE_DIR.log" \
		locked_kmake "$MEDIA_MODULE_DIR" M="$TOP/tools/testing/suites/media" modules
}

ensure_media_suite() {
	install_packages ffmpeg
	ensure_media_guest
	build_media_modules
}
