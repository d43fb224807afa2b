/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The headers that bindgen reads.
 *
 * A struct that a DRM header only declares comes out empty, and hides the one in kernel::bindings.
 * So the header that defines it must be here if the helper uses its fields.
 */

/* First, as in the kernel's own bindings: bindgen needs its enum before any declaration of it. */
#include <linux/hrtimer_types.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_connector.h>
#include <drm/drm_crtc.h>
#include <drm/drm_device.h>
#include <drm/drm_drv.h>
#include <drm/drm_edid.h>
#include <drm/drm_encoder.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_modeset_helper.h>
#include <drm/drm_of.h>
#include <drm/drm_print.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_probe_rs.h>
#include <drm/drm_sysfs.h>
#include <linux/component.h>
#include <linux/i2c.h>
#include <linux/list_sort.h>
#include <linux/of_device.h>
#include <linux/of_graph.h>
#include <linux/phy/phy.h>
#include <linux/platform_device.h>
#include <linux/reboot.h>
#include <video/cmdline.h>

#include "debugfs.h"
#include "params.h"
#include "private.h"
#include "shims.h"

#if IS_ENABLED(CONFIG_DRM_PROBE_RS)
#include <drm/drm_probe_access.h>
#endif

#ifdef CONFIG_DRM_PROBE_RS_HDMI
#include <linux/media-bus-format.h>
#include <linux/mfd/syscon.h>
#include <linux/pinctrl/consumer.h>
#include <linux/regmap.h>
#include <linux/videodev2.h>
#include <media/cec.h>
#include <sound/hdmi-codec.h>

#include "codec.h"
#include "rockchip.h"
#endif
