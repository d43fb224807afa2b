# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make modules` and `make modules_install`: builds against the user's kernel, with the user's
# tools. Nothing is installed for it, so each thing that is missing gets a message.
#
# Takes: KDIR, RUSTC, BINDGEN, LLVM, CC, ARCH, CROSS_COMPILE, INSTALL_MOD_PATH,
#   CONFIG_DRM_DW_HDMI_ROCKCHIP_RS.
# Sets: KDIR, RUSTC, BINDGEN, LLVM, ARCH, TOOLS and LINUX_SERIES, in find_tools.

. "${BASH_SOURCE[0]%/*}/rust-libraries.sh"

# Each line: what the kernel's configuration must have, and why.
REQUIRED_CONFIG='
RUST=y the modules are written in Rust
MODULES=y they are modules
64BIT=y they divide 64-bit numbers
DRM=[ym] the helper serves DRM drivers
DRM_KMS_HELPER=[ym] connectors use its atomic state helpers; any KMS driver selects it
I2C=[ym] EDIDs are read over I2C
SYSFS=y the parameters of the DRM core are found through it
'

# The same for the HDMI driver, which is built if the kernel has rockchip-drm.
DRIVER_CONFIG='
OF=y the HDMI driver finds its device in the device tree
COMMON_CLK=y the HDMI driver sets clocks
MFD_SYSCON=y the HDMI driver writes to the GRF
'

config_value() { sed -n "s/^CONFIG_$1=\"\{0,1\}\([^\"]*\)\"\{0,1\}$/\1/p" "$KDIR/include/config/auto.conf"; }

builds_driver() { [[ -n $(config_value DRM_ROCKCHIP) && ${CONFIG_DRM_DW_HDMI_ROCKCHIP_RS:-m} == m ]]; }

check_kernel_tree() {
	local wanted symbol reason problems=""
	[[ -d $KDIR ]] ||
		die "KDIR=$KDIR does not exist. Set KDIR to the build tree of a Linux $LINUX_OLDEST or later with CONFIG_RUST, or install the headers of one."
	[[ -f $KDIR/include/config/auto.conf && -f $KDIR/Module.symvers ]] ||
		die "KDIR=$KDIR is not a built kernel. Configure and build it first; with O=, KDIR is that directory."
	use_linux_version "KDIR=$KDIR" "$(cat "$KDIR/include/config/kernel.release" 2>/dev/null)"

	[[ -z $(config_value DRM_PROBE_RS) ]] ||
		die "the kernel in $KDIR has the project already (CONFIG_DRM_PROBE_RS). Update it with 'make kernel-add'."

	wanted=$REQUIRED_CONFIG
	! builds_driver || wanted+=$DRIVER_CONFIG
	while read -r symbol reason; do
		[[ -z $symbol ]] || grep -qx "CONFIG_$symbol" "$KDIR/include/config/auto.conf" ||
			problems+=$'\n'"  needs CONFIG_$symbol: $reason"
	done <<<"$wanted"
	[[ -z $problems ]] || die "the kernel in $KDIR is not suitable:$problems"
}

# Says what will build, but not work as one would hope.
warn_of_config() {
	if [[ -n $(config_value DRM_LOAD_EDID_FIRMWARE) && -z $(config_value RUST_FW_LOADER_ABSTRACTIONS) ]]; then
		say "warning: without CONFIG_RUST_FW_LOADER_ABSTRACTIONS, the helper cannot honour drm.edid_firmware"
	fi
	if [[ -n $(config_value PREEMPTION) && -z $(config_value TASKS_RCU) ]]; then
		say "warning: in a preemptible kernel without CONFIG_TASKS_RCU, the helper cannot be unloaded once it has been used"
	fi
	if ! builds_driver; then
		say "note: building the helper only; the HDMI driver is for a kernel with CONFIG_DRM_ROCKCHIP"
	elif [[ -z $(config_value ROCKCHIP_DW_HDMI) ]]; then
		say "warning: without CONFIG_ROCKCHIP_DW_HDMI, rockchip-drm will never bind the HDMI driver. Turn it on, or use 'make kernel-add'."
	elif [[ $(config_value DRM_ROCKCHIP) == y ]]; then
		say "warning: with CONFIG_DRM_ROCKCHIP=y, the C driver takes the device before any module loads. Make it =m, or use 'make kernel-add'."
	fi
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
	die "the kernel was built by '$wanted', which is not ${RUSTC:-on PATH}. Install it (on Debian: apt install rustc), or name it with RUSTC=."
}

find_bindgen() {
	command -v "${BINDGEN:-bindgen}" || command -v "${BINDGEN:-$CACHE/bindgen-$BINDGEN_VERSION/bin/bindgen}" ||
		die "bindgen is missing. Install it with 'apt install bindgen' or 'cargo install --locked bindgen-cli', or name it with BINDGEN=."
}

# Prints the value of LLVM= that gives the kernel's version of clang.
matching_llvm() {
	local major llvm clang
	major=$(($(config_value CLANG_VERSION) / 10000))
	for llvm in ${LLVM:-1 -$major}; do
		case $llvm in
		-*) clang=clang$llvm ;;
		*/) clang=${llvm}clang ;;
		*) clang=clang ;;
		esac
		if [[ $("$clang" -dumpversion 2>/dev/null) == "$major".* ]]; then
			echo "$llvm"
			return
		fi
	done
	die "the kernel was built by clang $major${LLVM:+, which LLVM=$LLVM does not give}. Install clang-$major, lld-$major and llvm-$major, or set LLVM=."
}

check_gcc() {
	local gcc=${CC:-${CROSS_COMPILE:-}gcc} machine
	# Debian's headers name the compiler themselves.
	[[ ! -e $KDIR/.kernelvariables ]] || read -r gcc _ < <(config_value CC_VERSION_TEXT)
	machine=$($gcc -dumpmachine 2>/dev/null) ||
		die "the kernel was built by GCC, and $gcc is missing. Install it, or name another with CROSS_COMPILE=."
	[[ -z $(config_value ARM64) || $machine == aarch64* ]] ||
		die "the kernel is for arm64, but $gcc compiles for $machine. Set CROSS_COMPILE=aarch64-linux-gnu-."
}

# Checks the kernel and the tools, and sets TOOLS to the variables that name those for its make.
find_tools() {
	KDIR=${KDIR:-/lib/modules/$(uname -r)/build}
	check_kernel_tree
	KDIR=$(realpath -- "$KDIR")
	RUSTC=$(matching_rustc)
	BINDGEN=$(find_bindgen)
	TOOLS=(RUSTC="$RUSTC" HOSTRUSTC="$RUSTC" BINDGEN="$BINDGEN")
	if [[ -z ${ARCH:-} && -n $(config_value ARM64) ]]; then
		export ARCH=arm64
	fi
	if [[ -n $(config_value CC_IS_CLANG) ]]; then
		LLVM=$(matching_llvm)
	else
		check_gcc
	fi
	TOOLS+=(${LLVM:+LLVM="$LLVM"})
}

# Fails with a message if `make modules` is bound to, and builds nothing.
check_own_kernel() {
	find_tools
	has_rust_libraries || [[ -e $(rust_library_dir)/.done ]] || check_library_sources
}

# Notes for driver.mk which kernel the helper is built for, and with what.
record_tools() {
	cp "$KDIR/include/config/kernel.release" "$TOP/build"
	printf '%s\n' "KDIR ?= $KDIR" >"$TOP/build/tools.mk" \
		"drm_probe_rs_tools := ${TOOLS[*]}${ARCH:+ ARCH=$ARCH}${CROSS_COMPILE:+ CROSS_COMPILE=$CROSS_COMPILE}"
}

# install_driver_kit DIR
# Copies what driver.mk needs of a built checkout. depmod passes over a folder named "build".
install_driver_kit() (
	cd "$TOP" || exit
	rm -rf "$1"
	mkdir -p "$1"
	cp -RP --parents -t "$1" driver.mk include rust/compat/names.h build/{*.rmeta,Module.symvers} \
		build/{driver.rustflags,kernel.release,tools.mk,rust/compat/features_generated.h}
	[[ ! -d build/headers ]] || cp -RP --parents -t "$1" build/headers
	chmod -R u=rwX,go=rX "$1"
)

# build_for_own_kernel modules|modules_install
build_for_own_kernel() {
	local objects=()
	# The kernel's make would take a relative path from another directory.
	[[ -z ${INSTALL_MOD_PATH:-} ]] || INSTALL_MOD_PATH=$(realpath -m -- "$INSTALL_MOD_PATH")
	find_tools
	warn_of_config
	mkdir -p "$TOP/build"
	[[ $1 != modules ]] || rm -rf "$TOP/build/headers"
	if [[ $1 == modules ]] && ! has_rust_libraries; then
		add_rust_libraries "$TOP/build/headers"
		objects=(O="$TOP/build/headers")
	elif [[ $1 == modules ]] && wants_private_files; then
		add_private_files "$TOP/build/headers"
		objects=(O="$TOP/build/headers")
	fi
	make -C "$KDIR" -j"$JOBS" --no-print-directory "${objects[@]}" M="$TOP" MO="$TOP/build" \
		"${TOOLS[@]}" "$1"
	record_tools
	[[ $1 == modules_install ]] || return 0
	install_driver_kit "${INSTALL_MOD_PATH:-}/lib/modules/$(<"$KDIR/include/config/kernel.release")/drm-probe-rs"
	if builds_driver; then
		install -v -D -m 644 -t "${INSTALL_MOD_PATH:-}/lib/modprobe.d" "$TOP/packaging/dw-hdmi-rs.conf"
		install -v -D -m 644 -t "${INSTALL_MOD_PATH:-}/etc/alsa/conf.d" "$TOP/packaging/dw-hdmi-rs-alsa.conf"
	fi
}
