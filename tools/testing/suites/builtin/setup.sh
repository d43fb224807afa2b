# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Two kernels that have the project in their tree.
#
# Takes: nothing.
# Sets: IN_TREE_DIR, which it exports.

. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/in-tree.sh"

# build_in_tree modular|builtin
# Unlike the other kernels these hold our code, so they are brought up to date each time.
build_in_tree() {
	local KERNEL_SOURCE=$IN_TREE_DIR/source KERNEL_BUILD=$IN_TREE_DIR/$1
	mkdir -p "$KERNEL_BUILD"
	cd "$KERNEL_BUILD" || exit
	if [[ $1 == modular ]]; then
		merged_symbols test modular | configure_kernel
	else
		seed_from "$IN_TREE_DIR/modular"
		merged_symbols test modular builtin | sed 's/=m$/=y/' | configure_kernel
	fi
	install_kernel installed
}

ensure_in_tree_kernels() {
	ensure_in_tree_source
	logged "Building a kernel with the project as modules (half an hour of CPU time)" \
		"$IN_TREE_DIR/modular.log" build_in_tree modular
	logged "Building a kernel with the project built in" "$IN_TREE_DIR/builtin.log" build_in_tree builtin
}
