#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2034,SC2317  # the extension uses these variables and functions
#
# call-hooks.sh EXTENSION hash|configure|package [TREE]
# Calls an extension's hooks as one step of Armbian's build does, with the functions that it may use.

# Armbian runs with neither nounset nor pipefail.
set -e

display_alert() { echo "$1: $2"; }

exit_with_error() {
	echo "error: $1: $2"
	exit 43
}

# kernel-rust brings a toolchain, for which that of the tests stands in.
enable_extension() { [[ $1 == kernel-rust ]] && rust=(RUSTC="${RUSTC:-rustc}" BINDGEN="$BINDGEN"); }

run_kernel_make() { make -s ARCH=arm64 LLVM=1 "${rust[@]:-RUSTC=false}" "$@"; }
kernel_config_set_y() { scripts/config --enable "$1"; }
kernel_config_set_m() { scripts/config --module "$1"; }
kernel_config_set_n() { scripts/config --disable "$1"; }

call() {
	local hook
	for hook in $(compgen -A function "$1__"); do
		"$hook"
	done
}

# Extensions are read inside a function, where a plain `declare` is local.
# shellcheck source=/dev/null
load() { . "$1"; }

: "${KERNEL_MAJOR_MINOR:=6.18}" "${BRANCH:=current}"
kernel_config_modifying_hashes=()
load "$1"
case $2 in
hash)
	call custom_kernel_config
	printf '%s\n' "${kernel_config_modifying_hashes[@]}"
	;;
configure)
	kernel_work_dir=$3
	cd "$kernel_work_dir"
	run_kernel_make olddefconfig
	call custom_kernel_config
	run_kernel_make olddefconfig
	;;
package)
	kernel_work_dir=$3 kernel_version_family=$KERNEL_MAJOR_MINOR.0-$BRANCH-rockchip64
	package_directory=$PWD/package
	declare -A tmp_kernel_install_dirs=([INSTALL_MOD_PATH]=$PWD/modules)
	call pre_package_kernel_image
	;;
esac
