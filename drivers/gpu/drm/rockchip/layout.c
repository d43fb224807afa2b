// SPDX-License-Identifier: GPL-2.0
/*
 * Stops the build if our copy of rockchip-drm's private structs is not this kernel's.
 */

#include <linux/build_bug.h>
#include <linux/version.h>

#include "rockchip.h"

#if __has_include("rockchip_drm_drv.h")

#include "rockchip_drm_drv.h"

#define SAME_SIZE(type) static_assert(sizeof(struct type) == sizeof(struct drm_rs_##type))
#define SAME_FIELD(type, field) \
	static_assert(offsetof(struct type, field) == offsetof(struct drm_rs_##type, field))

SAME_SIZE(rockchip_encoder);
SAME_FIELD(rockchip_encoder, crtc_endpoint_id);
SAME_FIELD(rockchip_encoder, encoder);

SAME_SIZE(rockchip_crtc_state);
SAME_FIELD(rockchip_crtc_state, base);
SAME_FIELD(rockchip_crtc_state, output_type);
SAME_FIELD(rockchip_crtc_state, output_mode);
SAME_FIELD(rockchip_crtc_state, output_bpc);
SAME_FIELD(rockchip_crtc_state, bus_format);
SAME_FIELD(rockchip_crtc_state, bus_flags);
SAME_FIELD(rockchip_crtc_state, color_space);

static_assert(ROCKCHIP_OUT_MODE_AAAA == DRM_RS_ROCKCHIP_OUT_MODE_AAAA);
static_assert(ROCKCHIP_OUT_MODE_YUV420 == DRM_RS_ROCKCHIP_OUT_MODE_YUV420);

#elif LINUX_VERSION_MAJOR != 7 || LINUX_VERSION_PATCHLEVEL != 3

#error "Except on Linux 7.3, this driver needs drivers/gpu/drm/rockchip/rockchip_drm_drv.h: \
point KDIR at a whole source tree, or leave the driver out with CONFIG_DRM_DW_HDMI_ROCKCHIP_RS=n"

#endif
