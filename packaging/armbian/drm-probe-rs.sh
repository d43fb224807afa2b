# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2154  # the variables in lower case are those of Armbian's build
#
# An extension for Armbian's build that adds the project to the kernel; see Documentation/armbian.rst.
# Armbian takes a function with two underscores in its name for a hook.

enable_extension kernel-rust

declare -g DRM_PROBE_RS_TOP
DRM_PROBE_RS_TOP=$(realpath -- "$(dirname -- "$(realpath -- "${BASH_SOURCE[0]}")")/../..")

function drm_probe_rs_fail() { exit_with_error "drm-probe-rs: $1" "$2"; }

function drm_probe_rs_check_setup() {
	local name
	[[ -f $DRM_PROBE_RS_TOP/scripts/main.sh ]] ||
		drm_probe_rs_fail "this file needs the rest of the project" \
			"put all of it in userpatches/extensions/drm-probe-rs"
	# shellcheck disable=SC2016  # for the inner shell
	bash -c '. "$0/scripts/lib/core.sh"; use_linux_version "$@"' "$DRM_PROBE_RS_TOP" "BRANCH=$BRANCH" "$KERNEL_MAJOR_MINOR" ||
		drm_probe_rs_fail "BRANCH=$BRANCH has Linux $KERNEL_MAJOR_MINOR" "choose a branch with a later one"
	for name in DRM_PROBE_RS_{ANY_RATE,YCBCR420,DROP_IN}; do
		[[ ${!name:-no} == yes || ${!name:-no} == no ]] || drm_probe_rs_fail "$name=${!name}" "it takes yes or no"
	done
}

# Prints SYMBOL=y|m|n for each option. What is off is said too, as a saved configuration may have it on.
function drm_probe_rs_options() {
	local -A choice=([yes]=y [no]=n)
	local helper=m driver=m
	[[ ${DRM_PROBE_RS_DROP_IN:-no} == no ]] || helper=y
	# The C driver stays for the family's other SoCs. Built in, it would take the device from a module.
	if grep -qsx CONFIG_DRM_ROCKCHIP=y .config; then
		helper=y driver=y
	fi
	printf '%s\n' RUST=y "DRM_PROBE_RS=$helper" "DRM_DW_HDMI_ROCKCHIP_RS=$driver" \
		"DRM_PROBE_RS_DROP_IN=${choice[${DRM_PROBE_RS_DROP_IN:-no}]}" \
		"CLK_ROCKCHIP_PLL_ANY_RATE=${choice[${DRM_PROBE_RS_ANY_RATE:-no}]}" \
		"ROCKCHIP_VOP2_YCBCR420=${choice[${DRM_PROBE_RS_YCBCR420:-no}]}"
}

# Kconfig drops in silence an option that it cannot give.
function drm_probe_rs_check_config() {
	local option dropped=""
	for option in $(drm_probe_rs_options); do
		[[ $option == *=n ]] || grep -qx "CONFIG_$option" .config || dropped+=" $option"
	done
	[[ -z $dropped ]] || drm_probe_rs_fail "Kconfig dropped$dropped" \
		"see what they depend on in $DRM_PROBE_RS_TOP/Documentation/installing.rst"
}

# Covers what is not committed too.
function drm_probe_rs_digest() (
	cd "$DRM_PROBE_RS_TOP" || exit
	find . \( -name .git -o -name target -o -path ./build \) -prune -o -type f -print0 |
		LC_ALL=C sort -z | xargs -0 sha256sum | sha256sum | cut -c1-16
)

function drm_probe_rs_add() {
	local ours=$kernel_work_dir/drivers/gpu/drm/probe_rs
	# Armbian's reset of the tree spares files that git ignores, such as the record of the last kernel-add.
	[[ -e $ours/Kbuild ]] || rm -rf "$ours"
	display_alert "Adding drm-probe-rs to the kernel" "$DRM_PROBE_RS_TOP" info
	KSRC=$kernel_work_dir bash "$DRM_PROBE_RS_TOP/scripts/main.sh" kernel-add ||
		drm_probe_rs_fail "cannot add the project to the kernel" "the reason is above"
}

# This is the first hook after Armbian has reset and patched the tree. It is also called before there
# is a tree, for the hashes that decide whether a cached kernel will do.
function custom_kernel_config__drm_probe_rs() {
	local option
	drm_probe_rs_check_setup
	kernel_config_modifying_hashes+=("drm_probe_rs=$(drm_probe_rs_digest)")
	for option in $(drm_probe_rs_options); do
		kernel_config_modifying_hashes+=("$option")
	done
	[[ -f .config && -n ${kernel_work_dir:-} ]] || return 0

	drm_probe_rs_add
	for option in $(drm_probe_rs_options); do
		"kernel_config_set_${option#*=}" "${option%=*}"
	done
	run_kernel_make olddefconfig
	drm_probe_rs_check_config
}

# The softdep and ALSA's configuration travel in the kernel's package, so that they also reach a board
# that only installs that.
function pre_package_kernel_image__drm_probe_rs() {
	# Other hooks, and menuconfig, have had their turn since the last check.
	(cd "$kernel_work_dir" && drm_probe_rs_check_config) || exit
	install -D -m 644 "$DRM_PROBE_RS_TOP/packaging/dw-hdmi-rs.conf" \
		"${tmp_kernel_install_dirs[INSTALL_MOD_PATH]}/lib/modprobe.d/dw-hdmi-rs-$kernel_version_family.conf"
	# Armbian takes only lib/ from that directory.
	install -D -m 644 "$DRM_PROBE_RS_TOP/packaging/dw-hdmi-rs-alsa.conf" \
		"${package_directory:?}/etc/alsa/conf.d/dw-hdmi-rs-alsa-$kernel_version_family.conf"
}
