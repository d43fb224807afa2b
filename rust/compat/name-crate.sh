#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# Usage: name-crate.sh NAME RUSTC ARGUMENT...
# Runs RUSTC for a crate of that name, whichever name the arguments give.

name=$1
shift
previous=
for word; do
	shift
	[ "$word" = --crate-name ] || [ "$previous" = --crate-name ] || set -- "$@" "$word"
	previous=$word
done
exec "$@" --crate-name "$name"
