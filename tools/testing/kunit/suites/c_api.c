// SPDX-License-Identifier: GPL-2.0
/*
 * The helper as a C driver sees it: the functions that the kernel's own tests and drivers do not
 * reach, and the warnings for misuse.
 */

#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_rs.h>
#include <kunit/test.h>
#include <linux/delay.h>
#include <linux/iopoll.h>

#include "../../../../rust/bindings/params.h"
#include "../rig/rig.h"

struct panel {
	struct drm_connector connector;
	int detect_result;
	atomic_t polls;
	int hpd_balance;
};

static const struct drm_display_mode panel_mode = {
	DRM_MODE("native", DRM_MODE_TYPE_DRIVER, 50250, 1024, 1068, 1156, 1344, 0, 600, 603, 609,
		 625, 0, 0),
	.width_mm = 154,
};

static struct panel *to_panel(struct drm_connector *connector)
{
	return container_of(connector, struct panel, connector);
}

static int panel_detect(struct drm_connector *connector, struct drm_modeset_acquire_ctx *ctx,
			bool force)
{
	if (drm_rs_kms_helper_is_poll_worker())
		atomic_inc(&to_panel(connector)->polls);
	return to_panel(connector)->detect_result;
}

static void panel_enable_hpd(struct drm_connector *connector)
{
	to_panel(connector)->hpd_balance++;
}

static void panel_disable_hpd(struct drm_connector *connector)
{
	to_panel(connector)->hpd_balance--;
}

/* manual: driver */
static int panel_get_modes(struct drm_connector *connector)
{
	return drm_rs_connector_helper_get_modes_fixed(connector, &panel_mode);
}

static const struct drm_connector_funcs panel_funcs = {
	.fill_modes = drm_rs_helper_probe_single_connector_modes,
	CONNECTOR_CREATE_STATE,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};
/* manual: end of driver */

static const struct drm_connector_helper_funcs panel_helper_funcs = {
	.get_modes = panel_get_modes,
	.detect_ctx = panel_detect,
	.enable_hpd = panel_enable_hpd,
	.disable_hpd = panel_disable_hpd,
};

KUNIT_DEFINE_ACTION_WRAPPER(destroy_rig, rig_destroy, struct drm_device *);

static void restore_period(void *period)
{
	drm_rs_params.poll_period_ms = (uintptr_t)period;
}

/* Makes a registered rig with one connector. The test frees that after the rig. */
static struct panel *add_panel(struct kunit *test, int type, u8 polled)
{
	struct panel *panel = kunit_kzalloc(test, sizeof(*panel), GFP_KERNEL);
	void *period = (void *)(uintptr_t)drm_rs_params.poll_period_ms;
	struct drm_device *drm = rig_create();

	KUNIT_ASSERT_NOT_NULL(test, panel);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, drm);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, destroy_rig, drm), 0);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, restore_period, period), 0);
	drm_rs_params.poll_period_ms = 10;

	KUNIT_ASSERT_EQ(test, drmm_connector_init(drm, &panel->connector, &panel_funcs, type, NULL),
			0);
	drm_connector_helper_add(&panel->connector, &panel_helper_funcs);
	panel->connector.polled = polled;
	panel->detect_result = connector_status_connected;
	KUNIT_ASSERT_EQ(test, rig_register(drm, false), 0);
	return panel;
}

/* Probes, and returns the first mode. */
static struct drm_display_mode *probe(struct kunit *test, struct drm_connector *connector)
{
	scoped_guard(mutex, &connector->dev->mode_config.mutex)
		connector->funcs->fill_modes(connector, 0, 0);
	KUNIT_ASSERT_FALSE(test, list_empty(&connector->modes));
	return list_first_entry(&connector->modes, struct drm_display_mode, head);
}

#define EXPECT_SOON(test, condition)                                                        \
	do {                                                                                \
		bool met;                                                                   \
		int ret = read_poll_timeout(!!, met, met, 2000, 5000000, false, condition); \
		KUNIT_EXPECT_EQ(test, ret, 0);                                              \
	} while (0)

static void a_fixed_mode_keeps_its_name_and_gives_the_size(struct kunit *test)
{
	struct panel *panel = add_panel(test, DRM_MODE_CONNECTOR_DPI, 0);
	struct drm_display_mode *mode = probe(test, &panel->connector);

	KUNIT_EXPECT_STREQ(test, mode->name, "native");
	KUNIT_EXPECT_TRUE(test, mode->type & DRM_MODE_TYPE_PREFERRED);
	KUNIT_EXPECT_EQ(test, mode->crtc_htotal, 1344);
	KUNIT_EXPECT_EQ(test, panel->connector.display_info.width_mm, 154);
}

static void a_fixed_size_names_the_side_that_differs(struct kunit *test)
{
	struct drm_display_mode mode = panel_mode;

	KUNIT_EXPECT_EQ(test, drm_rs_crtc_helper_mode_valid_fixed(NULL, &mode, &panel_mode),
			MODE_OK);
	mode.hdisplay--;
	KUNIT_EXPECT_EQ(test, drm_rs_crtc_helper_mode_valid_fixed(NULL, &mode, &panel_mode),
			MODE_ONE_WIDTH);
	mode.vdisplay--;
	KUNIT_EXPECT_EQ(test, drm_rs_crtc_helper_mode_valid_fixed(NULL, &mode, &panel_mode),
			MODE_ONE_SIZE);
	mode.hdisplay++;
	KUNIT_EXPECT_EQ(test, drm_rs_crtc_helper_mode_valid_fixed(NULL, &mode, &panel_mode),
			MODE_ONE_HEIGHT);
}

static void firmware_comes_between_the_override_and_the_driver(struct kunit *test)
{
	struct drm_connector *connector = &add_panel(test, DRM_MODE_CONNECTOR_DVIA, 0)->connector;
	struct drm_display_mode *mode = probe(test, connector);
	u8 *edid;

	if (!connector->edid_blob_ptr)
		kunit_skip(test, "needs drm.edid_firmware=DVI-A-1:reference-1440p.bin");
	KUNIT_EXPECT_EQ(test, mode->hdisplay, 2560);

	/* The same monitor, with a first timing that is 8 pixels wider. */
	edid = kunit_kmalloc(test, 256, GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, edid);
	memcpy(edid, connector->edid_blob_ptr->data, 256);
	edid[54 + 2] += 8;
	edid[127] -= 8;
	connector->edid_override = drm_edid_alloc(edid, 256);
	KUNIT_EXPECT_TRUE(test, drm_rs_edid_valid(connector->edid_override));
	KUNIT_EXPECT_EQ(test, probe(test, connector)->hdisplay, 2568);
	drm_edid_free(connector->edid_override);
	connector->edid_override = NULL;
}

static void a_bare_edid_is_checked_and_repaired_as_by_the_c(struct kunit *test)
{
	u8 *theirs = kunit_kzalloc(test, 256, GFP_KERNEL);
	u8 *ours = kunit_kzalloc(test, 256, GFP_KERNEL);
	bool expected;
	int valid = 0;

	KUNIT_ASSERT_TRUE(test, theirs && ours);
	KUNIT_EXPECT_FALSE(test, drm_rs_edid_is_valid(NULL));
	/* Each bit of the case spoils one thing. */
	for (int i = 0; i < 32; i++) {
		memset(ours, 0, 256);
		memset(ours + 1, 0xff, 6);
		ours[18] = 1;
		ours[126] = 1;
		ours[127] = 4;
		ours[1] ^= i & 1;
		ours[2] ^= i & 2;
		ours[3] ^= i & 2;
		ours[127] ^= i & 4;
		ours[128] = i & 8 ? 0x02 : 0;
		ours[255] = i & 16;
		memcpy(theirs, ours, 256);

		expected = drm_edid_is_valid((struct edid *)theirs);
		valid += expected;
		KUNIT_EXPECT_EQ(test, drm_rs_edid_is_valid((struct edid *)ours), expected);
		KUNIT_EXPECT_MEMEQ(test, ours, theirs, 256);
	}
	KUNIT_EXPECT_EQ(test, valid, 9);
}

static void detect_works_with_and_without_a_context(struct kunit *test)
{
	struct drm_connector *connector = &add_panel(test, DRM_MODE_CONNECTOR_DPI, 0)->connector;
	struct drm_modeset_acquire_ctx ctx;

	KUNIT_EXPECT_EQ(test, drm_rs_helper_probe_detect(connector, NULL, false),
			connector_status_connected);
	KUNIT_EXPECT_EQ(test, connector->epoch_counter, 1);

	to_panel(connector)->detect_result = -EIO;
	drm_modeset_acquire_init(&ctx, 0);
	KUNIT_EXPECT_EQ(test, drm_rs_helper_probe_detect(connector, &ctx, false), -EIO);
	KUNIT_EXPECT_TRUE(test,
			  drm_modeset_is_locked(&connector->dev->mode_config.connection_mutex));
	drm_modeset_drop_locks(&ctx);
	drm_modeset_acquire_fini(&ctx);
}

static void polling_runs_from_init_to_fini(struct kunit *test)
{
	struct panel *panel =
		add_panel(test, DRM_MODE_CONNECTOR_VGA, DRM_CONNECTOR_POLL_DISCONNECT);
	struct drm_device *drm = panel->connector.dev;
	int polls;

	drm_rs_kms_helper_poll_init(drm);
	KUNIT_EXPECT_TRUE(test, drm->mode_config.poll_enabled);
	EXPECT_SOON(test, rig_events(drm) == 1);

	drm_rs_kms_helper_poll_disable(drm);
	KUNIT_EXPECT_EQ(test, panel->hpd_balance, 0);
	polls = atomic_read(&panel->polls);
	drm_rs_kms_helper_poll_reschedule(drm);
	msleep(50);
	KUNIT_EXPECT_EQ(test, atomic_read(&panel->polls), polls);

	drm_rs_kms_helper_poll_enable(drm);
	EXPECT_SOON(test, atomic_read(&panel->polls) > polls);
	drm_rs_kms_helper_poll_fini(drm);
	drm_rs_kms_helper_poll_fini(drm);
	KUNIT_EXPECT_FALSE(test, drm->mode_config.poll_enabled);
	KUNIT_EXPECT_EQ(test, panel->hpd_balance, 0);
}

static void polling_can_be_rescheduled_in_atomic_context(struct kunit *test)
{
	struct panel *panel = add_panel(test, DRM_MODE_CONNECTOR_VGA, 0);

	drm_rs_managed_kms_helper_poll_init(panel->connector.dev);
	panel->connector.polled = DRM_CONNECTOR_POLL_DISCONNECT | DRM_CONNECTOR_POLL_CONNECT;
	msleep(50);
	KUNIT_EXPECT_EQ(test, atomic_read(&panel->polls), 0);

	/* The debug kernel complains if this could sleep. */
	scoped_guard(irq)
		drm_rs_kms_helper_poll_reschedule(panel->connector.dev);
	EXPECT_SOON(test, atomic_read(&panel->polls) > 1);
}

static void managed_polling_ends_with_the_device(struct kunit *test)
{
	struct panel *panel =
		add_panel(test, DRM_MODE_CONNECTOR_VGA, DRM_CONNECTOR_POLL_DISCONNECT);
	int polls;

	drm_rs_managed_kms_helper_poll_init(panel->connector.dev);
	EXPECT_SOON(test, atomic_read(&panel->polls) > 1);
	KUNIT_EXPECT_EQ(test, panel->hpd_balance, 1);

	kunit_release_action(test, destroy_rig, panel->connector.dev);
	KUNIT_EXPECT_EQ(test, panel->hpd_balance, 0);
	polls = atomic_read(&panel->polls);
	msleep(50);
	KUNIT_EXPECT_EQ(test, atomic_read(&panel->polls), polls);
}

static void each_way_to_report_hotplug_reaches_the_client(struct kunit *test)
{
	struct panel *panel = add_panel(test, DRM_MODE_CONNECTOR_HDMIA, DRM_CONNECTOR_POLL_HPD);
	struct drm_device *drm = panel->connector.dev;
	struct drm_rs_hpd_work *work;

	drm_rs_managed_kms_helper_poll_init(drm);
	drm_rs_kms_helper_hotplug_event(drm);
	drm_rs_kms_helper_connector_hotplug_event(&panel->connector);
	KUNIT_EXPECT_TRUE(test, drm_rs_helper_hpd_irq_event(drm));
	KUNIT_EXPECT_FALSE(test, drm_rs_connector_helper_hpd_irq_event(&panel->connector));
	panel->detect_result = connector_status_disconnected;
	KUNIT_EXPECT_TRUE(test, drm_rs_connector_helper_hpd_irq_event(&panel->connector));
	KUNIT_EXPECT_EQ(test, rig_events(drm), 4);

	work = drm_rs_hpd_work_create(drm);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, work);
	panel->detect_result = connector_status_connected;
	drm_rs_hpd_work_schedule(work, NULL);
	EXPECT_SOON(test, rig_events(drm) == 5);
	panel->detect_result = connector_status_disconnected;
	drm_rs_hpd_work_schedule(work, &panel->connector);
	EXPECT_SOON(test, rig_events(drm) == 6);
	drm_rs_hpd_work_destroy(work);
}

static void misuse_of_polling_warns_and_does_no_harm(struct kunit *test)
{
	struct panel *panel = add_panel(test, DRM_MODE_CONNECTOR_VGA, 0);
	struct drm_device *drm = panel->connector.dev;

	EXPECT_WARNING(test, drm_rs_kms_helper_poll_enable(drm));
	EXPECT_WARNING(test, drm_rs_kms_helper_poll_disable(drm));
	KUNIT_EXPECT_EQ(test, panel->hpd_balance, 0);
	drm_rs_managed_kms_helper_poll_init(drm);
	EXPECT_WARNING(test, drm_rs_kms_helper_poll_init(drm));
	EXPECT_WARNING(test, drm_rs_connector_helper_hpd_irq_event(&panel->connector));
	KUNIT_EXPECT_EQ(test, panel->hpd_balance, 1);
}

static void misuse_of_the_probe_warns_and_still_gives_modes(struct kunit *test)
{
	struct panel *panel = add_panel(test, DRM_MODE_CONNECTOR_DPI, 0);
	struct drm_connector *connector = &panel->connector;

	EXPECT_WARNING(test,
		       KUNIT_EXPECT_EQ(test, connector->funcs->fill_modes(connector, 0, 0), 1));

	/* No lock is contended, so to back off would be to loop for ever. */
	panel->detect_result = -EDEADLK;
	EXPECT_WARNING(test, probe(test, connector));
	KUNIT_EXPECT_EQ(test, connector->status, connector_status_unknown);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_fixed_mode_keeps_its_name_and_gives_the_size),
	KUNIT_CASE(a_fixed_size_names_the_side_that_differs),
	KUNIT_CASE(firmware_comes_between_the_override_and_the_driver),
	KUNIT_CASE(a_bare_edid_is_checked_and_repaired_as_by_the_c),
	KUNIT_CASE(detect_works_with_and_without_a_context),
	KUNIT_CASE(polling_runs_from_init_to_fini),
	KUNIT_CASE(polling_can_be_rescheduled_in_atomic_context),
	KUNIT_CASE(managed_polling_ends_with_the_device),
	KUNIT_CASE(each_way_to_report_hotplug_reaches_the_client),
	KUNIT_CASE(misuse_of_polling_warns_and_does_no_harm),
	KUNIT_CASE(misuse_of_the_probe_warns_and_still_gives_modes),
	{},
};

static struct kunit_suite suite = {
	.name = "drm_probe_rs_c_api",
	.test_cases = cases,
};

kunit_test_suite(suite);
