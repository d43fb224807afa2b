// SPDX-License-Identifier: GPL-2.0
/*
 * Measures probes with the kernel's C helper and with ours. Under QEMU's -icount a nanosecond is
 * an instruction.
 *
 * Loading the module does the whole run, over the monitors in the firmware file roms.bin: each ROM
 * after its length in four bytes, little-endian. bench.py reads the log.
 */

#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_probe_rs.h>
#include <linux/firmware.h>
#include <linux/module.h>
#include <linux/sched/task_stack.h>
#include <linux/unaligned.h>

#include "../kunit/rig/rig.h"

#define PAINT 0x5a5a5a5a5a5a5a5aUL

static unsigned int passes = 2;
module_param(passes, uint, 0);
MODULE_PARM_DESC(passes, "Keep the least of this many measurements, to leave timer ticks out");

static char *only;
module_param(only, charp, 0);
MODULE_PARM_DESC(only, "Run just this helper: c or rust");

/* A helper, as a C driver calls it. */
struct helper {
	const char *name;
	struct drm_connector_funcs funcs;
	typeof(drm_edid_read_custom) *read;
	typeof(drm_edid_connector_update) *update;
	typeof(drm_edid_connector_add_modes) *add_modes;
};

#define HELPER(label, prefix) \
	{                                                                            \
		.name = label,                                                       \
		.funcs = {                                                           \
			.fill_modes = prefix##helper_probe_single_connector_modes,   \
			.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state, \
			.atomic_destroy_state = drm_atomic_helper_connector_destroy_state, \
		},                                                                   \
		.read = prefix##edid_read_custom,                                    \
		.update = prefix##edid_connector_update,                             \
		.add_modes = prefix##edid_connector_add_modes,                       \
	}

static const struct helper helpers[] = { HELPER("c", drm_), HELPER("rust", drm_rs_) };

struct cost {
	u64 probe;
	u64 parsing;
	u64 stack;
	int modes;
};

struct port {
	struct drm_connector connector;
	const struct helper *helper;
	const u8 *rom;
	size_t size;
	u64 parsing;
};

static int read_block(void *context, u8 *into, unsigned int block, size_t len)
{
	struct port *port = context;

	if (block * EDID_LENGTH + len > port->size)
		return -EIO;
	memcpy(into, port->rom + block * EDID_LENGTH, len);
	return 0;
}

static int get_modes(struct drm_connector *connector)
{
	struct port *port = container_of(connector, struct port, connector);
	u64 start = ktime_get_ns();
	const struct drm_edid *edid = port->helper->read(connector, read_block, port);
	int count;

	port->helper->update(connector, edid);
	count = port->helper->add_modes(connector);
	drm_edid_free(edid);
	port->parsing = ktime_get_ns() - start;
	return count;
}

static const struct drm_connector_helper_funcs helper_funcs = {
	.get_modes = get_modes,
};

static noinline struct cost measure(struct port *port)
{
	struct drm_connector *connector = &port->connector;
	unsigned long *top = (unsigned long *)current_stack_pointer;
	unsigned long *word = end_of_stack(current) + 1;
	struct cost cost;
	u64 start;

	for (unsigned long *paint = word; paint < top; paint++)
		WRITE_ONCE(*paint, PAINT);

	start = ktime_get_ns();
	cost.modes = connector->funcs->fill_modes(connector, 8192, 8192);
	cost.probe = ktime_get_ns() - start;
	cost.parsing = port->parsing;

	while (word < top && READ_ONCE_NOCHECK(*word) == PAINT)
		word++;
	cost.stack = (top - word) * sizeof(*word);
	return cost;
}

/* Takes the next ROM off the file. */
static bool next_rom(const struct firmware *roms, size_t *position, const u8 **rom, size_t *size)
{
	if (roms->size - *position < 4)
		return false;
	*rom = roms->data + *position + 4;
	*size = min_t(size_t, get_unaligned_le32(*rom - 4), roms->size - *position - 4);
	*position += 4 + *size;
	return true;
}

static size_t count_monitors(const struct firmware *roms)
{
	size_t position = 0, count = 0, size;
	const u8 *rom;

	while (next_rom(roms, &position, &rom, &size))
		count++;
	return count;
}

static void run_pass(struct port *port, const struct firmware *roms, struct cost *least)
{
	guard(mutex)(&port->connector.dev->mode_config.mutex);
	for (size_t position = 0; next_rom(roms, &position, &port->rom, &port->size); least++) {
		struct cost cost = measure(port);

		least->probe = min_not_zero(least->probe, cost.probe);
		least->parsing = min_not_zero(least->parsing, cost.parsing);
		least->stack = min_not_zero(least->stack, cost.stack);
		least->modes = cost.modes;
	}
}

static int run(struct drm_device *drm, const struct helper *helper, const struct firmware *roms)
{
	size_t count = count_monitors(roms);
	struct cost *costs __free(kvfree) = kvcalloc(count, sizeof(*costs), GFP_KERNEL);
	struct port *port = drmm_kzalloc(drm, sizeof(*port), GFP_KERNEL);
	int ret;

	if (!costs || !port)
		return -ENOMEM;
	ret = drmm_connector_init(drm, &port->connector, &helper->funcs, DRM_MODE_CONNECTOR_HDMIA, NULL) ?:
		      drm_connector_attach_encoder(&port->connector, rig_encoder(drm, 1));
	if (ret)
		return ret;
	drm_connector_helper_add(&port->connector, &helper_funcs);
	port->connector.interlace_allowed = true;
	/* Otherwise the C helper looks up the VIC of each mode, which doubles its cost. */
	port->connector.ycbcr_420_allowed = true;
	port->helper = helper;

	/* bench.py counts the allocations between these two calls, which nothing else makes. */
	drm_get_connector_type_name(0);
	for (unsigned int pass = 0; pass < passes; pass++)
		run_pass(port, roms, costs);
	drm_get_connector_type_name(0);

	for (struct cost *cost = costs; cost < costs + count; cost++)
		pr_info("bench: %s %llu %llu %llu %d\n", helper->name, cost->probe, cost->parsing,
			cost->stack, cost->modes);
	return 0;
}

static int __init bench_init(void)
{
	const struct firmware *roms __free(firmware) = NULL;
	struct drm_device *drm = rig_create();
	int ret;

	if (IS_ERR(drm))
		return PTR_ERR(drm);
	ret = request_firmware(&roms, "roms.bin", drm->dev);
	for (int i = 0; !ret && i < ARRAY_SIZE(helpers); i++)
		if (!only || !strcmp(only, helpers[i].name))
			ret = run(drm, &helpers[i], roms);
	rig_destroy(drm);
	return ret;
}
module_init(bench_init);

static void __exit bench_exit(void)
{
}
module_exit(bench_exit);

MODULE_DESCRIPTION("Benchmark of the Rust probe helper against the C one");
MODULE_LICENSE("GPL");
