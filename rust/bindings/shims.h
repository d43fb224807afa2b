/* SPDX-License-Identifier: GPL-2.0 */

#ifndef DRM_PROBE_RS_SHIMS_H
#define DRM_PROBE_RS_SHIMS_H

#include <drm/drm_crtc.h>
#include <linux/module.h>
#include <linux/workqueue.h>

struct drm_bridge;
struct drm_connector;
struct drm_device;
struct drm_encoder;

/* A pointer to struct drm_atomic_commit, under whichever name this kernel has it. */
#define drm_shim_commit_t typeof_member(struct drm_crtc_state, state)

enum drm_shim_level {
	DRM_SHIM_DEBUG,
	DRM_SHIM_INFO,
	DRM_SHIM_WARNING,
	DRM_SHIM_ERROR,
	DRM_SHIM_BACKTRACE,
};

enum drm_shim_lock {
	DRM_SHIM_PINS,
	DRM_SHIM_BINDINGS,
	DRM_SHIM_STATES,
};

void drm_shim_log(const struct drm_device *dev, enum drm_shim_level level, const char *line);

struct drm_display_mode *drm_shim_mode_alloc(void);
void drm_shim_init_delayed_work(struct delayed_work *work, work_func_t func);
bool drm_shim_mod_delayed_work(struct delayed_work *work, unsigned long delay);
bool drm_shim_queue_delayed_work(struct delayed_work *work, unsigned long delay);
void drm_shim_module_get(void);
void drm_shim_module_put(void);
void drm_shim_module_notifier(struct notifier_block *block, bool on);
void drm_shim_follow_sleep(bool on);
bool drm_shim_sleep_has_begun(void);
bool drm_shim_within_module(unsigned long address, const struct module *module);
void drm_shim_dec_and_wake(atomic_t *count);
void drm_shim_wait_for_zero(atomic_t *count);
bool drm_shim_dev_get_unless_zero(struct drm_device *dev);
bool drm_shim_dev_is_released(const struct drm_device *dev);
void drm_shim_dev_keep_memory(struct drm_device *dev);
void drm_shim_dev_end_stray_hpd(struct drm_device *dev);
bool drm_shim_driver_keeps(const struct device *dev, const void *address);
struct module *drm_shim_bridge_get_module(const struct drm_bridge *bridge);
void drm_shim_other_module_put(struct module *module);
struct mutex *drm_shim_mutex(enum drm_shim_lock which);
void drm_shim_client_dev_hotplug(struct drm_device *dev);
void drm_shim_synchronize_rcu_tasks(void);

struct drm_bridge *drm_shim_bridge_chain_get_first_bridge(struct drm_encoder *encoder);

struct drm_connector_state *drm_shim_old_connector_state(drm_shim_commit_t commit,
							 struct drm_connector *connector);
struct drm_connector_state *drm_shim_new_connector_state(drm_shim_commit_t commit,
							 struct drm_connector *connector);
struct drm_crtc_state *drm_shim_new_crtc_state(drm_shim_commit_t commit, struct drm_crtc *crtc);
bool drm_shim_crtc_needs_modeset(const struct drm_crtc_state *state);

#endif
