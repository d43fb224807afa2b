# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2034  # the functions of the other scripts read the variables
#
# A build tree of each series that is tried, and a kernel that is built as Armbian builds it.
#
# Takes: nothing.
# Sets: KERNEL_BUILDS, GCC_KERNEL, QEMU and GUEST_DIR, which it exports.

. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/in-tree.sh"
. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/machine.sh"
. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/prepared-kernel.sh"

# Armbian pins rustc 1.85 and bindgen 0.71.1, which are also Debian 13's. They are unpacked and run
# with their own C library, since the host may be a Debian 12.
OLD_RUST_DIR=$CACHE/rust-$GUEST_SUITE

fetch_old_rust() {
	local program
	GUEST_ARCH=$(dpkg --print-architecture) unpack_packages rustc,rust-src,bindgen
	cat >run <<-'EOF'
		#!/bin/sh
		usr=${0%/*}/packages/usr
		lib=$usr/lib/$(uname -m)-linux-gnu
		LIBCLANG_PATH=$lib exec "$lib"/ld-linux-*.so.? --library-path "$lib" "$usr/bin/${0##*/}" "$@"
	EOF
	chmod +x run
	for program in rustc bindgen; do
		ln -sf run "$program"
	done
}

copy_source_as_armbians() {
	copy_source
	KERNEL_SOURCE=$PWD/source LINUX_DIR=$PWD apply_to_source "$@"
}

# It holds our code, so it is brought up to date each time. Like Armbian's, it is built in place.
build_gcc_kernel() {
	local KERNEL_SOURCE=$GCC_KERNEL KERNEL_BUILD=$GCC_KERNEL
	local KERNEL_TARGET=(ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu- {,HOST}RUSTC="$OLD_RUST_DIR/rustc"
		BINDGEN="$OLD_RUST_DIR/bindgen" RUST_LIB_SRC="$OLD_RUST_DIR/packages/usr/lib/rustlib/src/rust/library")
	cd "$KERNEL_BUILD" || exit
	KSRC=$KERNEL_SOURCE "$TOP/scripts/main.sh" kernel-add
	merged_symbols gcc drop-in | configure_kernel
	kmake Image
}

# Sets GCC_KERNEL, and keeps other checkouts out of that tree until this command ends.
ensure_gcc_kernel() {
	local dir patches=("$TOP"/tools/testing/suites/armbian/*.patch)
	[[ $(uname -m) == aarch64 ]] || install_packages gcc-aarch64-linux-gnu
	once "$OLD_RUST_DIR" "Fetching Debian 13's rustc and bindgen" fetch_old_rust
	ensure_linux_source
	dir=$LINUX_DIR/gcc-$(sed -sn '/^diff /,$p' "${patches[@]}" | digest)
	once "$dir" "Copying Linux $LINUX_SERIES, with changes like Armbian's" copy_source_as_armbians "${patches[@]}"
	exec 6>"$dir/use.lock"
	flock 6
	export GCC_KERNEL=$dir/source
	logged "Building it with GCC and the project built in (15 minutes of CPU time)" "$dir/build.log" build_gcc_kernel
}

# Only the series that the suite boots with modules get a whole kernel.
ensure_kernels_suite() {
	local series
	ensure_guest
	ensure_qemu
	export QEMU GUEST_DIR
	for series in $LINUX_TRIED; do
		case $series in
		7.0 | 7.3) in_series "$series" add_kernel_build ensure_kernel ;;
		*) in_series "$series" add_kernel_build ensure_prepared_kernel ;;
		esac
	done
	in_series 6.18 ensure_gcc_kernel
}
