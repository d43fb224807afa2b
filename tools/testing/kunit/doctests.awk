# SPDX-License-Identifier: GPL-2.0
#
# Prints each example in the rustdoc of the given files as a module. Fails if there is none, or
# if one has an assertion that would have to be run, since they are only compiled.

/^ *\/\/[\/!] ```$/ {
	inside = !inside
	if (inside)
		printf "// %s:%d\nmod example_%d {\nuse drm_probe_rs::compat::prelude::*;\n", FILENAME, FNR, ++count
	else
		print "}"
	next
}

inside && /[^_a-z](debug_)?assert(_eq|_ne)?!/ {
	printf "%s:%d: this assertion would never run; use KUnit\n", FILENAME, FNR >"/dev/stderr"
	failed = 1
}

inside {
	sub(/^ *\/\/[\/!] ?/, "")
	print
}

END { exit failed || !count }
