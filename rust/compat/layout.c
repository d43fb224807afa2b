// SPDX-License-Identifier: GPL-2.0
/*
 * Stops the build if our copy of one of the kernel's private structs is not this kernel's.
 */

#include <linux/build_bug.h>
#include <linux/version.h>

#include "../bindings/private.h"
#include "../bindings/rockchip.h"
#include "private_generated.h"

#define SAME_SIZE(type)                                                    \
	static_assert(sizeof(struct type) == sizeof(struct drm_rs_##type), \
		      "struct " #type " has changed its size")
#define SAME_FIELD(type, field)                                                                \
	static_assert(offsetof(struct type, field) == offsetof(struct drm_rs_##type, field) && \
			      __same_type(((struct type *)0)->field,                           \
					  ((struct drm_rs_##type *)0)->field),                 \
		      #type "." #field " has changed its place or its type")

/* In a kernel's tree the helper has accessors, and does not use these two. */
#if !IS_ENABLED(CONFIG_DRM_PROBE_RS)

#ifdef HAS_drm_edid
SAME_SIZE(drm_edid);
SAME_FIELD(drm_edid, size);
SAME_FIELD(drm_edid, edid);
#else
#define UNCHECKED
#endif

#ifdef HAS_param_attribute
SAME_FIELD(param_attribute, mattr);
SAME_FIELD(param_attribute, param);
#else
#define UNCHECKED
#endif

#endif

#if defined(CONFIG_DRM_PROBE_RS_HDMI) && IS_ENABLED(CONFIG_DRM_ROCKCHIP)
#if defined(HAS_rockchip_encoder) && defined(HAS_rockchip_crtc_state)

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

#else
#define UNCHECKED
#endif
#endif

/* Headers alone cannot show these layouts, so then only a series that was checked will do. */
#if defined(UNCHECKED) && LINUX_VERSION_MAJOR * 100 + LINUX_VERSION_PATCHLEVEL >= 704
#error "Only this kernel's source can check the private structs that we repeat. Name it with KSRC=."
#endif
