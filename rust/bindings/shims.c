// SPDX-License-Identifier: GPL-2.0
/*
 * Macros and inline functions, as functions that Rust can call.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_bridge.h>
#include <drm/drm_client_event.h>
#include <drm/drm_device.h>
#include <drm/drm_print.h>
#include <linux/kmemleak.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/rcupdate.h>
#include <linux/slab.h>
#include <linux/wait_bit.h>

#include "shims.h"

void drm_shim_log(const struct drm_device *dev, enum drm_shim_level level, const char *line)
{
	/* A device that has been released has none. */
	const struct device *parent = READ_ONCE(dev->dev);

	switch (level) {
	case DRM_SHIM_DEBUG:
		drm_dbg_kms(dev, "%s\n", line);
		break;
	case DRM_SHIM_INFO:
		drm_info(dev, "%s\n", line);
		break;
	case DRM_SHIM_WARNING:
		drm_warn(dev, "%s\n", line);
		break;
	case DRM_SHIM_ERROR:
		drm_err(dev, "%s\n", line);
		break;
	case DRM_SHIM_BACKTRACE:
		WARN(true, "%s: [drm] %s\n", parent ? dev_name(parent) : "no device", line);
		break;
	}
}

/* As drm_mode_create(), for a caller that writes every field. */
struct drm_display_mode *drm_shim_mode_alloc(void)
{
	return kmalloc(sizeof(struct drm_display_mode), GFP_KERNEL);
}

void drm_shim_init_delayed_work(struct delayed_work *work, work_func_t func)
{
	INIT_DELAYED_WORK(work, func);
}

bool drm_shim_mod_delayed_work(struct delayed_work *work, unsigned long delay)
{
	return mod_delayed_work(system_percpu_wq, work, delay);
}

bool drm_shim_queue_delayed_work(struct delayed_work *work, unsigned long delay)
{
	return queue_delayed_work(system_percpu_wq, work, delay);
}

void drm_shim_module_get(void)
{
#if defined(MODULE) && defined(CONFIG_PREEMPTION) && !defined(CONFIG_TASKS_RCU)
	static atomic_t pinned;

	if (!atomic_xchg(&pinned, 1)) {
		__module_get(THIS_MODULE);
		pr_info("drm_probe_rs: cannot be unloaded now, as the kernel lacks CONFIG_TASKS_RCU\n");
	}
#endif
	__module_get(THIS_MODULE);
}

void drm_shim_module_put(void)
{
	module_put(THIS_MODULE);
}

void drm_shim_module_notifier(struct notifier_block *block, bool on)
{
	if (on)
		register_module_notifier(block);
	else
		unregister_module_notifier(block);
}

noinline bool drm_shim_within_module(unsigned long address, const struct module *module)
{
	return within_module(address, module);
}

void drm_shim_dec_and_wake(atomic_t *count)
{
	if (atomic_dec_and_test(count))
		wake_up_var(count);
}

void drm_shim_wait_for_zero(atomic_t *count)
{
	wait_var_event(count, !atomic_read_acquire(count));
}

bool drm_shim_dev_get_unless_zero(struct drm_device *dev)
{
	return kref_get_unless_zero(&dev->ref);
}

bool drm_shim_dev_is_released(const struct drm_device *dev)
{
	return !kref_read(&dev->ref);
}

/* Keeps the release from freeing the device and its parent. */
void drm_shim_dev_keep_memory(struct drm_device *dev)
{
	void *memory = xchg(&dev->managed.final_kfree, NULL);

	if (memory) {
		kmemleak_not_leak(memory);
		get_device(dev->dev);
		/* The release clears the only other pointer to the parent. */
		if (IS_ENABLED(CONFIG_DEBUG_KMEMLEAK))
			kmemleak_not_leak(kmemdup(&dev->dev, sizeof(dev->dev), GFP_ATOMIC));
		drm_notice(dev, "a reference outlives the driver, so the device is never freed\n");
	}
}

#ifdef CONFIG_DRM_PROBE_RS_HDMI
/* Whether @address stays valid for as long as the module of @dev's driver does. */
bool drm_shim_driver_keeps(const struct device *dev, const void *address)
{
	const struct module *owner = dev->driver->owner;

	if (!__is_defined(MODULE) && !is_module_address((unsigned long)address))
		return true;
	return owner && drm_shim_within_module((unsigned long)address, owner);
}

/* Returns a reference to the module of the driver that has added @bridge, or NULL. */
struct module *drm_shim_bridge_get_module(const struct drm_bridge *bridge)
{
	struct device *dev = bridge->of_node ? bridge->of_node->fwnode.dev : NULL;
	struct device_driver *driver = dev ? READ_ONCE(dev->driver) : NULL;

	return driver && try_module_get(driver->owner) ? driver->owner : NULL;
}

void drm_shim_other_module_put(struct module *module)
{
	module_put(module);
}
#endif

struct mutex *drm_shim_mutex(enum drm_shim_lock which)
{
	static DEFINE_MUTEX(pins);
	static DEFINE_MUTEX(bindings);

	return which == DRM_SHIM_PINS ? &pins : &bindings;
}

void drm_shim_client_dev_hotplug(struct drm_device *dev)
{
	drm_client_dev_hotplug(dev);
}

void drm_shim_synchronize_rcu_tasks(void)
{
	synchronize_rcu_tasks();
}

struct drm_bridge *drm_shim_bridge_chain_get_first_bridge(struct drm_encoder *encoder)
{
	return drm_bridge_chain_get_first_bridge(encoder);
}

struct drm_connector_state *drm_shim_old_connector_state(drm_shim_commit_t commit,
							 struct drm_connector *connector)
{
	return drm_atomic_get_old_connector_state(commit, connector);
}

struct drm_connector_state *drm_shim_new_connector_state(drm_shim_commit_t commit,
							 struct drm_connector *connector)
{
	return drm_atomic_get_new_connector_state(commit, connector);
}

struct drm_crtc_state *drm_shim_new_crtc_state(drm_shim_commit_t commit, struct drm_crtc *crtc)
{
	return drm_atomic_get_new_crtc_state(commit, crtc);
}

bool drm_shim_crtc_needs_modeset(const struct drm_crtc_state *state)
{
	return drm_atomic_crtc_needs_modeset(state);
}
