# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The same small guest with Debian's own kernel, for `make run KERNEL=debian`.
#
# Takes: BOARD.
# Sets: DEBIAN_KERNEL, QEMU, KERNEL_BUILD, KERNEL_SOURCE and GUEST_DIR, which it exports.

. "${BASH_SOURCE[0]%/*}/../modules/debian-kernel.sh"
. "${BASH_SOURCE[0]%/*}/machine.sh"

# What the small guest can load, besides all that these depend on.
DEBIAN_GUEST_MODULES="rockchipdrm dw_hdmi_cec display_connector i2c_rk3x fixed rk808_regulator
	gpio_rockchip fan53555 mp8859 pwm_rockchip pwm_regulator gpio_regulator io_domain pl330 i2c_dev
	dw_hdmi_i2s_audio snd_soc_hdmi_codec snd_soc_rockchip_i2s snd_soc_rockchip_i2s_tdm
	snd_soc_simple_card bochs virtio_mmio virtio_blk ext4"

# unpack_debian DIR OPTION...
# Nothing is run in the tree, so neither root nor an arm64 emulator is needed.
unpack_debian() {
	rm -rf "$1"
	mkdir -p "$1"/usr/{bin,lib,sbin}
	# Debian 13's mmdebstrap wants fakeroot for this mode when root runs it.
	BOOTSTRAP_WRAPPER=fakeroot debian_bootstrap --mode=chrootless --arch=arm64 --variant=extract \
		--skip=check/empty "${@:2}" "$1"
	ln -sf -t "$1" usr/{bin,lib,sbin}
}

# module_files ROOT NAME...
# Prints the files of these modules, and of those that they need.
module_files() {
	modprobe -C /dev/null -d "$1" -S "$DEBIAN_RELEASE" --show-depends -qa "${@:2}" |
		awk '$1 == "insmod" { print $2 }' | sort -u
}

fetch_debian_kernel() {
	local file modules=packages/lib/modules/$DEBIAN_RELEASE
	unpack_debian packages --include="$(of_kernel_suite linux-{binary,modules}-"$DEBIAN_RELEASE")"
	depmod -b packages "$DEBIAN_RELEASE"
	rm -rf small
	mkdir small
	cp "$modules/vmlinuz" small/Image
	cp "$modules/modules.builtin" small
	# shellcheck disable=SC2086  # a list of words
	for file in $(module_files "$PWD/packages" $DEBIAN_GUEST_MODULES); do
		xz -dc "$file" >"small/$(basename "$file" .xz)"
	done
}

# Sets DEBIAN_KERNEL.
ensure_debian_kernel() {
	install_packages fakeroot
	find_debian_kernel
	# shellcheck disable=SC2153  # debian-kernel.sh sets it
	DEBIAN_KERNEL=$DEBIAN_DIR/kernel-$(digest <<<"$DEBIAN_GUEST_MODULES")
	export DEBIAN_KERNEL
	once "$DEBIAN_KERNEL" "Fetching Debian's Linux $DEBIAN_RELEASE" fetch_debian_kernel
}

# Sets KERNEL_BUILD to a tree that has only the device tree compiler, unless it is a whole kernel.
ensure_dtc() {
	[[ -z ${KERNEL_BUILD:-} ]] || return 0
	KERNEL_BUILD=$LINUX_DIR/dtc
	once "$KERNEL_BUILD" "Building the kernel's dtc" kmake allnoconfig scripts_dtc
}

# Prints a source of the series of Debian's kernel, which need not be that of the test kernel.
debian_series_source() (
	set -e
	# shellcheck disable=SC2034  # for linux-source.sh
	LINUX_SERIES=$(series_of "$DEBIAN_RELEASE")
	locate_linux_source
	ensure_linux_source
	echo "$KERNEL_SOURCE"
)

# Like ensure_machine, but does not build the test kernel.
ensure_debian_machine() {
	local source bochs=()
	find_debian_kernel
	ensure_guest
	ensure_qemu
	ensure_linux_source
	ensure_dtc
	ensure_debian_kernel
	# The driver of that board is compiled from the kernel's source, which the headers lack.
	if [[ ${BOARD:-} == virt ]]; then
		source=$(debian_series_source)
		bochs=(--setenv CONFIG_DRM_PROBE_RS_UPSTREAM m --ro-bind "$source/drivers/gpu/drm" /mnt
			--setenv drm_source /mnt)
	fi
	build_debian_modules "${bochs[@]}"
	export QEMU KERNEL_SOURCE GUEST_DIR KERNEL_BUILD
}
