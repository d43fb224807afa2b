# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make lint` and `make format`.
#
# Takes: the top of the checkout as the current directory.
# Sets: KERNEL_BUILD.

. "${BASH_SOURCE[0]%/*}/../setup/modules.sh"

# each PATTERN... -- COMMAND...
# Runs COMMAND on the project's files that match, committed or not.
each() {
	local patterns=()
	while [[ $1 != -- ]]; do
		patterns+=(-o -name "$1")
		shift
	done
	shift
	find . \( -path ./.git -o -path ./build -o -name target \) -prune -o \
		-type f \( -false "${patterns[@]}" \) -print0 | xargs -0 -r "$@"
}

format() {
	each '*.rs' -- rustfmt
	each '*.c' '*.h' -- clang-format -i
	ruff format --no-cache .
}

lint() {
	local rules=(-D warnings)
	local kernel_rules=(CLIPPY=1 KRUSTFLAGS=-Dwarnings KCFLAGS=-Werror CLIPPY_DRIVER=/usr/bin/clippy-driver)
	# In 1.85 alone this lint also covers shifts and masks. The kernel's Makefile turns it off there too.
	[[ $(rustc --version) != "rustc 1.85."* ]] || rules+=(-A clippy::precedence)

	say "==> rustfmt, clang-format, shellcheck, ruff, mypy"
	each '*.rs' -- rustfmt --check
	each '*.c' '*.h' -- clang-format --dry-run --Werror
	each '*.sh' run dkms.conf -- shellcheck --external-sources
	ruff format --no-cache --check --quiet .
	ruff check --no-cache --quiet .
	mypy --cache-dir="$CHECKOUT_CACHE/mypy"

	# rustfmt does not wrap comments, and checkpatch.pl holds them to this too.
	! grep -rn --include='*.rs' '.\{101\}' src rust drivers samples || die "these lines exceed 100 columns"

	say "==> The imports of rust/ and src/"
	python -m floors

	say "==> clippy for the host"
	cargo clippy --quiet --locked --workspace --all-targets -- "${rules[@]}"
	cargo clippy --quiet --locked --package drm-probe --test decode -- "${rules[@]}"
	cargo clippy --quiet --locked --manifest-path tools/testing/fuzz/Cargo.toml \
		--target-dir target --no-default-features -- "${rules[@]}"

	ensure_kernel
	logged "clippy for the kernel" "$CHECKOUT_CACHE/clippy.log" \
		locked_kmake "$CHECKOUT_CACHE/clippy" "${kernel_rules[@]}" CONFIG_DRM_PROBE_RS_KUNIT_TEST=m modules
	logged "clippy for the sample" "$CHECKOUT_CACHE/clippy.log" \
		build_sample "$CHECKOUT_CACHE/clippy" "${kernel_rules[@]}"
	say "Lint passed."
}
