#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# Usage: crate.sh TESTS SCRATCH RUSTC ARGUMENT...
# Prints --cfg=has_NAME for each test in the file TESTS that compiles against the `kernel` crate.

set -e
tests=$1 scratch=$2
shift 2
set -- "$@" --crate-name features --crate-type rlib --cap-lints allow \
	--emit="metadata=$scratch" "$tests"

# A compiler that cannot read the crate at all must not pass for an old kernel.
"$@"
sed -n 's/^#\[cfg(has = "\(.*\)")\]$/\1/p' "$tests" | while read -r name; do
	if "$@" --cfg "has=\"$name\"" 2>/dev/null; then
		echo "--cfg=has_$name"
	fi
done
rm -f "$scratch"
