# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The kernel with KASAN, lockdep and kmemleak.
#
# Takes: nothing.
# Sets: DEBUG_KERNEL_BUILD and DEBUG_MODULE_DIR, which it exports.

. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/modules.sh"

ensure_debug_kernel() {
	local KERNEL_BUILD KERNEL_FLAVOUR MODULE_DIR
	ensure_kernel debug
	build_modules test
	export DEBUG_KERNEL_BUILD=$KERNEL_BUILD DEBUG_MODULE_DIR=$MODULE_DIR
}
