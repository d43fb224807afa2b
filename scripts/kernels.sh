# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2034  # the functions of the other scripts read the variables
#
# The kernels of the suite "kernels", and `make compile`.

# A line for each series that the modules are to be built for: its number and its build tree.
KERNEL_BUILDS=

# in_series SERIES COMMAND...
# Runs COMMAND for Debian's source of that series, whichever the user has chosen.
in_series() {
	local LINUX='' LINUX_SERIES=$1 LINUX_DIR KERNEL_SOURCE KERNEL_BUILD KERNEL_FLAVOUR
	locate_linux_source
	"${@:2}"
}

# These name their exports in macros, so they are read after the preprocessor.
EXPORTS_BY_MACRO=(drivers/base/core.i drivers/char/random.i kernel/params.i)

# Prints a Module.symvers with all that the source and the Rust libraries export, whatever the
# configuration. With it, modpost refuses a module that needs anything else.
list_exports() {
	local line='^\s*(EXPORT_SYMBOL)(_NS|_RUST)?(_GPL)?\((\w+)(, *"(\w+)")?\).*'
	{
		LC_ALL=C grep -rhF --include='*.[cS]' --include='exports_*.h' EXPORT_SYMBOL \
			rust "$KERNEL_SOURCE"/{arch/arm64,drivers,fs,init,kernel,lib,mm,sound}
		grep -ohP '__export_symbol_\K\w+' "${EXPORTS_BY_MACRO[@]}" | sed 's/.*/EXPORT_SYMBOL(&)/'
	} | LC_ALL=C sed -En "s/$line/0x00000000\t\4\tvmlinux\t\1\3\t\6/p" | LC_ALL=C sort -uk2,2
}

prepare_kernel() (
	flock 8
	restore_source
	merged_symbols test | configure_kernel
	kmake modules_prepare
	kmake "${EXPORTS_BY_MACRO[@]}"
	list_exports >Module.symvers
) 8>"$LINUX_DIR/source.lock"

# Sets KERNEL_BUILD to a tree with the test kernel's configuration, headers and Rust libraries, and no more.
ensure_prepared_kernel() {
	ensure_linux_source
	mend_irq_callbacks
	KERNEL_BUILD=$LINUX_DIR/prepared-$({
		source_identity
		rustc --version
		clang --version
		merged_symbols test
	} | digest)
	once "$KERNEL_BUILD" "Preparing Linux $LINUX_SERIES for modules (3 minutes of CPU time)" prepare_kernel
}

# add_kernel_build COMMAND
# Adds the build tree that COMMAND makes to KERNEL_BUILDS.
add_kernel_build() {
	"$1"
	export KERNEL_BUILDS+="$LINUX_SERIES $KERNEL_BUILD"$'\n'
	export JOBS CHECKOUT_CACHE BINDGEN=$BINDGEN_DIR/bin/bindgen
}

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
	local dir patches=("$TOP"/tools/testing/armbian/*.patch)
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
