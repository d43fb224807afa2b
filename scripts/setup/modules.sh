# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Builds the project's modules for the test kernel.
#
# Takes: KERNEL_BUILD and KERNEL_FLAVOUR, as ensure_kernel leaves them.
# Sets: MODULE_DIR.

. "${BASH_SOURCE[0]%/*}/kernel.sh"

# locked_kmake DIR ARGUMENT...
# Builds the project into DIR, one caller at a time.
locked_kmake() (
	local dir=$1 module
	shift
	mkdir -p "$dir"
	exec 9>"$dir.lock"
	flock 9
	kmake M="$TOP" MO="$dir" "$@"
	# A guest finds a module by its name, so one that has moved must not stay in its old place.
	cd "$dir" || exit
	sed 's/o$/ko/' modules.order | while read -r module; do
		find . -name "${module##*/}" ! -samefile "$module" -delete
	done
)

# build_sample DIR ARGUMENT...
# Builds samples/bochs against the helper in DIR.
build_sample() {
	locked_kmake "$1/sample" M="$TOP/samples/bochs" DRM_PROBE_RS="$TOP" drm_probe_rs_built="$1" "${@:2}" modules
}

# build_modules run|test
# Sets MODULE_DIR. The test modules take a minute longer, so `make run` does without them.
build_modules() {
	local options=(CONFIG_DRM_PROBE_RS_UPSTREAM=m)
	[[ $1 == run ]] || options+=(CONFIG_DRM_PROBE_RS_UPSTREAM_ALL=y CONFIG_DRM_PROBE_RS_KUNIT_TEST=m)
	MODULE_DIR=$CHECKOUT_CACHE/modules
	[[ $LINUX_SERIES == "$LINUX_NEWEST" ]] || MODULE_DIR+=-$LINUX_SERIES
	[[ $KERNEL_FLAVOUR == test ]] || MODULE_DIR+=-$KERNEL_FLAVOUR
	logged "Building the modules" "$MODULE_DIR.log" locked_kmake "$MODULE_DIR" "${options[@]}" modules
	[[ $1 == run ]] || logged "Building the sample" "$MODULE_DIR-sample.log" build_sample "$MODULE_DIR"
}
