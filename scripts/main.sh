#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs one of the Makefile's commands, whose variables arrive in the environment, and sources only
# the script of that command. The scripts are grouped by job:
#
#   lib/      messages, the cache and apt, for all of the others
#   modules/  building for a user's kernel
#   package/  the Debian packages
#   series/   the project inside a kernel's tree
#   setup/    the toolchain, kernels, QEMU and guests of the tests
#   develop/  the commands that use those
#
# The first four never source the last two. Each script sources what it needs, so any function can be
# called alone:
#
#   bash -c '. scripts/setup/kernel.sh; ensure_toolchain; ensure_kernel'

. "$(dirname "$0")/lib/core.sh"

case ${1:-help} in
help) cat "$TOP/scripts/help.txt" ;;
modules | modules_install | modules-check | driver-kit)
	. "$TOP/scripts/modules/own-kernel.sh"
	case $1 in
	modules-check) check_own_kernel ;;
	driver-kit) install_driver_kit "$2" ;;
	*) build_for_own_kernel "$1" ;;
	esac
	;;
kernel-add | kernel-remove | kernel-series)
	. "$TOP/scripts/series/tree.sh"
	check_source_tree
	"$1"
	;;
deb)
	. "$TOP/scripts/package/deb.sh"
	build_deb
	;;
run | shell)
	. "$TOP/scripts/develop/boot.sh"
	boot_machine "$1"
	;;
drive)
	. "$TOP/scripts/develop/boot.sh"
	drive_boards
	;;
parity | bench)
	. "$TOP/scripts/develop/boot.sh"
	compare_helpers "$1"
	;;
test | test-all | compile)
	. "$TOP/scripts/develop/test.sh"
	case $1 in
	test) run_suites "${SUITE:-quick}" ;;
	test-all) run_suites all ;;
	compile) compile ;;
	esac
	;;
fuzz | lint | format | docs)
	. "$TOP/scripts/develop/fuzz.sh"
	. "$TOP/scripts/develop/lint.sh"
	. "$TOP/scripts/develop/docs.sh"
	check_linux
	need_files CORPUS
	ensure_toolchain
	cd "$TOP"
	"$1"
	;;
corpus) exec python3 "$TOP/tools/testing/corpus.py" ;;
clean) rm -rf "$TOP/build" "$TOP/target" "$CHECKOUT_CACHE" ;;
*) die "unknown command '$1'; see 'make help'" ;;
esac
