// SPDX-License-Identifier: GPL-2.0
/*
 * The rig's display pipeline. Each part can be told to reject the modes of one width, and does so
 * with a status of its own.
 */

#include <drm/clients/drm_client_setup.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_drv.h>
#include <drm/drm_fbdev_shmem.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/pm_domain.h>
#include <linux/pm_runtime.h>

#include "rig.h"

static enum drm_mode_status verdict(struct drm_device *drm, enum rig_part part,
				    const struct drm_display_mode *mode,
				    enum drm_mode_status rejection)
{
	return mode->hdisplay == to_rig(drm)->rejected_width[part] ? rejection : MODE_OK;
}

static enum drm_mode_status device_mode_valid(struct drm_device *drm,
					      const struct drm_display_mode *mode)
{
	return verdict(drm, RIG_DEVICE, mode, MODE_MEM);
}

static enum drm_mode_status encoder_mode_valid(struct drm_encoder *encoder,
					       const struct drm_display_mode *mode)
{
	return verdict(encoder->dev, RIG_ENCODER_0 + encoder->index, mode, MODE_CLOCK_HIGH);
}

static enum drm_mode_status bridge_mode_valid(struct drm_bridge *bridge,
					      const struct drm_display_info *info,
					      const struct drm_display_mode *mode)
{
	return verdict(bridge->dev, RIG_BRIDGE, mode, MODE_CLOCK_RANGE);
}

static enum drm_mode_status crtc_mode_valid(struct drm_crtc *crtc,
					    const struct drm_display_mode *mode)
{
	return verdict(crtc->dev, RIG_CRTC_0 + crtc->index, mode, MODE_BAD_HVALUE);
}

static void plane_update(struct drm_plane *plane, struct drm_atomic_commit *commit)
{
}

static const struct drm_mode_config_funcs config_funcs = {
	.fb_create = drm_gem_fb_create,
	.mode_valid = device_mode_valid,
	.atomic_check = drm_atomic_helper_check,
	.atomic_commit = drm_atomic_helper_commit,
};

static const struct drm_plane_funcs plane_funcs = {
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	.reset = drm_atomic_helper_plane_reset,
	.atomic_duplicate_state = drm_atomic_helper_plane_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_plane_destroy_state,
};

static const struct drm_plane_helper_funcs plane_helper_funcs = {
	.atomic_update = plane_update,
};

static const struct drm_crtc_funcs crtc_funcs = {
	.set_config = drm_atomic_helper_set_config,
	.reset = drm_atomic_helper_crtc_reset,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
};

static const struct drm_crtc_helper_funcs crtc_helper_funcs = {
	.mode_valid = crtc_mode_valid,
};

static const struct drm_encoder_helper_funcs encoder_helper_funcs = {
	.mode_valid = encoder_mode_valid,
};

static const struct drm_bridge_funcs bridge_funcs = {
	.mode_valid = bridge_mode_valid,
	BRIDGE_CREATE_STATE,
	.atomic_duplicate_state = drm_atomic_helper_bridge_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_bridge_destroy_state,
};

static int client_hotplug(struct drm_client_dev *client)
{
	atomic_inc(&to_rig(client->dev)->events);
	return 0;
}

static const struct drm_client_funcs client_funcs = {
	.hotplug = client_hotplug,
	/* Without this, an older core frees the client, which is part of the rig. */
	.unregister = drm_client_release,
};

DEFINE_DRM_GEM_FOPS(fops);

static const struct drm_driver driver = {
	.driver_features = DRIVER_GEM | DRIVER_MODESET | DRIVER_ATOMIC,
	.name = "rig",
	.desc = "Test rig of the Rust probe helper",
	.fops = &fops,
	DRM_GEM_SHMEM_DRIVER_OPS,
	DRM_FBDEV_SHMEM_DRIVER_OPS,
};

static int add_crtc_and_encoder(struct rig *rig, unsigned int index)
{
	static const u32 format = DRM_FORMAT_XRGB8888;
	struct drm_encoder *encoder;
	struct drm_plane *plane;
	int ret;

	plane = __drmm_universal_plane_alloc(&rig->drm, sizeof(*plane), 0, 0, &plane_funcs, &format,
					     1, NULL, DRM_PLANE_TYPE_PRIMARY, NULL);
	if (IS_ERR(plane))
		return PTR_ERR(plane);
	drm_plane_helper_add(plane, &plane_helper_funcs);

	ret = drmm_crtc_init_with_planes(&rig->drm, &rig->crtcs[index], plane, NULL, &crtc_funcs,
					 NULL);
	if (ret)
		return ret;
	drm_crtc_helper_add(&rig->crtcs[index], &crtc_helper_funcs);

	encoder = drmm_plain_encoder_alloc(&rig->drm, NULL, DRM_MODE_ENCODER_TMDS, NULL);
	if (IS_ERR(encoder))
		return PTR_ERR(encoder);
	drm_encoder_helper_add(encoder, &encoder_helper_funcs);
	encoder->possible_crtcs = 0x3;
	rig->encoders[index] = encoder;
	return 0;
}

static int assemble(struct rig *rig)
{
	struct drm_device *drm = &rig->drm;
	struct drm_bridge *bridge;
	int ret;

	/* First, so that the bus outlives the connectors. */
	ret = rig_monitor_init(drm) ?: drmm_mode_config_init(drm);
	if (ret)
		return ret;
	drm->mode_config.funcs = &config_funcs;
	drm->mode_config.max_width = 8192;
	drm->mode_config.max_height = 8192;

	ret = add_crtc_and_encoder(rig, 0) ?: add_crtc_and_encoder(rig, 1);
	if (ret)
		return ret;

	bridge = __devm_drm_bridge_alloc(drm->dev, sizeof(*bridge), 0, &bridge_funcs);
	if (IS_ERR(bridge))
		return PTR_ERR(bridge);
	return devm_drm_bridge_add(drm->dev, bridge) ?:
		       drm_bridge_attach(rig->encoders[0], bridge, NULL, 0);
}

/* Returns an unregistered device, or an error pointer. */
struct drm_device *rig_create(void)
{
	struct platform_device *parent;
	struct rig *rig;
	int ret;

	parent = platform_device_register_simple("drm-probe-rs-rig", PLATFORM_DEVID_AUTO, NULL, 0);
	if (IS_ERR(parent))
		return ERR_CAST(parent);

	rig = devm_drm_dev_alloc(&parent->dev, &driver, struct rig, drm);
	ret = PTR_ERR_OR_ZERO(rig) ?: assemble(rig);
	if (ret) {
		platform_device_unregister(parent);
		return ERR_PTR(ret);
	}
	rig_races_init(&rig->drm);
	return &rig->drm;
}
EXPORT_SYMBOL_GPL(rig_create);

/* Shows the device to userspace, and to the counting client or else to the console. */
int rig_register(struct drm_device *drm, bool fbdev)
{
	struct rig *rig = to_rig(drm);
	int ret;

	drm_mode_config_reset(drm);
	ret = drm_dev_register(drm, 0);
	if (ret)
		return ret;
	if (fbdev) {
		drm_client_setup(drm, NULL);
		return 0;
	}
	ret = drm_client_init(drm, &rig->client, "rig", &client_funcs);
	if (ret)
		return ret;
	drm_client_register(&rig->client);
	atomic_set(&rig->events, 0);
	return 0;
}
EXPORT_SYMBOL_GPL(rig_register);

void rig_unregister(struct drm_device *drm)
{
	flush_work(&to_rig(drm)->rival);
	if (drm->registered) {
		drm_dev_unregister(drm);
		drm_atomic_helper_shutdown(drm);
	}
}
EXPORT_SYMBOL_GPL(rig_unregister);

void rig_destroy(struct drm_device *drm)
{
	struct device *parent = drm->dev;

	rig_unregister(drm);
	pm_runtime_disable(parent);
	dev_pm_domain_set(parent, NULL);
	platform_device_unregister(to_platform_device(parent));
}
EXPORT_SYMBOL_GPL(rig_destroy);

struct drm_encoder *rig_encoder(struct drm_device *drm, unsigned int index)
{
	return to_rig(drm)->encoders[index % 2];
}
EXPORT_SYMBOL_GPL(rig_encoder);

void rig_reject(struct drm_device *drm, enum rig_part part, u16 width)
{
	to_rig(drm)->rejected_width[part] = width;
}
EXPORT_SYMBOL_GPL(rig_reject);

/* How many hotplug events the counting client has had. */
unsigned int rig_events(struct drm_device *drm)
{
	return atomic_read(&to_rig(drm)->events);
}
EXPORT_SYMBOL_GPL(rig_events);

MODULE_DESCRIPTION("Test rig of the Rust probe helper");
MODULE_LICENSE("GPL");
