# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# KERNEL=debian: cross-builds the modules for Debian's own arm64 kernel. Only the compilers that
# built that kernel can do so, and they live in a Debian 13 root in the cache.
#
# Takes: KERNEL, DEBIAN_RELEASE.
# Sets: DEBIAN_RELEASE, DEBIAN_DIR, BUILD_ROOT, DEBIAN_BUILD, DEBIAN_MODULE_DIR.

. "${BASH_SOURCE[0]%/*}/../lib/apt.sh"

DEBIAN_SUITE=trixie
DEBIAN_KERNEL_SUITE=$DEBIAN_SUITE-backports
BUILD_ROOT_PACKAGES=make,gcc,libc6-dev,rustc,rust-src,bindgen,xz-utils,kmod
DEBIAN_DIR=

# Refuses a mistyped KERNEL= or LINUX_SERIES= before the long set-up.
check_kernel_choice() {
	[[ ${KERNEL:-debian} == debian ]] || die "unknown kernel '$KERNEL'; the only choice is KERNEL=debian"
	check_chosen_series
}

# Prints the newest kernel, of CHOSEN_SERIES if that is set, that has both its image and its source.
# The image is signed and published some days after the source, and stays long after that has gone.
newest_debian_release() {
	local release series
	for release in $(apt-cache "${APT_OPTIONS[@]}" pkgnames linux-image- |
		sed -En 's/^linux-image-([0-9]+\.[0-9]+\.[^-]*-arm64)$/\1/p' | sort -rV); do
		series=$(series_of "$release")
		if is_usable "$series" && [[ ${CHOSEN_SERIES:-$series} == "$series" &&
			$(apt-cache "${APT_OPTIONS[@]}" madison "linux-source-$series") == *" ${release%%[+-]*}-"* ]]; then
			echo "$release" >&3
			return
		fi
	done
}

# Prints the source of DEBIAN_RELEASE as apt takes it. The suite may have a newer one too.
debian_release_source() { echo "linux-source-$(series_of "$DEBIAN_RELEASE")=${DEBIAN_RELEASE%%[+-]*}-*"; }

# Sets DEBIAN_RELEASE to what `uname -r` prints there, and DEBIAN_DIR to its place in the cache.
# The archive is asked each time, as a board gets each new kernel from it too.
find_debian_kernel() {
	# shellcheck disable=SC2034  # use_linux_version must not change the series of the test kernel
	local LINUX_SERIES known=$CACHE/debian/release${CHOSEN_SERIES:+-$CHOSEN_SERIES}
	local problem="found no Linux ${CHOSEN_SERIES:-$LINUX_OLDEST or later} with its source in Debian's $DEBIAN_KERNEL_SUITE"
	[[ -z $DEBIAN_DIR ]] || return 0
	install_packages bubblewrap ca-certificates debian-archive-keyring mmdebstrap uidmap xz-utils
	mkdir -p "$CACHE/debian"
	if [[ -z ${DEBIAN_RELEASE:-} ]]; then
		DEBIAN_RELEASE=$(cd "$CACHE/debian" && exec 9>release.lock && flock 9 && APT_ARCHITECTURE=arm64 \
			with_private_apt deb "$DEBIAN_KERNEL_SUITE" newest_debian_release 3>&1 &>"$known.log") || true
	fi
	if [[ -z $DEBIAN_RELEASE ]]; then
		[[ -s $known ]] || die "$problem; apt's messages are in $known.log"
		DEBIAN_RELEASE=$(<"$known")
		say "warning: $problem; using $DEBIAN_RELEASE from the cache"
	fi
	use_linux_version "DEBIAN_RELEASE=$DEBIAN_RELEASE" "$DEBIAN_RELEASE"
	echo "$DEBIAN_RELEASE" >"$known"
	DEBIAN_DIR=$CACHE/debian/$DEBIAN_RELEASE
	export DEBIAN_RELEASE
}

# debian_bootstrap OPTION... TARGET
# BOOTSTRAP_WRAPPER is a command to run mmdebstrap with.
debian_bootstrap() {
	local mirror
	mirror=$(debian_mirror)
	${BOOTSTRAP_WRAPPER:-} mmdebstrap --keyring="$DEBIAN_KEYRING" "${@:1:$#-1}" "$DEBIAN_SUITE" \
		"${@: -1}" "deb $mirror $DEBIAN_SUITE main" "deb $mirror $DEBIAN_KERNEL_SUITE main"
}

# Prints these packages as mmdebstrap takes them, from the suite of the kernel.
of_kernel_suite() { printf "%s/$DEBIAN_KERNEL_SUITE\n" "$@" | paste -sd,; }

# bootstrap_build_root OPTION...
# Through an archive, so that all files are the user's own.
bootstrap_build_root() {
	local architectures
	architectures=$(dpkg --print-architecture)
	[[ $architectures == arm64 ]] || architectures+=,arm64
	rm -rf root
	mkdir -p root/project
	debian_bootstrap --variant=apt --format=tar --architectures="$architectures" \
		--include="$BUILD_ROOT_PACKAGES,$(of_kernel_suite "linux-headers-$DEBIAN_RELEASE:arm64")" \
		--dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/'{doc,man,locale}'/*' "$@" - |
		tar -C root --no-same-owner --exclude='./dev/*' -xf -
}

# Sets BUILD_ROOT.
ensure_build_root() {
	local dir
	find_debian_kernel
	dir=$DEBIAN_DIR/build-$(digest <<<"$BUILD_ROOT_PACKAGES")
	once "$dir" "Fetching a Debian 13 root with the headers of $DEBIAN_RELEASE" \
		bootstrap_build_root --include="$(debian_release_source)"
	BUILD_ROOT=$dir/root
}

# in_build_root BWRAP_OPTION... COMMAND...
in_build_root() {
	bwrap --ro-bind "$BUILD_ROOT" / --dev /dev --proc /proc --tmpfs /tmp --die-with-parent --clearenv \
		--setenv PATH /usr/sbin:/usr/bin --setenv JOBS "$JOBS" "$@"
}

# cross_build_modules BWRAP_OPTION...
# This is `make modules` as on a board, but with the cross compiler.
cross_build_modules() (
	mkdir -p "$DEBIAN_BUILD" "$DEBIAN_DIR/cache" "$TOP/build"
	exec 9>"$DEBIAN_BUILD.lock"
	flock 9
	in_build_root true ||
		die "bwrap cannot enter the Debian 13 root. It needs namespaces, which a container may have to be granted."
	# shellcheck disable=SC2016  # for the inner shell
	in_build_root --ro-bind "$TOP" /project --bind "$DEBIAN_BUILD" /project/build --chdir /project/build \
		--bind "$DEBIAN_DIR/cache" /var/cache --setenv XDG_CACHE_HOME /var/cache "$@" sh -ec '
			make -C .. modules KDIR="/lib/modules/$0/build"
			mkdir -p stripped
			for module in $(sed "s/o$/ko/" modules.order); do
				aarch64-linux-gnu-strip --strip-debug -o "stripped/${module##*/}" "$module"
			done' "$DEBIAN_RELEASE"
)

# build_debian_modules BWRAP_OPTION...
# Sets DEBIAN_MODULE_DIR.
build_debian_modules() {
	ensure_build_root
	DEBIAN_BUILD=$CHECKOUT_CACHE/modules-$DEBIAN_RELEASE
	logged "Building the modules for $DEBIAN_RELEASE" "$DEBIAN_BUILD.log" cross_build_modules "$@"
	export DEBIAN_MODULE_DIR=$DEBIAN_BUILD/stripped
}
