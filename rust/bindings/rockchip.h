/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The two structs that rockchip-drm shares with its encoders. Their header is private, and so is
 * missing from a package of kernel headers. compat/layout.c compares these with it.
 */

#ifndef DRM_PROBE_RS_ROCKCHIP_H
#define DRM_PROBE_RS_ROCKCHIP_H

#include <drm/drm_crtc.h>
#include <drm/drm_encoder.h>

#define DRM_RS_ROCKCHIP_OUT_MODE_YUV420 14
#define DRM_RS_ROCKCHIP_OUT_MODE_AAAA 15

struct drm_rs_rockchip_crtc_state {
	struct drm_crtc_state base;
	int output_type;
	int output_mode;
	int output_bpc;
	int output_flags;
	bool enable_afbc;
	bool yuv_overlay;
	u32 bus_format;
	u32 bus_flags;
	int color_space;
};

struct drm_rs_rockchip_encoder {
	int crtc_endpoint_id;
	struct drm_encoder encoder;
};

#endif
