# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Fetches QEMU, and builds it with the Rockchip machines.
#
# Takes: the model in tools/testing/qemu.
# Sets: QEMU.

. "${BASH_SOURCE[0]%/*}/toolchain.sh"

QEMU_SERIES=10.0
QEMU_SUITE=trixie
QEMU_DIR=$CACHE/qemu-$QEMU_SERIES
QEMU_MODEL=$TOP/tools/testing/qemu

fetch_qemu() {
	rm -rf ./*
	private_apt deb-src "$QEMU_SUITE" source --download-only qemu
	compgen -G "qemu_$QEMU_SERIES.*.dsc" >/dev/null ||
		die "Debian's $QEMU_SUITE no longer has QEMU $QEMU_SERIES"
	# This applies Debian's patches, without which meson misses the firmware that Debian leaves out.
	dpkg-source --no-copy -x qemu_*.dsc source
	rm qemu_*
	echo "subdir('rockchip')" >>source/hw/arm/meson.build
}

# copy_if_changed FROM TO
# Leaves the time stamp of an unchanged file alone, so that ninja does not rebuild it.
copy_if_changed() { cmp -s "$1" "$2" || cp "$1" "$2"; }

install_qemu_model() {
	local file target=$QEMU_DIR/source/hw/arm/rockchip
	mkdir -p "$target"
	for file in "$target"/*; do
		[[ -e $QEMU_MODEL/${file##*/} ]] || rm -f "$file"
	done
	for file in "$QEMU_MODEL"/*; do
		copy_if_changed "$file" "$target/${file##*/}"
	done
	copy_if_changed "$QEMU_MODEL/devices.mak" \
		"$QEMU_DIR/source/configs/devices/aarch64-softmmu/drm-probe.mak"
}

# All versions of the model take turns in one build tree, and each keeps a copy of its binary.
build_qemu() (
	flock 8
	install_qemu_model
	mkdir -p "$QEMU_DIR/build"
	if [[ ! -e $QEMU_DIR/build/.configured ]]; then
		(cd "$QEMU_DIR/build" && ../source/configure --python="$VENV_DIR/bin/python" \
			--target-list=aarch64-softmmu --without-default-features \
			--without-default-devices --with-devices-aarch64=drm-probe \
			--enable-tcg --enable-fdt=system --enable-pixman \
			--disable-download --disable-debug-info --disable-werror --disable-install-blobs \
			--disable-qom-cast-debug)
		touch "$QEMU_DIR/build/.configured"
	fi
	ninja -C "$QEMU_DIR/build" -j"$JOBS" qemu-system-aarch64
	cp "$QEMU_DIR/build/qemu-system-aarch64" .
) 8>"$QEMU_DIR/build.lock"

# Sets QEMU to a finished binary.
ensure_qemu() {
	local dir
	once "$QEMU_DIR" "Fetching QEMU $QEMU_SERIES" fetch_qemu
	dir=$QEMU_DIR/model-$(cd "$QEMU_MODEL" && LC_ALL=C && sha256sum ./* | digest)
	once "$dir" "Building QEMU (about 8 CPU-minutes the first time)" build_qemu
	# shellcheck disable=SC2034  # for the caller
	QEMU=$dir/qemu-system-aarch64
}
