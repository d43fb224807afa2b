# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The compilers for the test kernel and the host, the Python tools, and drm-probe.
#
# Takes: nothing.
# Sets: BINDGEN_DIR, VENV_DIR. It exports PATH, LIBCLANG_PATH, PYTHONPATH, SPHINX_DIR and DRM_PROBE.

# Several scripts source this one, which must take effect once.
! declare -F ensure_toolchain >/dev/null || return 0

. "${BASH_SOURCE[0]%/*}/../lib/apt.sh"

LLVM_VERSION=22
BINDGEN_DIR=$CACHE/bindgen-$BINDGEN_VERSION
VENV_DIR=$CACHE/python-$(digest <"$TOP/scripts/setup/requirements.txt")

# Debian's Rust comes with rust-src, which the kernel needs; a rustup toolchain that is first on
# PATH may not.
export PATH=$VENV_DIR/bin:/usr/lib/llvm-$LLVM_VERSION/bin:/usr/bin:$PATH:/usr/sbin:/sbin
export LIBCLANG_PATH=/usr/lib/llvm-$LLVM_VERSION/lib
export PYTHONPATH=$TOP/tools/testing PYTHONDONTWRITEBYTECODE=1

# Debian 12 has a recent Rust under other names, as its browsers need one.
rust_packages() {
	if grep -qs '^12\.' /etc/debian_version; then
		echo rustc-web rust-web-src rust-web-clippy rustfmt-web cargo-web
	else
		echo rustc rust-src rust-clippy rustfmt cargo
	fi
}

ensure_packages() {
	# shellcheck disable=SC2046  # a list of words
	install_packages $(rust_packages) \
		{clang,clang-format,lld,llvm}-"$LLVM_VERSION" "libclang-$LLVM_VERSION-dev" \
		make gcc libc6-dev flex bison bc libelf-dev libssl-dev kmod cpio xz-utils git \
		ca-certificates debian-archive-keyring dpkg-dev gpg gpg-agent mmdebstrap python3-venv shellcheck \
		fakeroot ninja-build pkgconf libglib2.0-dev libpixman-1-dev libfdt-dev zlib1g-dev
}

# build_venv REQUIREMENTS
build_venv() {
	/usr/bin/python3 -m venv --clear "$PWD"
	bin/pip install -r "$TOP/scripts/setup/$1"
}

ensure_toolchain() {
	ensure_packages
	once "$VENV_DIR" "Installing the Python tools" build_venv requirements.txt
	once "$BINDGEN_DIR" "Building bindgen $BINDGEN_VERSION (2 minutes)" \
		cargo install --locked --root . --version "$BINDGEN_VERSION" bindgen-cli
}

ensure_sphinx() {
	local dir
	dir=$CACHE/sphinx-$(digest <"$TOP/scripts/setup/requirements-docs.txt")
	once "$dir" "Installing Sphinx" build_venv requirements-docs.txt
	export SPHINX_DIR=$dir/bin
}

# Sets DRM_PROBE.
ensure_tool() {
	logged "Building drm-probe" "$CHECKOUT_CACHE/drm-probe.log" cargo build --locked \
		--manifest-path "$TOP/tools/drm-probe/Cargo.toml" --target-dir "$TOP/target"
	export DRM_PROBE=$TOP/target/debug/drm-probe
}
