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
#include <linux/of_platform.h>
#include <linux/platform_device.h>
#include <linux/rcupdate.h>
#include <linux/slab.h>
#include <linux/suspend.h>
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

static bool sleep_has_begun;

static int sleep_changed(struct notifier_block *block, unsigned long event, void *unused)
{
	WRITE_ONCE(sleep_has_begun, event == PM_SUSPEND_PREPARE ||
					    event == PM_HIBERNATION_PREPARE ||
					    event == PM_RESTORE_PREPARE);
	return NOTIFY_DONE;
}

void drm_shim_follow_sleep(bool on)
{
	static struct notifier_block block = { .notifier_call = sleep_changed };
	/* This waits for the end of a suspend, whose beginning the notifier would have missed. */
	unsigned int flags = lock_system_sleep();

	if (on)
		register_pm_notifier(&block);
	else
		unregister_pm_notifier(&block);
	unlock_system_sleep(flags);
}

bool drm_shim_sleep_has_begun(void)
{
	return READ_ONCE(sleep_has_begun);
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
	/* This comes first, as a caller that loses the exchange may start the release at once. */
	struct device *parent = get_device(READ_ONCE(dev->dev));
	void *memory = xchg(&dev->managed.final_kfree, NULL);

	if (!memory) {
		put_device(parent);
		return;
	}
	kmemleak_not_leak(memory);
	/* The release clears the only other pointer to the parent. */
	if (IS_ENABLED(CONFIG_DEBUG_KMEMLEAK))
		kmemleak_not_leak(kmemdup(&parent, sizeof(parent), GFP_ATOMIC));
	drm_notice(dev, "a reference outlives the driver, so the device is never freed\n");
}

/* Turns off the hotplug reports of each bridge of @dev that makes them while polling is off. */
void drm_shim_dev_end_stray_hpd(struct drm_device *dev)
{
	struct drm_encoder *encoder;
	struct drm_bridge *bridge;

	/* The C worker may be in the middle of turning polling off. */
	if (READ_ONCE(dev->mode_config.poll_enabled))
		flush_work(&dev->mode_config.output_poll_work.work);
	if (READ_ONCE(dev->mode_config.poll_running))
		return;
	drm_for_each_encoder(encoder, dev)
		list_for_each_entry(bridge, &encoder->bridge_chain, chain_node)
			if (READ_ONCE(bridge->hpd_cb))
				drm_bridge_hpd_disable(bridge);
}

/* Whether @address stays valid for as long as the module of @dev's driver does. */
bool drm_shim_driver_keeps(const struct device *dev, const void *address)
{
	const struct module *owner = dev->driver->owner;

	if (!__is_defined(MODULE) && !is_module_address((unsigned long)address))
		return true;
	return owner && drm_shim_within_module((unsigned long)address, owner);
}

#ifdef CONFIG_DRM_PROBE_RS_HDMI
/*
 * Returns a reference to the module of the platform driver that has added @bridge, or NULL.
 * A bridge does not name its module, and no other bus has a look-up that every kernel builds.
 */
struct module *drm_shim_bridge_get_module(const struct drm_bridge *bridge)
{
	struct platform_device *pdev = of_find_device_by_node(bridge->of_node);
	struct device_driver *driver;
	struct module *module = NULL;

	if (!pdev)
		return NULL;
	/* A driver is a static of its module, which is freed only after a grace period. */
	rcu_read_lock();
	driver = READ_ONCE(pdev->dev.driver);
	if (driver && try_module_get(driver->owner))
		module = driver->owner;
	rcu_read_unlock();
	put_device(&pdev->dev);
	return module;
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
	static DEFINE_MUTEX(states);

	return which == DRM_SHIM_PINS ? &pins : which == DRM_SHIM_BINDINGS ? &bindings : &states;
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
