# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Fetches Debian's U-Boot for the Rock Pi 4, which tools/testing/vm/uboot.py runs.
#
# Takes: BOOT, BOARD.
# Sets: U_BOOT_DIR, which it exports.

. "${BASH_SOURCE[0]%/*}/guest.sh"

U_BOOT_BOARD=rk3399-rock-pi-4b

check_boot_choice() {
	[[ -n ${BOOT:-} ]] || return 0
	[[ $BOOT == u-boot ]] || die "unknown boot loader '$BOOT'; the only choice is BOOT=u-boot"
	[[ ${BOARD:-} == "$U_BOOT_BOARD" ]] || die "BOOT=u-boot runs on one board only; add BOARD=$U_BOOT_BOARD"
}

fetch_u_boot() {
	rm -rf ./*
	APT_ARCHITECTURE=arm64 private_apt deb "$GUEST_SUITE" download u-boot-rockchip
	dpkg-deb -x u-boot-rockchip_*.deb package
	cp package/usr/lib/u-boot/rock-pi-4-rk3399/u-boot{,-nodtb}.bin .
	rm -r package u-boot-rockchip_*.deb
}

ensure_u_boot() {
	export U_BOOT_DIR=$CACHE/u-boot-$GUEST_SUITE
	once "$U_BOOT_DIR" "Fetching Debian's U-Boot" fetch_u_boot
}
