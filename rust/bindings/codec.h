/* SPDX-License-Identifier: GPL-2.0 */

#ifndef DRM_PROBE_RS_CODEC_H
#define DRM_PROBE_RS_CODEC_H

#include <sound/hdmi-codec.h>

int drm_probe_rs_codec_hook(struct device *dev, void *data, hdmi_codec_plugged_cb callback,
			    struct device *codec);

#endif
