# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make run`, `shell`, `drive`, `parity` and `bench`: sets a machine up, and hands over to Python.
#
# Takes: KERNEL, BOOT, EDID, SCRIPT, FILES, CORPUS.
# Sets: the last four to absolute paths.

. "${BASH_SOURCE[0]%/*}/../setup/debian-guest.sh"
. "${BASH_SOURCE[0]%/*}/../setup/u-boot.sh"

is_binary_edid() {
	[[ -f $1 && $(od -An -N8 -tx1 -- "$1") == " 00 ff ff ff ff ff ff 00" ]]
}

ensure_edid_reader() { [[ -z ${EDID:-} ]] || is_binary_edid "$EDID" || ensure_tool; }

# boot_machine run|shell
boot_machine() {
	check_linux
	need_files EDID SCRIPT FILES
	check_kernel_choice
	check_boot_choice
	ensure_toolchain
	[[ -z ${BOOT:-} ]] || ensure_u_boot
	ensure_edid_reader
	if [[ -n ${KERNEL:-} ]]; then
		ensure_debian_machine
	else
		ensure_machine run
	fi
	exec python -m vm "$1"
}

drive_boards() {
	[[ -n ${SCRIPT:-} ]] || die "name the Python script with SCRIPT=file.py"
	check_linux
	need_files SCRIPT
	[[ -z ${KERNEL:-} ]] || die "make drive boots the test kernel only; leave KERNEL= out"
	BOARD=$U_BOOT_BOARD check_boot_choice
	ensure_toolchain
	[[ -z ${BOOT:-} ]] || ensure_u_boot
	ensure_tool
	ensure_machine run
	# The script's folder comes last, so that it may itself be called board.py.
	PYTHONPATH+=:${SCRIPT%/*}
	exec python -P "$SCRIPT"
}

# compare_helpers parity|bench
compare_helpers() {
	check_linux
	need_files CORPUS EDID
	ensure_toolchain
	ensure_edid_reader
	ensure_machine test
	exec python -m "$1"
}
