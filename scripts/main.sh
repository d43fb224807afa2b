#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs one of the Makefile's commands. Its variables arrive in the environment.

# shellcheck source-path=SCRIPTDIR
. "$(dirname "$0")/lib.sh"
. "$TOP/scripts/debian.sh"
. "$TOP/scripts/own-kernel.sh"
. "$TOP/scripts/rust-libraries.sh"
. "$TOP/scripts/series.sh"
. "$TOP/scripts/tree.sh"
. "$TOP/scripts/debian-kernel.sh"
. "$TOP/scripts/deb.sh"

case ${1:-help} in
help) exec cat "$TOP/scripts/help.txt" ;;
modules | modules_install)
	build_for_own_kernel "$1"
	exit
	;;
driver-kit)
	install_driver_kit "$2"
	exit
	;;
modules-check)
	check_own_kernel
	exit
	;;
kernel-add | kernel-remove | kernel-series)
	check_source_tree
	"$1"
	exit
	;;
deb)
	build_deb
	exit
	;;
corpus) exec python3 "$TOP/tools/testing/corpus.py" ;;
clean) exec rm -rf "$TOP/build" "$TOP/target" "$CHECKOUT_CACHE" ;;
esac

. "$TOP/scripts/toolchain.sh"
. "$TOP/scripts/linux-source.sh"
. "$TOP/scripts/kernel.sh"
. "$TOP/scripts/in-tree.sh"
. "$TOP/scripts/configs.sh"
. "$TOP/scripts/kernels.sh"
. "$TOP/scripts/modules.sh"
. "$TOP/scripts/qemu.sh"
. "$TOP/scripts/guest.sh"
. "$TOP/scripts/debian-guest.sh"
. "$TOP/scripts/u-boot.sh"
. "$TOP/scripts/fuzz.sh"
. "$TOP/scripts/lint.sh"
. "$TOP/scripts/docs.sh"

export PYTHONPATH=$TOP/tools/testing PYTHONDONTWRITEBYTECODE=1

# need_files VARIABLE...
# Refuses a mistyped path before the long set-up, and makes the others absolute.
need_files() {
	local name
	for name; do
		[[ -n ${!name:-} ]] || continue
		[[ -r ${!name} ]] || die "$name=${!name} does not exist, or cannot be read"
		export "$name=$(realpath -s -- "${!name}")"
	done
}

# Sets DRM_PROBE.
ensure_tool() {
	logged "Building drm-probe" "$CHECKOUT_CACHE/drm-probe.log" cargo build --locked \
		--manifest-path "$TOP/tools/drm-probe/Cargo.toml" --target-dir "$TOP/target"
	export DRM_PROBE=$TOP/target/debug/drm-probe
}

is_binary_edid() {
	[[ -f $1 && $(od -An -N8 -tx1 -- "$1") == " 00 ff ff ff ff ff ff 00" ]]
}

# ensure_machine run|test
ensure_machine() {
	ensure_guest
	ensure_qemu
	ensure_kernel
	build_modules "$1"
	export QEMU KERNEL_BUILD KERNEL_SOURCE GUEST_DIR MODULE_DIR
}

ensure_debug_kernel() {
	ensure_kernel debug
	build_modules test
	export DEBUG_KERNEL_BUILD=$KERNEL_BUILD DEBUG_MODULE_DIR=$MODULE_DIR
}

ensure_armbian_kernel() {
	ensure_kernel test "$TOP/tools/testing/armbian/own-vpll-table.patch"
	export ARMBIAN_KERNEL_BUILD=$KERNEL_BUILD BINDGEN=$BINDGEN_DIR/bin/bindgen
}

ensure_install_tools() {
	install_packages dkms man-db
	export BINDGEN=$BINDGEN_DIR/bin/bindgen
	ensure_kmod
}

ensure_media_suite() {
	install_packages ffmpeg
	ensure_media_guest
	build_media_modules
}

check_linux
case $1 in
run | shell)
	need_files EDID SCRIPT FILES
	check_kernel_choice
	check_boot_choice
	ensure_toolchain
	[[ -z ${BOOT:-} ]] || ensure_u_boot
	[[ -z ${EDID:-} ]] || is_binary_edid "$EDID" || ensure_tool
	if [[ -n ${KERNEL:-} ]]; then
		ensure_debian_machine
	else
		ensure_machine run
	fi
	exec python -m vm "$1"
	;;
test | test-all)
	need_files CORPUS
	ensure_toolchain
	[[ $1 == test ]] && suite=${SUITE:-quick} || suite=all
	python -m suites --check "$suite"
	[[ $suite != @(all|debug) ]] || ensure_debug_kernel
	[[ $suite != @(all|armbian) ]] || ensure_armbian_kernel
	[[ $suite != @(all|builtin) ]] || ensure_in_tree_kernels
	[[ $suite != @(all|configs) ]] || ensure_config_kernels
	[[ $suite != @(all|kernels) ]] || ensure_kernels_suite
	[[ $suite != @(all|builtin) ]] || ensure_sphinx
	[[ $suite != @(all|install) ]] || ensure_install_tools
	[[ $suite != @(all|decode) ]] || install_packages edid-decode
	case $suite in
	host | setup | decode | debian | kernels) ;;
	armbian | builtin | configs | devicetrees | install | sequences | media) ensure_machine run ;;
	*) ensure_machine test ;;
	esac
	[[ $suite != @(all|debian) ]] || ensure_debian_suite
	[[ $suite != @(all|quick|board|tv|sweep|debug) ]] || ensure_tool
	[[ $suite != @(all|quick|tv|debug|kernels) ]] || ensure_u_boot
	[[ $suite != @(all|media) ]] || ensure_media_suite
	exec python -m suites "$suite"
	;;
compile)
	ensure_toolchain
	add_kernel_build ensure_prepared_kernel
	exec python -m kernels.modules
	;;
parity | bench)
	need_files CORPUS EDID
	ensure_toolchain
	[[ -z ${EDID:-} ]] || is_binary_edid "$EDID" || ensure_tool
	ensure_machine test
	exec python -m "kunit.$1"
	;;
fuzz | lint | format | docs)
	need_files CORPUS
	ensure_toolchain
	cd "$TOP"
	"$1"
	;;
*) die "unknown command '$1'; see 'make help'" ;;
esac
