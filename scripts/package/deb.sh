# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make deb`: a Debian package that has the source, for DKMS to build; or with KERNEL=debian, one
# that has ready modules. Each is put together in the current directory.
#
# Takes: KERNEL, OUT, DEBFULLNAME, DEBEMAIL.
# Sets: SCRATCH, which is removed at the exit.

. "${BASH_SOURCE[0]%/*}/../modules/debian-kernel.sh"

package_version() { sed -n 's/^PACKAGE_VERSION=//p' "$TOP/dkms.conf"; }

maintainer() { echo "${DEBFULLNAME:-$(id -un)} <${DEBEMAIL:-$(id -un)@localhost}>"; }

# Prints the tried series' sources as alternatives, newest first.
source_packages() { tr ' ' '\n' <<<"$LINUX_TRIED" | tac | sed 's/^/linux-source-/' | paste -sd'|' | sed 's/|/ | /g'; }

# fill_in FILE...
fill_in() {
	sed -i -e "s|@MAINTAINER@|$(maintainer | sed 's/[\\|&]/\\&/g')|; s|@VERSION@|$(package_version)|" \
		-e "s|@OLDEST@|$LINUX_OLDEST|g; s|@RELEASE@|${DEBIAN_RELEASE:-}|; s/@SOURCES@/$(source_packages)/" \
		-e "/^#WARN_OF_C_DRIVER#/{r $TOP/packaging/warn-of-c-driver.sh" -e 'd}' \
		-e "/^#REFRESH_BOOT_FILES#/{r $TOP/packaging/refresh-boot-files.sh" -e 'd}' "$@"
}

build_dkms_package() {
	install_packages build-essential debhelper dh-dkms
	mkdir project
	tar -C "$TOP" --exclude-vcs --exclude={./build,./.ci,target,__pycache__,'.*_cache'} -cf - . |
		tar -C project -xf -
	cp -r project/packaging/debian .
	fill_in debian/{control,postinst,postrm}
	cat >debian/changelog <<-EOF
		drm-probe-rs ($(package_version)) unstable; urgency=medium

		  * Built with "make deb".

		 -- $(maintainer)  $(date -R)
	EOF
	logged "Building the package" "$CHECKOUT_CACHE/deb.log" dpkg-buildpackage --build=binary --no-sign
}

build_modules_package() {
	local docs alsa
	build_debian_modules
	docs=usr/share/doc/drm-probe-rs-modules-$DEBIAN_RELEASE
	umask 022
	chmod 755 .
	install -D -m 644 -t "usr/lib/modules/$DEBIAN_RELEASE/updates" \
		"$DEBIAN_MODULE_DIR"/{drm_probe_rs,dw_hdmi_rockchip_rs}.ko
	# The packages of two kernels can be installed together.
	install -D -m 644 "$TOP/packaging/dw-hdmi-rs.conf" "usr/lib/modprobe.d/dw-hdmi-rs-$DEBIAN_RELEASE.conf"
	alsa=usr/share/alsa/alsa.conf.d/dw-hdmi-rs-alsa-$DEBIAN_RELEASE.conf
	install -D -m 644 "$TOP/packaging/dw-hdmi-rs-alsa.conf" "$alsa"
	mkdir -p etc/alsa/conf.d
	ln -s "/$alsa" etc/alsa/conf.d
	install -D -m 644 -t "$docs" "$TOP/packaging/debian/copyright" "$TOP/Documentation/installing.rst"
	install -D -m 755 -t DEBIAN "$TOP"/packaging/debian-modules/{postinst,postrm}
	install -m 644 -t DEBIAN "$TOP/packaging/debian-modules/triggers"
	sed "/^#/d; s/@SIZE@/$(du -sk usr | cut -f1)/" "$TOP/packaging/debian-modules/control" >DEBIAN/control
	fill_in DEBIAN/*
	find usr -type f -exec md5sum {} + >DEBIAN/md5sums
	logged "Building the package" "$CHECKOUT_CACHE/deb.log" dpkg-deb --root-owner-group --build . ..
}

build_deb() {
	local out
	check_kernel_choice
	out=$(realpath -m -- "${OUT:-$TOP/build}")
	SCRATCH=$(mktemp -d)
	trap 'rm -rf "$SCRATCH"' EXIT
	mkdir -p "$SCRATCH/package" "$out"
	cd "$SCRATCH/package" || exit
	if [[ -n ${KERNEL:-} ]]; then
		build_modules_package
	else
		build_dkms_package
	fi
	cp ../*.deb "$out"
	say "Wrote $out/$(basename ../*.deb)"
}
