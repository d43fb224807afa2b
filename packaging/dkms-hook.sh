#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# What dkms.conf runs: `check KDIR`, `build KDIR RELEASE`, `installed RELEASE` or `removed RELEASE`.

top=$(dirname "$0")/..
export RUST_LIBRARY_CACHE=/var/cache/drm-probe-rs

# DKMS passes over a kernel for this status, and fails that kernel's installation for any other.
PASSED_OVER=77

pass_over() {
	echo "drm-probe-rs is not built for this kernel, which keeps its C driver." >&2
	exit $PASSED_OVER
}

case $1 in
check) KDIR=$2 "$top/scripts/main.sh" modules-check || pass_over ;;
build)
	KDIR=$2 "$top/scripts/main.sh" modules || pass_over
	# DKMS keeps nothing of a build but the modules.
	"$top/scripts/main.sh" driver-kit "$RUST_LIBRARY_CACHE/kits/$3" || true
	;;
removed) [ ! -L "/lib/modules/$2/drm-probe-rs" ] || rm "/lib/modules/$2/drm-probe-rs" ;;
installed)
	# shellcheck source=packaging/refresh-boot-files.sh
	. "$top/packaging/refresh-boot-files.sh"
	# DKMS may have been given the tree of another machine.
	[ -d "/lib/modules/$2/updates/dkms" ] || exit 0
	[ ! -d "$RUST_LIBRARY_CACHE/kits/$2" ] || ln -sfT "$RUST_LIBRARY_CACHE/kits/$2" "/lib/modules/$2/drm-probe-rs"
	refresh_boot_files "$2"
	;;
esac
