# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The kernels of the suite "builtin", from a copy of the source to which kernel-add was applied.

IN_TREE_DIR=$LINUX_DIR/in-tree

copy_source() (
	flock 8
	restore_source
	rm -rf source
	cp -a --reflink=auto "$KERNEL_SOURCE" source
) 8>"$LINUX_DIR/source.lock"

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

# Keeps other checkouts out of the tree until this command ends.
ensure_in_tree_source() {
	[[ ! -v IN_TREE_IS_LOCKED ]] || return 0
	IN_TREE_IS_LOCKED=1
	ensure_kernel
	# A tree that LINUX= names may have been edited since the last copy.
	[[ ! -d ${LINUX:-} ]] || IN_TREE_DIR+=-$(source_identity | digest)
	once "$IN_TREE_DIR" "Copying the kernel's source" copy_source
	exec 7>"$IN_TREE_DIR/use.lock"
	flock 7
	KSRC=$IN_TREE_DIR/source "$TOP/scripts/main.sh" kernel-add
	export IN_TREE_DIR BINDGEN=$BINDGEN_DIR/bin/bindgen
}

ensure_in_tree_kernels() {
	ensure_in_tree_source
	logged "Building a kernel with the project as modules (half an hour of CPU time)" \
		"$IN_TREE_DIR/modular.log" build_in_tree modular
	logged "Building a kernel with the project built in" "$IN_TREE_DIR/builtin.log" build_in_tree builtin
}
