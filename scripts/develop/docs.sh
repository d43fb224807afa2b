# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make docs`: the manual, and rustdoc of the parsers and of the kernel side. A warning is an error.
#
# Takes: OUT, and the top of the checkout as the current directory.
# Sets: KERNEL_BUILD.

. "${BASH_SOURCE[0]%/*}/../setup/modules.sh"

docs() {
	local out=${OUT:-$TOP/build/docs}
	out=$(realpath -m -- "$out")
	ensure_sphinx
	say "==> Sphinx"
	"$SPHINX_DIR/sphinx-build" --quiet --isolated --nitpicky --fail-on-warning --fresh-env \
		--define project=drm-probe-rs --doctree-dir "$CHECKOUT_CACHE/doctrees" Documentation "$out/manual"

	say "==> rustdoc for the host"
	RUSTDOCFLAGS=-Dwarnings cargo doc --quiet --locked --workspace --no-deps --target-dir target
	cp -rT target/doc "$out/rustdoc"

	ensure_kernel
	logged "rustdoc for the kernel" "$CHECKOUT_CACHE/rustdoc.log" \
		locked_kmake "$CHECKOUT_CACHE/modules" RUSTDOC=/usr/bin/rustdoc DRM_PROBE_RS_DOCS="$out/rustdoc" modules
	say "Wrote $out/manual/index.html and $out/rustdoc/drm_probe_rs/index.html"
}
