# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make modules` and `make modules_install`: builds against the user's kernel, with the user's
# tools. Nothing is installed for it, so each thing that is missing gets a message.

# Each line: what the kernel's configuration must have, and why.
REQUIRED_CONFIG='
RUST=y the modules are written in Rust
MODULES=y they are modules
64BIT=y they divide 64-bit numbers
DRM=y Rust sees the DRM core only if it is built in
DRM_KMS_HELPER=[ym] connectors use its atomic state helpers; any KMS driver selects it
I2C=y EDIDs are read over I2C
SYSFS=y the parameters of the DRM core are found through it
'

config_value() { sed -n "s/^CONFIG_$1=\"\{0,1\}\([^\"]*\)\"\{0,1\}$/\1/p" "$KDIR/include/config/auto.conf"; }

check_kernel_tree() {
	local release wanted reason problems=""
	[[ -d $KDIR ]] ||
		die "KDIR=$KDIR does not exist. Set KDIR to the build tree of a Linux $LINUX_SERIES kernel with CONFIG_RUST, or install the headers of one."
	[[ -f $KDIR/include/config/auto.conf && -f $KDIR/Module.symvers ]] ||
		die "KDIR=$KDIR is not a built kernel. Configure and build it first; with O=, KDIR is that directory."
	release=$(cat "$KDIR/include/config/kernel.release" 2>/dev/null || echo "of unknown version")
	[[ $release == "$LINUX_SERIES".* ]] ||
		die "KDIR=$KDIR is Linux $release, but the modules need Linux $LINUX_SERIES."

	while read -r wanted reason; do
		[[ -z $wanted ]] || grep -qx "CONFIG_$wanted" "$KDIR/include/config/auto.conf" ||
			problems+=$'\n'"  needs CONFIG_$wanted: $reason"
	done <<<"$REQUIRED_CONFIG"
	[[ -z $(config_value CFI) ]] ||
		problems+=$'\n'"  needs CONFIG_CFI off: callbacks that return a C enum would trap"
	[[ -z $problems ]] || die "the kernel in $KDIR is not suitable:$problems"
	[[ -e $KDIR/rust/libkernel.rmeta ]] ||
		die "$KDIR lacks rust/libkernel.rmeta. Use the tree in which the kernel was built, or install your distribution's package of the kernel's Rust libraries."
}

# Rust modules can be built only by the very compiler that built the kernel.
matching_rustc() {
	local wanted candidate
	wanted=$(config_value RUSTC_VERSION_TEXT)
	for candidate in ${RUSTC:-$(type -ap rustc)}; do
		if [[ $("$candidate" --version 2>/dev/null) == "$wanted" ]]; then
			echo "$candidate"
			return
		fi
	done
	die "the kernel was built by '$wanted', which is not ${RUSTC:-on PATH}. Install it, or name it with RUSTC=."
}

find_bindgen() {
	command -v "${BINDGEN:-bindgen}" || command -v "${BINDGEN:-$CACHE/bindgen-$BINDGEN_VERSION/bin/bindgen}" ||
		die "bindgen is missing. Install it with 'cargo install --locked bindgen-cli', or name it with BINDGEN=."
}

# Prints the value of LLVM= that gives the kernel's version of clang.
matching_llvm() {
	local major suffix
	major=$(($(config_value CLANG_VERSION) / 10000))
	for suffix in "" "-$major"; do
		if [[ $("clang$suffix" -dumpversion 2>/dev/null) == "$major".* ]]; then
			echo "${suffix:-1}"
			return
		fi
	done
	die "the kernel was built by clang $major. Install clang-$major, lld-$major and llvm-$major, or set LLVM=."
}

# build_for_own_kernel modules|modules_install
build_for_own_kernel() {
	local rustc bindgen
	KDIR=${KDIR:-/lib/modules/$(uname -r)/build}
	check_kernel_tree
	rustc=$(matching_rustc)
	bindgen=$(find_bindgen)
	if [[ -z ${ARCH:-} && -n $(config_value ARM64) ]]; then
		export ARCH=arm64
	fi
	if [[ -z ${LLVM:-} && -n $(config_value CC_IS_CLANG) ]]; then
		LLVM=$(matching_llvm)
	fi
	mkdir -p "$TOP/build"
	make -C "$KDIR" -j"$JOBS" --no-print-directory M="$TOP" MO="$TOP/build" ${LLVM:+LLVM="$LLVM"} \
		RUSTC="$rustc" BINDGEN="$bindgen" "$1"
}
