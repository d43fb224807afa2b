# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2034  # the functions of the other scripts read the variables
#
# Four kernels that have the project in their tree, and a PC to boot two of them on.
#
# Takes: nothing.
# Sets: IN_TREE_DIR, X86_QEMU, X86_GUEST_DIR and X86_MODULE_DIR, which it exports.

. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/in-tree.sh"
. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/machine.sh"

ensure_x86_guest() {
	local GUEST_ARCH=amd64 GUEST_TRIPLET=x86_64-linux-gnu
	export X86_GUEST_DIR=$GUEST_DIR-amd64
	once "$X86_GUEST_DIR" "Fetching the x86-64 guest's userspace" build_guest
}

# Debian 13's own binary has the firmware and the qxl device. It is unpacked and not installed, since
# Debian 12 has an older one, whose packages may conflict with those of its backports.
fetch_x86_qemu() {
	GUEST_ARCH=amd64 unpack_packages qemu-system-x86,qemu-system-modules-spice
	cat >qemu <<-'EOF'
		#!/bin/sh
		usr=${0%/*}/packages/usr
		lib=$usr/lib/x86_64-linux-gnu
		QEMU_MODULE_DIR=$lib/qemu exec "$lib/ld-linux-x86-64.so.2" --library-path "$lib" \
		"$usr/bin/qemu-system-x86_64" -L "$usr/share/qemu" -L "$usr/share/seabios" "$@"
	EOF
	chmod +x qemu
}

ensure_x86_qemu() {
	once "$QEMU_DIR-x86" "Fetching QEMU for x86-64" fetch_x86_qemu
	export X86_QEMU=$QEMU_DIR-x86/qemu
}

# build_config cfi|x86|x86-drop-in|gpus
build_config() {
	local KERNEL_SOURCE=$IN_TREE_DIR/source KERNEL_BUILD=$IN_TREE_DIR/$1 KERNEL_TARGET=(ARCH=x86 LLVM=1)
	mkdir -p "$KERNEL_BUILD"
	cd "$KERNEL_BUILD" || exit
	case $1 in
	cfi)
		# Without the cache, each link would generate all of the kernel's code again.
		KERNEL_TARGET=(ARCH=arm64 LLVM=1 LD="ld.lld --thinlto-cache-dir=$KERNEL_BUILD/lto-cache")
		merged_symbols test modular builtin cfi | sed 's/=m$/=y/' | configure_kernel
		install_kernel installed
		;;
	x86)
		merged_symbols x86 | configure_kernel
		install_kernel installed arch/x86/boot/bzImage
		locked_kmake "$X86_MODULE_DIR" CONFIG_DRM_PROBE_RS_KUNIT_TEST=m modules
		;;
	x86-drop-in)
		seed_from "$IN_TREE_DIR/x86"
		merged_symbols x86 drop-in | configure_kernel
		install_kernel installed arch/x86/boot/bzImage
		;;
	gpus)
		KERNEL_TARGET=(ARCH=x86 CROSS_COMPILE=x86_64-linux-gnu-)
		merged_symbols gpus drop-in | configure_kernel
		kmake vmlinux
		;;
	esac
}

ensure_config_kernels() {
	export X86_MODULE_DIR=$CHECKOUT_CACHE/modules-x86
	[[ $(uname -m) == x86_64 ]] || die "the suite configs needs an x86-64 host"
	install_packages libdw-dev
	ensure_x86_qemu
	ensure_x86_guest
	ensure_in_tree_source
	logged "Building an arm64 kernel with CFI and LTO (half an hour of CPU time)" \
		"$IN_TREE_DIR/cfi.log" build_config cfi
	logged "Building an x86-64 kernel (20 minutes of CPU time)" "$IN_TREE_DIR/x86.log" build_config x86
	logged "Building it with the drop-in" "$IN_TREE_DIR/x86-drop-in.log" build_config x86-drop-in
	logged "Building i915, amdgpu and nouveau with the drop-in (an hour of CPU time)" \
		"$IN_TREE_DIR/gpus.log" build_config gpus
}
