# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make deb`: a Debian package that has the source, for DKMS to build.

build_deb() {
	local out version maintainer
	install_packages build-essential debhelper dh-dkms
	out=$(realpath -m -- "${OUT:-$TOP/build}")
	version=$(sed -n 's/^PACKAGE_VERSION=//p' "$TOP/dkms.conf")
	maintainer="${DEBFULLNAME:-$(id -un)} <${DEBEMAIL:-$(id -un)@localhost}>"
	SCRATCH=$(mktemp -d)
	trap 'rm -rf "$SCRATCH"' EXIT

	mkdir -p "$SCRATCH/source/project" "$out"
	cd "$SCRATCH/source" || exit
	tar -C "$TOP" --exclude-vcs --exclude={./build,./.ci,target,__pycache__,'.*_cache'} -cf - . |
		tar -C project -xf -
	cp -r project/packaging/debian .
	sed -i "s|@MAINTAINER@|$maintainer|" debian/control
	cat >debian/changelog <<-EOF
		drm-probe-rs ($version) unstable; urgency=medium

		  * Built with "make deb".

		 -- $maintainer  $(date -R)
	EOF
	logged "Building the package" "$CHECKOUT_CACHE/deb.log" dpkg-buildpackage --build=binary --no-sign
	cp ../*.deb "$out"
	say "Wrote $out/$(basename ../*.deb)"
}
