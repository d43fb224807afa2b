/* SPDX-License-Identifier: GPL-2.0 */

#ifndef DRM_PROBE_RS_PARAMS_H
#define DRM_PROBE_RS_PARAMS_H

#include <linux/types.h>

struct drm_rs_params {
	bool strict;
	bool poll;
	unsigned int poll_period_ms;
};

extern struct drm_rs_params drm_rs_params;

#endif
