# SPDX-License-Identifier: GPL-2.0
#
# Prints each example in the rustdoc of the given files as a module. Fails if there is none.

/^ *\/\/[\/!] ```$/ {
	inside = !inside
	if (inside)
		printf "// %s:%d\nmod example_%d {\nuse drm_probe_rs::compat::prelude::*;\n", FILENAME, FNR, ++count
	else
		print "}"
	next
}

inside {
	sub(/^ *\/\/[\/!] ?/, "")
	print
}

END { exit !count }
