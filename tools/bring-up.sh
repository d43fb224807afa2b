#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# For a report from a physical board. It needs no other file of the project.

USAGE="usage: sudo sh bring-up.sh [--test] >report.txt

Without an option, it gathers the state of the display, and changes nothing.
With --test, it shows a grey screen in each offered mode, and asks the monitor what arrives."

DEBUGFS=/sys/kernel/debug
MOUNT="mount -t debugfs none $DEBUGFS"
ROW='%-11s %8s %7s %8s  %-5s %-5s %-17s %s\n'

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

gather() {
	if [ ! -d $DEBUGFS/clk ] && [ ! -d $DEBUGFS/dri ]; then
		echo "warning: much will be missing. Run this as root, after '$MOUNT'." >&2
	fi

	section Board
	uname -srvm
	show /sys/firmware/devicetree/base/model /sys/firmware/devicetree/base/compatible /proc/cmdline

	section Configuration
	{ zcat /proc/config.gz || cat "/boot/config-$(uname -r)"; } 2>/dev/null |
		grep -E 'DRM_PROBE_RS|DW_HDMI|DRM_ROCKCHIP|ROCKCHIP_VOP|PLL_ANY_RATE|DISPLAY_CONNECTOR|_VERSION_TEXT'
	show /sys/module/drm_probe_rs/parameters/* /sys/module/rockchip*/parameters/* \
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
	dump $DEBUGFS/dri/[0-9]/HDMI-*/probe $DEBUGFS/dri/[0-9]/HDMI-*/scdc $DEBUGFS/dri/[0-9]/state \
		$DEBUGFS/cec/*/status /proc/asound/cards

	section Clocks
	grep -sE 'pll|hdmi|vop' $DEBUGFS/clk/clk_summary

	section "Kernel log"
	dmesg | grep -iE -A1 'drm|hdmi|vop|cec|pll|WARNING|BUG|Oops|panic'
	return 0
}

fail() {
	echo "error: $*" >&2
	exit 1
}

# A display server lets go of the device while another virtual terminal is in front.
leave_terminal() {
	read -r terminal 2>/dev/null </sys/class/tty/tty0/active && chvt 63 2>/dev/null || terminal=
}

# modetest ends at a line of input, and the kernel then gives the console its mode back.
end_mode() {
	[ -n "$shown" ] || return 0
	echo >&3
	wait "$shown"
	shown=
}

restore_screen() {
	end_mode
	[ -z "$terminal" ] || chvt "${terminal#tty}"
	rm -rf "$work"
}

# await_readings COUNT
# modetest prints a rate after each 60 page flips. This gives up after 30 s, or if it fails.
await_readings() {
	tries=300
	while [ "$(grep -c '^freq:' "$work/log")" -lt "$1" ]; do
		tries=$((tries - 1))
		[ $tries -gt 0 ] && kill -0 "$shown" 2>/dev/null && ! grep -q '^failed' "$work/log" || return 1
		sleep 0.1
	done
}

# try_mode INDEX
# Leaves modetest's output and the monitor's answer in $work.
try_mode() {
	: >"$work/log"
	: >"$work/scdc"
	# A pipe of its own, since modetest may leave the last line unread.
	rm -f "$work/input"
	mkfifo "$work/input"
	exec 3<>"$work/input"
	modetest -M rockchip -F plain -v -s "$connector:#$1" <&3 >"$work/log" 2>&1 &
	shown=$!
	# The first 60 frames are the monitor's to lock in, and a read clears its counts.
	if await_readings 1; then
		cat "$files/scdc" >/dev/null 2>&1
		await_readings 3 && cat "$files/scdc" >"$work/scdc" 2>/dev/null
	fi
	end_mode
}

# print_row NAME REFRESH KILOHERTZ
# Fails unless all is well. A missed flip only lowers a rate, so the higher of two counts.
print_row() {
	awk -v name="$1" -v wanted="$2" -v khz="$3" -v row="$ROW" '
		/^freq:/ && ++readings > 1 && $2 + 0 > rate { rate = $2 + 0 }
		/^failed/ { refused = 1 }
		/^clock:/ { clock = /not/ ? "no" : "yes" }
		/^lane / {
			locks = locks (/not locked/ ? "n" : "y")
			count = /errors/ ? $(NF - 1) : "?"
			errors = errors (errors == "" ? "" : "/") count
			damaged += count
		}
		END {
			if (refused) result = "the mode was refused"
			else if (!rate) result = "no frames"
			else if (clock == "no") result = "no clock"
			else if (locks ~ /n/) result = "no lock"
			else if (damaged) result = "character errors"
			else if (rate < wanted * 0.995 || rate > wanted * 1.005) result = "wrong rate"
			else result = clock ? "ok" : "ok, unconfirmed"
			printf row, name, sprintf("%.3f", khz / 1000), wanted,
				rate ? sprintf("%.2f", rate) : "-", clock ? clock : "-", locks ? locks : "-",
				errors == "" ? "-" : errors, result
			exit result !~ /^ok/
		}' "$work/log" "$work/scdc"
}

test_modes() {
	command -v modetest >/dev/null || fail "--test needs modetest, which is in Debian's libdrm-tests"
	[ -d $DEBUGFS/dri ] || fail "--test needs root and debugfs: $MOUNT"
	work=$(mktemp -d) || exit
	terminal='' shown=''
	trap restore_screen EXIT
	trap 'exit 130' HUP INT PIPE TERM
	leave_terminal

	modetest -M rockchip -c >"$work/listing" 2>&1 || fail "there is no rockchip DRM device"
	awk '/^[0-9]+\t/ { wanted = !found && $3 == "connected" && $4 ~ /^HDMI/; if (wanted) { found = 1; print $1, $4 } }
		wanted && /^ +#[0-9]+ / { print substr($1, 2), $2, $3, $12 }' "$work/listing" >"$work/modes"
	[ "$(wc -l <"$work/modes")" -gt 1 ] || fail "no HDMI monitor with a mode is connected"

	failures=0
	{
		read -r connector name
		for files in "$DEBUGFS"/dri/[0-9]/"$name"; do :; done
		uname -srm
		show /sys/firmware/devicetree/base/model /sys/module/drm_probe_rs/parameters/strict \
			/sys/module/rockchip*/parameters/*
		grep -s '^monitor:' "$files/probe"
		echo
		# shellcheck disable=SC2059  # one format for the heading and the rows
		printf "$ROW" Mode MHz Hz Measured Clock Locks Errors Result
		while read -r index name refresh kilohertz; do
			try_mode "$index"
			! grep -q '^failed.*Permission denied' "$work/log" ||
				fail "another program has the display; stop the display server"
			print_row "$name" "$refresh" "$kilohertz" || failures=$((failures + 1))
		done
	} <"$work/modes"
	[ $failures -eq 0 ]
}

case $* in
'') gather ;;
--test) test_modes ;;
--help) echo "$USAGE" ;;
*)
	echo "$USAGE" >&2
	exit 2
	;;
esac
