# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The test kernel with a clock driver like Armbian's.
#
# Takes: nothing.
# Sets: ARMBIAN_KERNEL_BUILD and BINDGEN, which it exports.

. "${BASH_SOURCE[0]%/*}/../../../../scripts/setup/kernel.sh"

ensure_armbian_kernel() {
	local KERNEL_BUILD
	ensure_kernel test "$TOP/tools/testing/suites/armbian/own-vpll-table.patch"
	export ARMBIAN_KERNEL_BUILD=$KERNEL_BUILD BINDGEN=$BINDGEN_DIR/bin/bindgen
}
