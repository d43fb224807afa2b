# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# All that tools/testing/vm needs to boot the test kernel.
#
# Takes: nothing.
# Sets: QEMU, KERNEL_BUILD, KERNEL_SOURCE, GUEST_DIR and MODULE_DIR, which it exports.

. "${BASH_SOURCE[0]%/*}/guest.sh"
. "${BASH_SOURCE[0]%/*}/modules.sh"
. "${BASH_SOURCE[0]%/*}/qemu.sh"

# ensure_machine run|test
ensure_machine() {
	ensure_guest
	ensure_qemu
	ensure_kernel
	build_modules "$1"
	export QEMU KERNEL_BUILD KERNEL_SOURCE GUEST_DIR MODULE_DIR
}
