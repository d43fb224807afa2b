// SPDX-License-Identifier: GPL-2.0
/*
 * The one callback of hdmi-codec that cannot be in Rust. It takes a function pointer that may be
 * NULL, and CFI does not count Rust's Option of one as the same type.
 */

#include <linux/export.h>

#include "codec.h"

/* In Rust. */
void drm_probe_rs_jack_listen(void *data, hdmi_codec_plugged_cb callback, struct device *codec);

int drm_probe_rs_codec_hook(struct device *dev, void *data, hdmi_codec_plugged_cb callback,
			    struct device *codec)
{
	drm_probe_rs_jack_listen(data, callback, codec);
	return 0;
}
EXPORT_SYMBOL_GPL(drm_probe_rs_codec_hook);
