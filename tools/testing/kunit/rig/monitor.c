// SPDX-License-Identifier: GPL-2.0
/*
 * The rig's monitor: an E-DDC ROM on an I2C bus, and a hotplug interrupt.
 *
 * Writing an EDID to "<device>-monitor" in debugfs plugs it in; a single byte unplugs it.
 */

#include <drm/drm_managed.h>
#include <linux/debugfs.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "rig.h"

#define SEGMENT_ADDRESS 0x30
#define ROM_ADDRESS 0x50

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct rig_monitor *monitor = container_of(adapter, struct rig_monitor, adapter);
	size_t segment = 0, offset = 0;

	guard(mutex)(&monitor->lock);
	if (!monitor->rom)
		return -ENXIO;

	for (struct i2c_msg *message = messages; message < messages + count; message++) {
		size_t start = segment * 256 + offset;

		if (!message->len)
			return -EINVAL;
		if (message->addr == SEGMENT_ADDRESS) {
			segment = message->buf[0];
		} else if (message->addr != ROM_ADDRESS) {
			return -ENXIO;
		} else if (!(message->flags & I2C_M_RD)) {
			offset = message->buf[0];
		} else {
			if (start + message->len > monitor->size)
				return -EIO;
			memcpy(message->buf, monitor->rom + start, message->len);
			if (message->len > 20 && monitor->garbled_reads)
				message->buf[20] ^= monitor->garbled_reads-- | 0x80;
		}
	}
	return count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C;
}

static const struct i2c_algorithm algorithm = {
	.xfer = transfer,
	.functionality = functionality,
};

static void interrupt(struct irq_work *work)
{
	struct rig_monitor *monitor = container_of(work, struct rig_monitor, interrupt);

	monitor->on_change(monitor->data);
}

static ssize_t monitor_write(struct file *file, const char __user *from, size_t size, loff_t *pos)
{
	u8 *rom __free(kfree) = memdup_user(from, size);
	struct drm_device *drm = file->private_data;

	if (IS_ERR(rom))
		return PTR_ERR(rom);
	/* A detect that saw half of each monitor would rightly give an event of its own. */
	guard(mutex)(&drm->mode_config.mutex);
	return rig_plug(drm, rom, size > 1 ? size : 0) ?: size;
}

static const struct debugfs_short_fops monitor_fops = {
	.write = monitor_write,
};

static void release(struct drm_device *drm, void *unused)
{
	struct rig_monitor *monitor = &to_rig(drm)->monitor;

	debugfs_remove(monitor->file);
	i2c_del_adapter(&monitor->adapter);
	kfree(monitor->rom);
}

int rig_monitor_init(struct drm_device *drm)
{
	struct rig_monitor *monitor = &to_rig(drm)->monitor;
	char name[48];
	int ret;

	mutex_init(&monitor->lock);
	monitor->interrupt = IRQ_WORK_INIT_HARD(interrupt);
	monitor->adapter.algo = &algorithm;
	strscpy(monitor->adapter.name, "rig DDC");
	ret = i2c_add_adapter(&monitor->adapter);
	if (ret)
		return ret;
	snprintf(name, sizeof(name), "%s-monitor", dev_name(drm->dev));
	monitor->file = debugfs_create_file(name, 0200, NULL, drm, &monitor_fops);
	return drmm_add_action_or_reset(drm, release, NULL);
}

struct i2c_adapter *rig_ddc(struct drm_device *drm)
{
	return &to_rig(drm)->monitor.adapter;
}
EXPORT_SYMBOL_GPL(rig_ddc);

/* Plugs in a monitor with this ROM, or with a size of 0 none, and raises the interrupt. */
int rig_plug(struct drm_device *drm, const u8 *rom, size_t size)
{
	struct rig_monitor *monitor = &to_rig(drm)->monitor;
	u8 *copy = size ? kmemdup(rom, size, GFP_KERNEL) : NULL;

	if (size && !copy)
		return -ENOMEM;

	guard(mutex)(&monitor->lock);
	kfree(monitor->rom);
	monitor->rom = copy;
	monitor->size = size;
	if (monitor->on_change) {
		irq_work_queue(&monitor->interrupt);
		irq_work_sync(&monitor->interrupt);
	}
	return 0;
}
EXPORT_SYMBOL_GPL(rig_plug);

/* Spoils that many reads of a block, each in another way. */
void rig_garble(struct drm_device *drm, unsigned int reads)
{
	struct rig_monitor *monitor = &to_rig(drm)->monitor;

	guard(mutex)(&monitor->lock);
	monitor->garbled_reads = reads;
}
EXPORT_SYMBOL_GPL(rig_garble);

/* Has @handler, or nothing, called in hard interrupt context by each rig_plug(). */
void rig_on_change(struct drm_device *drm, void (*handler)(void *data), void *data)
{
	struct rig_monitor *monitor = &to_rig(drm)->monitor;

	guard(mutex)(&monitor->lock);
	monitor->on_change = handler;
	monitor->data = data;
}
EXPORT_SYMBOL_GPL(rig_on_change);
