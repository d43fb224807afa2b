# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Builds the project's modules for the test kernel.

# locked_kmake DIR ARGUMENT...
# Builds the project into DIR, one caller at a time.
locked_kmake() (
	local dir=$1
	shift
	mkdir -p "$dir"
	exec 9>"$dir.lock"
	flock 9
	kmake M="$TOP" MO="$dir" "$@"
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

# Sets MEDIA_MODULE_DIR to the kernel's own modules that only the suite "media" needs.
build_media_modules() {
	export MEDIA_MODULE_DIR=$MODULE_DIR-media
	logged "Building the modules for the suite media" "$MEDIA_MODULE_DIR.log" \
		locked_kmake "$MEDIA_MODULE_DIR" M="$TOP/tools/testing/board/media" modules
}
