# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2034  # the variables are for the scripts that source this file
#
# What all scripts share: the series of Linux, the cache, messages and resumable steps.
#
# Takes: XDG_CACHE_HOME, JOBS, LINUX_SERIES.
# Sets: TOP, CACHE, CHECKOUT_CACHE, JOBS, LINUX_SERIES, CHOSEN_SERIES, and the constants below.

# Several scripts source this one, which must take effect once.
! declare -F use_linux_version >/dev/null || return 0

set -euo pipefail

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${XDG_CACHE_HOME:-~/.cache}/drm-probe-rs
# What is built from this checkout, as opposed to what all checkouts share.
CHECKOUT_CACHE=$CACHE/checkout-$(sha256sum <<<"$TOP" | cut -c1-12)
JOBS=${JOBS:-$(nproc)}

# The series of Linux that the project is tested with, oldest first. A later one gets an attempt.
LINUX_TRIED="6.18 6.19 7.0 7.1 7.2 7.3"
LINUX_OLDEST=${LINUX_TRIED%% *}
LINUX_NEWEST=${LINUX_TRIED##* }
# Empty unless the user has chosen. A tree, an archive or a built kernel sets LINUX_SERIES to its own.
CHOSEN_SERIES=${LINUX_SERIES:-}
LINUX_SERIES=${CHOSEN_SERIES:-$LINUX_NEWEST}
# What the set-up builds, and `make modules` falls back on.
BINDGEN_VERSION=0.73.2

# A distribution's own patches may have changed the outermost line of a hunk's context.
PATCH_CONTEXT=-C2

# Variables of an outer `make` must not reach the kernel's or QEMU's.
unset MAKEFLAGS MAKEOVERRIDES MAKELEVEL MFLAGS

say() { printf '%s\n' "$*" >&2; }

die() {
	say "error: $*"
	exit 1
}

# Prints a short digest of standard input, for naming cache entries.
digest() { sha256sum | cut -c1-12; }

# Prints the version that the kernel's top Makefile on standard input declares.
makefile_version() { sed -En 's/^(VERSION|PATCHLEVEL|SUBLEVEL) = //p' | paste -sd.; }

# series_of VERSION
# Prints 6.18 for 6.18.15-arm64, and nothing for what is no version.
series_of() { sed -En '1s/^([0-9]+\.[0-9]+).*/\1/p' <<<"$1"; }

is_tried() { [[ " $LINUX_TRIED " == *" $1 "* ]]; }

# Whether the project builds with this series, or may, as it is later than all that were tried.
is_usable() {
	[[ $1 =~ ^[1-9][0-9]*\.(0|[1-9][0-9]*)$ ]] || return
	is_tried "$1" || printf '%s\n' "$LINUX_NEWEST" "$1" | sort -CV
}

# use_linux_version WHAT VERSION
# Sets LINUX_SERIES, or refuses a kernel that is too old.
use_linux_version() {
	LINUX_SERIES=$(series_of "$2")
	is_usable "$LINUX_SERIES" ||
		die "$1 is Linux ${LINUX_SERIES:-of no known version}, but the project needs $LINUX_OLDEST or later"
	is_tried "$LINUX_SERIES" ||
		say "note: the project has not been tried with Linux $LINUX_SERIES, only with $LINUX_OLDEST to $LINUX_NEWEST. Going on all the same."
}

check_chosen_series() {
	[[ -z $CHOSEN_SERIES ]] || is_usable "$CHOSEN_SERIES" ||
		die "LINUX_SERIES=$CHOSEN_SERIES will not do. Choose one of $LINUX_TRIED, or a later series."
}

# check_linux_tree VARIABLE
check_linux_tree() {
	[[ -f ${!1}/drivers/gpu/drm/drm_edid.c && -f ${!1}/Makefile ]] ||
		die "$1=${!1} is not a Linux source tree; a build directory or a package of headers will not do"
	use_linux_version "$1=${!1}" "$(makefile_version <"${!1}/Makefile")"
}

# logged TITLE LOG COMMAND...
# Runs COMMAND with its output in LOG, and shows the latest line of it now and then.
logged() {
	local title=$1 log=$2 start=$SECONDS shown=$SECONDS pid
	shift 2
	mkdir -p "$(dirname "$log")"
	say "==> $title"
	"$@" >"$log" 2>&1 </dev/null &
	pid=$!
	# A background job of a script ignores Ctrl-C, so pass it on.
	trap 'kill_tree "$pid"; exit 130' INT TERM
	while kill -0 "$pid" 2>/dev/null; do
		sleep 0.1
		if ((SECONDS - shown >= 20)); then
			shown=$SECONDS
			say "    $((SECONDS - start)) s: $(tail -n 1 "$log" | cut -c1-100)"
		fi
	done
	trap - INT TERM
	if ! wait "$pid"; then
		tail -n 60 "$log" >&2
		die "$title failed; the whole output is in $log"
	fi
}

kill_tree() {
	local child children=()
	read -ra children 2>/dev/null <"/proc/$1/task/$1/children" || true
	for child in "${children[@]}"; do
		kill_tree "$child"
	done
	kill "$1" 2>/dev/null || true
}

# once DIR TITLE COMMAND...
# Runs COMMAND in DIR unless it has finished there before. COMMAND must cope with what an
# interrupted run left behind. Concurrent callers wait for each other.
once() {
	local dir=$1 title=$2
	shift 2
	[[ -e $dir/.done ]] && return
	mkdir -p "$dir"
	(
		flock 9
		[[ -e $dir/.done ]] && exit
		cd "$dir"
		logged "$title" "$dir.log" "$@"
		touch .done
	) 9>"$dir.lock"
}

# need_files VARIABLE...
# Refuses a mistyped path before the long set-up, and makes the others absolute.
need_files() {
	local name
	for name; do
		[[ -n ${!name:-} ]] || continue
		[[ -r ${!name} ]] || die "$name=${!name} does not exist, or cannot be read"
		export "$name=$(realpath -s -- "${!name}")"
	done
}
