// SPDX-License-Identifier: GPL-2.0
/*
 * The calls that the kernel's drivers make, in their order and with their locks. Each case names
 * the driver that it follows.
 */

#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_edid.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_rs.h>
#include <kunit/test.h>
#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/kthread.h>

#include "../rig/rig.h"

#define VIDEO_OPTION "video=DIN-1:720x576@50.0,margin_left=32,tv_mode=PAL"

struct port {
	struct drm_connector connector;
	u8 rom[2 * EDID_LENGTH];
	/* How many reads of the extension will fail, and how often the driver tries the whole. */
	int failures, attempts;
};

static struct port *to_port(struct drm_connector *connector)
{
	return container_of(connector, struct port, connector);
}

static void seal(u8 *block)
{
	block[EDID_LENGTH - 1] = 0;
	for (int i = 0; i < EDID_LENGTH - 1; i++)
		block[EDID_LENGTH - 1] -= block[i];
}

/* A base block with 640x480, and an extension that says HDMI and lists 31 TV formats. */
static void build_tv(u8 *rom)
{
	static const u8 extension[] = {
		0x02, 3, 4 + 6 + 32, 0, 0x65, 0x03, 0x0c, 0, 0x10, 0, 0x5f
	};

	memset(rom + 1, 0xff, 6);
	rom[18] = 1;
	rom[19] = 3;
	rom[20] = DRM_EDID_INPUT_DIGITAL;
	rom[35] = 0x20;
	memset(rom + 38, 1, 16);
	rom[126] = 1;
	seal(rom);

	rom += EDID_LENGTH;
	memcpy(rom, extension, sizeof(extension));
	for (int i = 0; i < 31; i++)
		rom[sizeof(extension) + i] = 2 + i;
	seal(rom);
}

static int read_block(void *context, u8 *into, unsigned int block, size_t length)
{
	struct port *port = context;

	if (block && port->failures > 0) {
		port->failures--;
		return -EIO;
	}
	memcpy(into, port->rom + block * EDID_LENGTH, length);
	return 0;
}

/* amdgpu asks ACPI before each read of a panel. */
static int read_no_acpi(void *context, u8 *into, unsigned int block, size_t length)
{
	return -ENODEV;
}

/* i915 tries twice, the second time by bit-banging, and amdgpu 25 times. Most drivers try once. */
static bool read_and_publish(struct port *port)
{
	const struct drm_edid *edid = NULL;

	for (int i = 0; i < port->attempts && !edid; i++)
		edid = drm_rs_edid_read_custom(&port->connector, read_no_acpi, NULL) ?:
			       drm_rs_edid_read_custom(&port->connector, read_block, port);
	drm_rs_edid_connector_update(&port->connector, edid);
	drm_edid_free(edid);
	return port->connector.edid_blob_ptr;
}

static int detect_by_edid(struct drm_connector *connector, struct drm_modeset_acquire_ctx *ctx,
			  bool force)
{
	return read_and_publish(to_port(connector)) ? connector_status_connected :
						      connector_status_disconnected;
}

static int read_in_get_modes(struct drm_connector *connector)
{
	if (!read_and_publish(to_port(connector)))
		return drm_rs_add_modes_noedid(connector, 1024, 768);
	return drm_rs_edid_connector_add_modes(connector);
}

static const struct drm_connector_helper_funcs reads_in_detect = {
	.detect_ctx = detect_by_edid,
	.get_modes = drm_rs_edid_connector_add_modes,
};

static const struct drm_connector_helper_funcs reads_in_get_modes = {
	.get_modes = read_in_get_modes,
};

static void reset_tv(struct drm_connector *connector)
{
	drm_atomic_helper_connector_reset(connector);
	drm_atomic_helper_connector_tv_reset(connector);
}

#define PORT_FUNCS                                                                   \
	.fill_modes = drm_rs_helper_probe_single_connector_modes, .reset = reset_tv, \
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,       \
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state

static const struct drm_connector_funcs port_funcs = { PORT_FUNCS };
static const struct drm_connector_funcs dynamic_funcs = { PORT_FUNCS,
							  .destroy = drm_connector_cleanup };

KUNIT_DEFINE_ACTION_WRAPPER(destroy_rig, rig_destroy, struct drm_device *);

/* Gives a port that is no connector yet, and a rig that the test destroys before the port. */
static struct port *new_port(struct kunit *test, struct drm_device **drm)
{
	struct port *port = kunit_kzalloc(test, sizeof(*port), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, port);
	*drm = rig_create();
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, *drm);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, destroy_rig, *drm), 0);
	build_tv(port->rom);
	port->attempts = 1;
	return port;
}

static struct port *add_port(struct kunit *test, int type,
			     const struct drm_connector_helper_funcs *funcs)
{
	struct drm_device *drm;
	struct port *port = new_port(test, &drm);

	KUNIT_ASSERT_EQ(test, drmm_connector_init(drm, &port->connector, &port_funcs, type, NULL),
			0);
	drm_connector_helper_add(&port->connector, funcs);
	return port;
}

static struct port *add_hdmi(struct kunit *test, const struct drm_connector_helper_funcs *funcs)
{
	struct port *port = add_port(test, DRM_MODE_CONNECTOR_HDMIA, funcs);

	KUNIT_ASSERT_EQ(test, rig_register(port->connector.dev, false), 0);
	return port;
}

static int probe(struct drm_connector *connector)
{
	guard(mutex)(&connector->dev->mode_config.mutex);
	return connector->funcs->fill_modes(connector, 0, 0);
}

static size_t published(struct port *port)
{
	return port->connector.edid_blob_ptr ? port->connector.edid_blob_ptr->length : 0;
}

/* virtio-gpu and amdgpu do this in work items of their own, without mode_config.mutex. */
static int keep_replacing_the_edid(void *data)
{
	struct port *port = data;
	size_t blob_size = sizeof(struct drm_property_blob) + sizeof(port->rom);
	const struct drm_edid *edid = drm_edid_alloc(port->rom, sizeof(port->rom));

	while (!kthread_should_stop()) {
		/* This takes the place of the old blob, so that its use shows without KASAN too. */
		void *zeros __free(kfree) = NULL;

		drm_rs_edid_connector_update(&port->connector, edid);
		zeros = kzalloc(blob_size, GFP_KERNEL);
		usleep_range(100, 200);
	}
	drm_edid_free(edid);
	return 0;
}

static const struct drm_connector_helper_funcs only_adds_modes = {
	.get_modes = drm_rs_edid_connector_add_modes,
};

static void the_edid_may_be_replaced_during_a_probe(struct kunit *test)
{
	struct port *port = add_hdmi(test, &only_adds_modes);
	unsigned long end = jiffies + 2 * HZ;
	struct task_struct *rival;
	int expected, wrong = 0;

	read_and_publish(port);
	expected = probe(&port->connector);
	KUNIT_EXPECT_GT(test, expected, 31);

	rival = kthread_run(keep_replacing_the_edid, port, "edid-rival");
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, rival);
	sched_set_fifo_low(rival);
	while (time_before(jiffies, end))
		wrong += probe(&port->connector) != expected;
	kthread_stop(rival);
	KUNIT_EXPECT_EQ(test, wrong, 0);
}

static void a_second_read_as_in_i915_gets_the_whole_edid(struct kunit *test)
{
	struct port *port = add_hdmi(test, &reads_in_detect);

	port->attempts = 2;
	for (int round = 0; round < 30; round++) {
		port->failures = 1;
		probe(&port->connector);
		KUNIT_ASSERT_TRUE(test, port->connector.display_info.is_hdmi);
	}
}

static void retries_as_in_amdgpu_end_with_all_blocks_or_the_good_ones(struct kunit *test)
{
	struct port *port = add_hdmi(test, &only_adds_modes);

	port->attempts = 25;
	for (int round = 0; round < 2; round++) {
		drm_rs_edid_connector_update(&port->connector, NULL);
		port->failures = 24;
		read_and_publish(port);
		KUNIT_EXPECT_EQ(test, published(port), 2 * EDID_LENGTH);
		port->failures = INT_MAX;
		read_and_publish(port);
		KUNIT_EXPECT_EQ(test, published(port), EDID_LENGTH);
	}
}

static void a_lasting_fault_ends_with_the_good_blocks_in_one_probe(struct kunit *test)
{
	const struct drm_connector_helper_funcs *drivers[] = { &reads_in_detect,
							       &reads_in_get_modes };
	struct port *port = add_hdmi(test, drivers[0]);
	u64 epoch;

	for (int i = 0; i < 4; i++) {
		drm_connector_helper_add(&port->connector, drivers[i % 2]);
		port->attempts = 1 + i / 2;
		port->failures = INT_MAX;
		KUNIT_EXPECT_EQ(test, probe(&port->connector), 1);
		KUNIT_EXPECT_TRUE(test, list_is_singular(&port->connector.modes));
		KUNIT_EXPECT_EQ(test, published(port), EDID_LENGTH);

		/* Or each poll would send an event. */
		epoch = port->connector.epoch_counter;
		probe(&port->connector);
		KUNIT_EXPECT_EQ(test, port->connector.epoch_counter, epoch);

		port->failures = 0;
		probe(&port->connector);
		KUNIT_EXPECT_EQ(test, published(port), 2 * EDID_LENGTH);
	}
}

/* drm_bridge_connector sets the status and sends the event itself, and leaves the epoch alone. */
static void a_plug_that_a_bridge_has_announced_is_not_announced_again(struct kunit *test)
{
	struct drm_device *drm;
	struct port *port = new_port(test, &drm);
	struct drm_connector *connector = rig_add_c_connector(drm, DRM_MODE_CONNECTOR_HDMIA, true);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, connector);
	KUNIT_ASSERT_EQ(test, rig_register(drm, false), 0);
	drm_rs_managed_kms_helper_poll_init(drm);

	for (int event = 1; event <= 4; event++) {
		bool plugged = event % 2 == 0;

		KUNIT_ASSERT_EQ(test, rig_plug(drm, port->rom, plugged * sizeof(port->rom)), 0);
		scoped_guard(mutex, &drm->mode_config.mutex)
			connector->status = plugged ? connector_status_connected :
						      connector_status_disconnected;
		drm_rs_kms_helper_connector_hotplug_event(connector);
		probe(connector);
		msleep(100);
		KUNIT_EXPECT_EQ(test, rig_events(drm), event);
	}
}

static void need_the_video_option(struct kunit *test, struct drm_connector *connector)
{
	if (!connector->cmdline_mode.specified)
		kunit_skip(test, "needs " VIDEO_OPTION);
}

/* vc4 resets the state, and with it takes the margins, long before the first probe. */
static void margins_and_the_tv_mode_of_an_extended_option_reach_the_state(struct kunit *test)
{
	struct port *port = add_port(test, DRM_MODE_CONNECTOR_9PinDIN, &only_adds_modes);
	struct drm_connector *connector = &port->connector;
	unsigned int norms = BIT(DRM_MODE_TV_MODE_NTSC) | BIT(DRM_MODE_TV_MODE_PAL);

	need_the_video_option(test, connector);
	KUNIT_ASSERT_EQ(test, drm_mode_create_tv_properties(connector->dev, norms), 0);
	drm_connector_attach_tv_margin_properties(connector);
	drm_object_attach_property(&connector->base, connector->dev->mode_config.tv_mode_property,
				   DRM_MODE_TV_MODE_NTSC);
	KUNIT_ASSERT_EQ(test, rig_register(connector->dev, false), 0);

	probe(connector);
	KUNIT_EXPECT_EQ(test, connector->state->tv.margins.left, 32);
	KUNIT_EXPECT_EQ(test, connector->state->tv.mode, DRM_MODE_TV_MODE_PAL);

	/* What userspace sets afterwards stays. */
	connector->state->tv.margins.left = 0;
	probe(connector);
	KUNIT_EXPECT_EQ(test, connector->state->tv.margins.left, 0);
}

/* MST does this at each replug of a dock. */
static void a_connector_that_is_made_again_starts_afresh(struct kunit *test)
{
	struct drm_device *drm;
	struct drm_connector *connector = &new_port(test, &drm)->connector;
	u32 id = 0;

	KUNIT_ASSERT_EQ(test, rig_register(drm, false), 0);
	for (int round = 0; round < 3; round++) {
		bool has_option;
		struct dentry *file;

		KUNIT_ASSERT_EQ(test,
				drm_connector_dynamic_init(drm, connector, &dynamic_funcs,
							   DRM_MODE_CONNECTOR_9PinDIN, NULL),
				0);
		drm_connector_helper_add(connector, &only_adds_modes);
		reset_tv(connector);
		KUNIT_EXPECT_EQ(test, drm_connector_dynamic_register(connector), 0);
		KUNIT_EXPECT_EQ(test, connector->base.id, id ?: connector->base.id);
		id = connector->base.id;
		has_option = connector->cmdline_mode.specified;

		probe(connector);
		KUNIT_EXPECT_EQ(test, connector->cmdline_mode.tv_margins.left, has_option * 32);
		file = debugfs_lookup("probe", connector->debugfs_entry);
		KUNIT_EXPECT_EQ(test, !!file, IS_ENABLED(CONFIG_DEBUG_FS));
		dput(file);

		/* A state keeps an unplugged connector alive, and clients still probe it. */
		drm_connector_unregister(connector);
		probe(connector);
		drm_connector_put(connector);
		flush_work(&drm->mode_config.connector_free_work);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(the_edid_may_be_replaced_during_a_probe),
	KUNIT_CASE(a_second_read_as_in_i915_gets_the_whole_edid),
	KUNIT_CASE(retries_as_in_amdgpu_end_with_all_blocks_or_the_good_ones),
	KUNIT_CASE(a_lasting_fault_ends_with_the_good_blocks_in_one_probe),
	KUNIT_CASE(a_plug_that_a_bridge_has_announced_is_not_announced_again),
	KUNIT_CASE(margins_and_the_tv_mode_of_an_extended_option_reach_the_state),
	KUNIT_CASE(a_connector_that_is_made_again_starts_afresh),
	{},
};

static struct kunit_suite suite = {
	.name = "drm_probe_rs_callers",
	.test_cases = cases,
};

kunit_test_suite(suite);
