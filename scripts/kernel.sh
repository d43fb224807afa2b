# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Fetches and builds the arm64 test kernel.

LINUX_DIR=$CACHE/linux-$LINUX_SERIES
KERNEL_SOURCE=$LINUX_DIR/source
KERNEL_CONFIG=$TOP/tools/testing/configs/test.config

fetch_linux() {
	rm -rf ./*
	private_apt deb "$LINUX_SUITE" download "linux-source-$LINUX_SERIES"
	mkdir source
	dpkg-deb --fsys-tarfile linux-source-*.deb |
		tar -xO "./usr/src/linux-source-$LINUX_SERIES.tar.xz" |
		tar -xJ -C source --strip-components=1
	rm linux-source-*.deb
}

# kmake ARGUMENT...
# Runs the kernel's make on the test kernel, with the pinned toolchain.
kmake() {
	make -C "$KERNEL_SOURCE" O="$KERNEL_BUILD" -j"$JOBS" --no-print-directory ARCH=arm64 LLVM=1 \
		RUSTC=/usr/bin/rustc HOSTRUSTC=/usr/bin/rustc BINDGEN="$BINDGEN_DIR/bin/bindgen" "$@"
}

wanted_symbols() { grep '^CONFIG_' "$KERNEL_CONFIG"; }

# Starts from the newest finished build, so that a changed config costs only what it touches.
seed_kernel_build() {
	local newest
	newest=$(find "$LINUX_DIR" -maxdepth 2 -path '*/build-*/.done' -printf '%T@ %h\n' |
		sort -n | sed -n '$s/^[^ ]* //p')
	[[ -e .config || -z $newest ]] || tar -C "$newest" --exclude=./.done -cf - . | tar -xf -
}

build_kernel() {
	local missing
	seed_kernel_build
	kmake rustavailable
	kmake KCONFIG_ALLCONFIG="$KERNEL_CONFIG" allnoconfig
	missing=$(wanted_symbols | grep -vxFf .config || true)
	[[ -z $missing ]] || die "Kconfig dropped these symbols: $missing"
	kmake Image modules
	rm -rf installed
	kmake INSTALL_MOD_PATH="$PWD/installed" INSTALL_MOD_STRIP=1 modules_install
}

# Sets KERNEL_BUILD to a finished build.
ensure_kernel() {
	local key
	once "$LINUX_DIR" "Fetching Linux $LINUX_SERIES" fetch_linux
	key=$({
		sed -n '2,4p' "$KERNEL_SOURCE/Makefile"
		rustc --version
		clang --version
		wanted_symbols
	} | digest)
	KERNEL_BUILD=$LINUX_DIR/build-$key
	once "$KERNEL_BUILD" "Building the kernel (about 25 CPU-minutes)" build_kernel
}
