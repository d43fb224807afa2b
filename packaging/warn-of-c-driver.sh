# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh

MODULES=${DPKG_ROOT:-}/lib/modules

# newest_kernel_with PATH
# Prints the newest release that has PATH in its directory of modules.
newest_kernel_with() {
	for directory in "$MODULES"/*; do
		[ ! -e "$directory/$1" ] || echo "${directory##*/}"
	done | sort -V | tail -n 1
}

# has_module RELEASE NAME
has_module() {
	grep -qs "/$2\.ko" "$MODULES/$1/modules.builtin" || find "$MODULES/$1/" -name "$2.ko*" | grep -q .
}

# warn_of_c_driver ADVICE
# Looks at the newest kernel, as that is the one that boots. It never fails.
warn_of_c_driver() {
	release=$(newest_kernel_with kernel)
	if [ -n "$release" ] && has_module "$release" rockchipdrm && ! has_module "$release" dw_hdmi_rockchip_rs; then
		echo "drm-probe-rs: warning: Linux $release does not have the Rust HDMI driver, and will boot with its C driver." >&2
		echo "drm-probe-rs: $1" >&2
	fi
}
