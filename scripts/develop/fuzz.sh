# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make fuzz`: runs each of the targets in tools/testing/fuzz for a while.
#
# Takes: TARGET, FUZZ_SECONDS, CORPUS, and the top of the checkout as the current directory.
# Sets: nothing.

. "${BASH_SOURCE[0]%/*}/../setup/toolchain.sh"

CARGO_FUZZ_VERSION=0.13.2

fuzz() {
	local tool=$CACHE/cargo-fuzz-$CARGO_FUZZ_VERSION work=$CACHE/fuzz target
	local seconds=${FUZZ_SECONDS:-360}
	install_packages g++
	once "$tool" "Building cargo-fuzz" \
		cargo install --debug --locked --root . --version "$CARGO_FUZZ_VERSION" cargo-fuzz
	python -m fuzz.seeds "$work/corpus"
	for target in ${TARGET:-edid video timing probe paste foreign edit}; do
		mkdir -p "$work/findings"
		# The code under test forbids `unsafe`, so a sanitizer would only slow it down.
		logged "Fuzzing $target for $seconds s" "$work/$target.log" \
			"$tool/bin/cargo-fuzz" fuzz run --sanitizer none --fuzz-dir tools/testing/fuzz \
			--target-dir "$CHECKOUT_CACHE/fuzz" "$target" "$work/corpus/$target" -- \
			-max_total_time="$seconds" -timeout=20 -max_len=2048 -artifact_prefix="$work/findings/"
		say "    $(tail -n 1 "$work/$target.log")"
	done
}
