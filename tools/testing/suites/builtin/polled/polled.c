// SPDX-License-Identifier: GPL-2.0
/*
 * An out-of-tree driver that knows only the kernel's headers. It counts how often it is polled.
 */

#include <drm/drm_connector.h>
#include <drm/drm_drv.h>
#include <drm/drm_probe_helper.h>
#include <linux/device/faux.h>
#include <linux/module.h>

static unsigned int polls;
module_param(polls, uint, 0444);

struct polled {
	struct drm_device drm;
	struct drm_connector connector;
};

static enum drm_connector_status detect(struct drm_connector *connector, bool force)
{
	polls += drm_kms_helper_is_poll_worker();
	return connector_status_disconnected;
}

static const struct drm_connector_funcs connector_funcs = {
	.detect = detect,
	.fill_modes = drm_helper_probe_single_connector_modes,
};

static const struct drm_driver driver = {
	.driver_features = DRIVER_MODESET,
	.name = "polled",
};

static int probe(struct faux_device *device)
{
	struct polled *polled = devm_drm_dev_alloc(&device->dev, &driver, struct polled, drm);
	int ret;

	if (IS_ERR(polled))
		return PTR_ERR(polled);
	ret = drmm_mode_config_init(&polled->drm);
	if (ret)
		return ret;
	ret = drmm_connector_init(&polled->drm, &polled->connector, &connector_funcs,
				  DRM_MODE_CONNECTOR_VGA, NULL);
	if (ret)
		return ret;
	polled->connector.polled = DRM_CONNECTOR_POLL_CONNECT;
	drmm_kms_helper_poll_init(&polled->drm);
	return 0;
}

static const struct faux_device_ops ops = {
	.probe = probe,
};

static int __init polled_init(void)
{
	return faux_device_create("polled", NULL, &ops) ? 0 : -ENODEV;
}
module_init(polled_init);

MODULE_DESCRIPTION("A connector that counts how often it is polled");
MODULE_LICENSE("GPL");
