// SPDX-License-Identifier: GPL-2.0
/*
 * A driver for headers that have force_ctx. It probes a forced connector once, and logs its callbacks.
 */

#define pr_fmt(fmt) "forced: " fmt

#include <drm/drm_connector.h>
#include <drm/drm_drv.h>
#include <drm/drm_edid.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>
#include <linux/device/faux.h>
#include <linux/module.h>

struct forced {
	struct drm_device drm;
	struct drm_connector connector;
};

static struct drm_modeset_lock lock;

/* It acts as if another task had the lock at first. Only a back-off takes it. */
static int force_ctx(struct drm_connector *connector, struct drm_modeset_acquire_ctx *ctx)
{
	if (drm_modeset_is_locked(&lock)) {
		pr_info("force_ctx has the lock\n");
		return 0;
	}
	pr_info("force_ctx is contended\n");
	ctx->contended = &lock;
	return -EDEADLK;
}

static void force(struct drm_connector *connector)
{
	pr_info("force\n");
}

static int get_modes(struct drm_connector *connector)
{
	pr_info("get_modes\n");
	return drm_add_modes_noedid(connector, 640, 480);
}

static const struct drm_connector_funcs connector_funcs = {
	.force = force,
};

static const struct drm_connector_helper_funcs helper_funcs = {
	.force_ctx = force_ctx,
	.get_modes = get_modes,
};

static const struct drm_mode_config_funcs mode_config_funcs;

static const struct drm_driver driver = {
	.driver_features = DRIVER_MODESET,
	.name = "forced",
};

static int probe(struct faux_device *device)
{
	struct forced *forced = devm_drm_dev_alloc(&device->dev, &driver, struct forced, drm);
	int ret;

	if (IS_ERR(forced))
		return PTR_ERR(forced);
	ret = drmm_mode_config_init(&forced->drm);
	if (ret)
		return ret;
	forced->drm.mode_config.funcs = &mode_config_funcs;
	ret = drmm_connector_init(&forced->drm, &forced->connector, &connector_funcs,
				  DRM_MODE_CONNECTOR_VGA, NULL);
	if (ret)
		return ret;
	drm_connector_helper_add(&forced->connector, &helper_funcs);
	forced->connector.force = DRM_FORCE_ON;
	drm_modeset_lock_init(&lock);

	mutex_lock(&forced->drm.mode_config.mutex);
	drm_helper_probe_single_connector_modes(&forced->connector, 640, 480);
	mutex_unlock(&forced->drm.mode_config.mutex);
	return drm_modeset_is_locked(&lock) ? -EBUSY : 0;
}

static const struct faux_device_ops ops = {
	.probe = probe,
};

static int __init forced_init(void)
{
	return faux_device_create("forced", NULL, &ops) ? 0 : -ENODEV;
}
module_init(forced_init);

MODULE_DESCRIPTION("A forced connector that logs its callbacks");
MODULE_LICENSE("GPL");
