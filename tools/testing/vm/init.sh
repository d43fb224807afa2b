#!/bin/busybox sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# Serves the requests of channel.py: as the guest's first process, or in Debian as a service.

if [ $$ = 1 ]; then
	/bin/busybox --install -s /usr/bin
	export PATH=/usr/bin HOME=/
	mount -t devtmpfs devtmpfs /dev
	mount -t proc proc /proc
	mount -t sysfs sysfs /sys
	mount -t debugfs debugfs /sys/kernel/debug
	ln -s /proc/self/fd /dev/fd
	ln -s fd/0 /dev/stdin
	ln -s fd/1 /dev/stdout
	ln -s fd/2 /dev/stderr
fi

# shellcheck source=/dev/null
. /etc/channel
exec 3<>"$CHANNEL"
stty raw -echo <&3

serve() {
	local verb size path
	echo "$MARK 0"
	while read -r verb size path; do
		head -c "$size" >"$path" && if [ "$verb" = run ]; then
			sh "$path" </dev/null
		fi
		echo "$MARK $?"
	done
}

# Through a pipe, so that commands do not take their output for a terminal.
serve <&3 2>&1 3<&- | cat >&3
