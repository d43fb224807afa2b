# SPDX-License-Identifier: GPL-2.0
#
# Usage: awk -f headers.awk headers.txt BINDINGS
# Reads the kernel's headers in the form that bindgen gives them, and does what headers.txt says.

function complain(message) {
	print "drm-probe-rs: " message > "/dev/stderr"
	failed = 1
}

FILENAME == ARGV[1] {
	if ($1 == "has")
		feature[$3] = $2
	if ($1 == "struct")
		listed[watched = $2]
	if (/^\t/)
		for (i = 1; i <= NF; i++)
			known[watched "." $i]
	next
}

/^pub struct / || /^    pub fn / {
	is_struct = $2 == "struct"
	owner = $3
	sub(/[^A-Za-z0-9_].*/, "", owner)
	found[owner]
}

is_struct && /^    pub [A-Za-z0-9_]+:/ {
	field = owner "." substr($2, 1, length($2) - 1)
	found[field]
	if (owner in listed && !(field in known))
		complain("this kernel has " field ", which the helper would pass over. " \
			"Handle it if it has a part in probing, and add it to rust/compat/headers.txt.")
}

!is_struct && /^        [a-z0-9_]+: / { found[owner "." substr($1, 1, length($1) - 1)] }

/^}/ { owner = is_struct = "" }

END {
	for (name in listed)
		if (!(name in found))
			complain("this kernel has no struct " name ", which rust/compat/headers.txt lists.")
	for (item in feature)
		if (item in found)
			print "--cfg=has_" feature[item]
	exit failed
}
