#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# Gathers what a report from a physical board needs. It changes nothing, and mounts nothing.
#
#     sudo sh bring-up.sh >report.txt

DEBUGFS=/sys/kernel/debug

section() { printf '\n===== %s\n' "$*"; }

# Prints files of the device tree or of sysfs, each with its name.
show() {
	for file; do
		[ -r "$file" ] && echo "$file: $(tr '\0\n' '  ' <"$file")"
	done
}

# Prints longer files, each as a section.
dump() {
	for file; do
		[ -r "$file" ] && section "$file" && cat "$file"
	done
}

if [ ! -d $DEBUGFS/clk ] && [ ! -d $DEBUGFS/dri ]; then
	echo "warning: much will be missing. Run this as root, after 'mount -t debugfs none $DEBUGFS'." >&2
fi

section Board
uname -srvm
show /sys/firmware/devicetree/base/model /sys/firmware/devicetree/base/compatible /proc/cmdline

section Configuration
{ zcat /proc/config.gz || cat "/boot/config-$(uname -r)"; } 2>/dev/null |
	grep -E 'DRM_PROBE_RS|DW_HDMI|DRM_ROCKCHIP|ROCKCHIP_VOP|PLL_ANY_RATE|DISPLAY_CONNECTOR|_VERSION_TEXT'
show /sys/module/drm_probe_rs/parameters/* /sys/module/rockchip/parameters/* \
	/sys/module/drm/parameters/edid_firmware
grep -sE 'drm|hdmi|cec|display_connector' /proc/modules

section Driver
for device in /sys/bus/platform/devices/*.hdmi; do
	[ -e "$device" ] || continue
	driver=$(readlink "$device/driver" || echo none)
	echo "${device##*/}: ${driver##*/}"
	(cd "$device/of_node" && echo "properties:" * && show clock-names pinctrl-names)
done
grep -E 'hdmi|vop' /proc/interrupts
dump $DEBUGFS/devices_deferred

for connector in /sys/class/drm/card*-HDMI-*; do
	[ -e "$connector" ] || continue
	section "${connector##*/}"
	show "$connector/status" "$connector/enabled" "$connector/modes"
	echo EDID:
	od -An -v -tx1 "$connector/edid"
done
dump $DEBUGFS/dri/[0-9]/HDMI-*/probe $DEBUGFS/dri/[0-9]/state $DEBUGFS/cec/*/status /proc/asound/cards

section Clocks
grep -sE 'pll|hdmi|vop' $DEBUGFS/clk/clk_summary

section "Kernel log"
dmesg | grep -iE -A1 'drm|hdmi|vop|cec|pll|WARNING|BUG|Oops|panic'
exit 0
