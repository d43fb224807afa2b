/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Two private structs, for which an unpatched kernel has no accessors. compat/layout.c compares
 * these with its source.
 */

#ifndef DRM_PROBE_RS_PRIVATE_H
#define DRM_PROBE_RS_PRIVATE_H

#include <drm/drm_edid.h>
#include <linux/module.h>

struct drm_rs_drm_edid {
	size_t size;
	const struct edid *edid;
};

struct drm_rs_param_attribute {
	struct module_attribute mattr;
	const struct kernel_param *param;
};

#endif
