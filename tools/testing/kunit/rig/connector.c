// SPDX-License-Identifier: GPL-2.0
/*
 * A C driver's connector for the rig's monitor, on the kernel's helper or on ours.
 */

#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_probe_rs.h>

#include "rig.h"

static const struct drm_connector_funcs c_funcs = {
	.fill_modes = drm_helper_probe_single_connector_modes,
	CONNECTOR_CREATE_STATE,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};

static const struct drm_connector_helper_funcs c_helper_funcs = {
	.detect_ctx = drm_connector_helper_detect_from_ddc,
	.get_modes = drm_connector_helper_get_modes,
};

static const struct drm_connector_funcs rust_funcs = {
	.fill_modes = drm_rs_helper_probe_single_connector_modes,
	CONNECTOR_CREATE_STATE,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};

static const struct drm_connector_helper_funcs rust_helper_funcs = {
	.detect_ctx = drm_rs_connector_helper_detect_from_ddc,
	.get_modes = drm_rs_connector_helper_get_modes,
};

static int c_legacy_get_modes(struct drm_connector *connector)
{
	struct edid *edid __free(kfree) = drm_get_edid(connector, connector->ddc);

	return drm_add_edid_modes(connector, edid);
}

static int rust_legacy_get_modes(struct drm_connector *connector)
{
	struct edid *edid __free(kfree) = drm_rs_get_edid(connector, connector->ddc);

	return drm_rs_add_edid_modes(connector, edid);
}

static const struct drm_connector_helper_funcs c_legacy_funcs = {
	.detect_ctx = drm_connector_helper_detect_from_ddc,
	.get_modes = c_legacy_get_modes,
};

static const struct drm_connector_helper_funcs rust_legacy_funcs = {
	.detect_ctx = drm_rs_connector_helper_detect_from_ddc,
	.get_modes = rust_legacy_get_modes,
};

/* Moves one of these connectors to the functions that take a struct edid. */
void rig_use_legacy_edid(struct drm_connector *connector)
{
	drm_connector_helper_add(connector, connector->funcs == &rust_funcs ? &rust_legacy_funcs :
									      &c_legacy_funcs);
}
EXPORT_SYMBOL_GPL(rig_use_legacy_edid);

/* Returns the connector, or an error pointer. The second encoder feeds it. */
struct drm_connector *rig_add_c_connector(struct drm_device *drm, int type, bool rust_helper)
{
	struct drm_connector *connector = drmm_kzalloc(drm, sizeof(*connector), GFP_KERNEL);
	int ret;

	if (!connector)
		return ERR_PTR(-ENOMEM);
	ret = drmm_connector_init(drm, connector, rust_helper ? &rust_funcs : &c_funcs, type,
				  rig_ddc(drm));
	if (ret)
		return ERR_PTR(ret);
	drm_connector_helper_add(connector, rust_helper ? &rust_helper_funcs : &c_helper_funcs);
	ret = drm_connector_attach_encoder(connector, rig_encoder(drm, 1));
	return ret ? ERR_PTR(ret) : connector;
}
EXPORT_SYMBOL_GPL(rig_add_c_connector);
