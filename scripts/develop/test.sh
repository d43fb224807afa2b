# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make test`, `test-all` and `compile`. The table in tools/testing/suites/__init__.py says what each
# suite needs.
#
# Takes: CORPUS.
# Sets: CORPUS to an absolute path.

. "${BASH_SOURCE[0]%/*}/../setup/machine.sh"
. "${BASH_SOURCE[0]%/*}/../setup/prepared-kernel.sh"
. "${BASH_SOURCE[0]%/*}/../setup/u-boot.sh"

for setup in "$TOP"/tools/testing/suites/*/setup.sh; do
	# shellcheck source=/dev/null
	. "$setup"
done

# run_suites SUITE|quick|all
run_suites() {
	local steps
	check_linux
	need_files CORPUS
	ensure_toolchain
	steps=$(python -m suites --needs "$1")
	eval "$steps"
	exec python -m suites "$1"
}

compile() {
	check_linux
	ensure_toolchain
	add_kernel_build ensure_prepared_kernel
	exec python -m suites.kernels.modules
}
