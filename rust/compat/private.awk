# SPDX-License-Identifier: GPL-2.0
#
# Prints what layout.c needs of the kernel's private files, with HAS_name for each struct.

/^struct (drm_edid|param_attribute|rockchip_crtc_state|rockchip_encoder)( \{)?$/ {
	print "#define HAS_" $2
	inside = 1
}

inside || /^#define ROCKCHIP_OUT_MODE_/

/^};/ { inside = 0 }
