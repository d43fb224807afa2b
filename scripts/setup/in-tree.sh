# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# A copy of the kernel's source to which kernel-add was applied.
#
# Takes: LINUX.
# Sets: KERNEL_BUILD. It exports IN_TREE_DIR and BINDGEN.

. "${BASH_SOURCE[0]%/*}/kernel.sh"

IN_TREE_DIR=$LINUX_DIR/in-tree

copy_source() (
	flock 8
	restore_source
	rm -rf source
	cp -a --reflink=auto "$KERNEL_SOURCE" source
) 8>"$LINUX_DIR/source.lock"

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
