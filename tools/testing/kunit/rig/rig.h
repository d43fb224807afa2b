/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A DRM device that exists only in software, on the real DRM core: two CRTCs, two encoders, a
 * bridge behind the first, a monitor on an I2C bus, and a client that counts hotplug events.
 * It has no connector; a test adds those. mod.rs declares these functions for Rust.
 */

#ifndef DRM_PROBE_RS_RIG_H
#define DRM_PROBE_RS_RIG_H

#include <drm/drm_client.h>
#include <drm/drm_crtc.h>
#include <drm/drm_device.h>
#include <drm/drm_encoder.h>
#include <linux/completion.h>
#include <linux/i2c.h>
#include <linux/irq_work.h>

enum rig_part {
	RIG_DEVICE,
	RIG_ENCODER_0,
	RIG_ENCODER_1,
	RIG_BRIDGE,
	RIG_CRTC_0,
	RIG_CRTC_1,
	RIG_PARTS,
};

struct rig_monitor {
	struct i2c_adapter adapter;
	struct mutex lock; /* guards the rest */
	u8 *rom;
	size_t size;
	unsigned int garbled_reads;
	void (*on_change)(void *data);
	void *data;
	struct irq_work interrupt;
	struct dentry *file;
};

struct rig {
	struct drm_device drm;
	struct drm_crtc crtcs[2];
	struct drm_encoder *encoders[2];
	struct drm_client_dev client;
	atomic_t events;
	u16 rejected_width[RIG_PARTS];
	struct rig_monitor monitor;
	struct work_struct rival;
	struct completion rival_ready;
};

static inline struct rig *to_rig(struct drm_device *drm)
{
	return container_of(drm, struct rig, drm);
}

/* device.c */
struct drm_device *rig_create(void);
int rig_register(struct drm_device *drm, bool fbdev);
void rig_unregister(struct drm_device *drm);
void rig_destroy(struct drm_device *drm);
struct drm_encoder *rig_encoder(struct drm_device *drm, unsigned int index);
void rig_reject(struct drm_device *drm, enum rig_part part, u16 width);
unsigned int rig_events(struct drm_device *drm);

/* monitor.c */
int rig_monitor_init(struct drm_device *drm);
struct i2c_adapter *rig_ddc(struct drm_device *drm);
int rig_plug(struct drm_device *drm, const u8 *rom, size_t size);
void rig_garble(struct drm_device *drm, unsigned int reads);
void rig_on_change(struct drm_device *drm, void (*handler)(void *data), void *data);

/* connector.c */
struct drm_connector *rig_add_c_connector(struct drm_device *drm, int type, bool rust_helper);
void rig_use_legacy_edid(struct drm_connector *connector);

/* races.c */
void rig_races_init(struct drm_device *drm);
void rig_contend(struct drm_device *drm);
int rig_runtime_suspend(struct drm_device *drm);
bool rig_is_suspending(struct drm_device *drm);
void rig_runtime_wake(struct drm_device *drm);

#endif
