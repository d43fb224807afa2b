/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The Rust probe helper, for drivers in C.
 *
 * drm_rs_NAME() stands in for the kernel's drm_NAME(): it has the same arguments, locking rules
 * and results, so see that function's documentation. For the exceptions, see
 * Documentation/differences.rst. To move a driver over without editing it, see
 * drm_probe_rs_compat.h.
 */

#ifndef __DRM_PROBE_RS_H__
#define __DRM_PROBE_RS_H__

#include <drm/drm_edid.h>
#include <drm/drm_modes.h>

struct drm_crtc;
struct drm_modeset_acquire_ctx;
struct drm_rs_hpd_work;

/* Probing */
int drm_rs_helper_probe_single_connector_modes(struct drm_connector *connector, u32 max_x,
					       u32 max_y);
int drm_rs_helper_probe_detect(struct drm_connector *connector, struct drm_modeset_acquire_ctx *ctx,
			       bool force);

/* Ready-made callbacks, and parts of them */
int drm_rs_connector_helper_get_modes(struct drm_connector *connector);
int drm_rs_connector_helper_get_modes_fixed(struct drm_connector *connector,
					    const struct drm_display_mode *fixed_mode);
int drm_rs_connector_helper_tv_get_modes(struct drm_connector *connector);
int drm_rs_connector_helper_detect_from_ddc(struct drm_connector *connector,
					    struct drm_modeset_acquire_ctx *ctx, bool force);
enum drm_mode_status drm_rs_crtc_helper_mode_valid_fixed(struct drm_crtc *crtc,
							 const struct drm_display_mode *mode,
							 const struct drm_display_mode *fixed_mode);
int drm_rs_add_modes_noedid(struct drm_connector *connector, unsigned int hdisplay,
			    unsigned int vdisplay);
void drm_rs_set_preferred_mode(struct drm_connector *connector, int hpref, int vpref);

/* EDID. The kernel's drm_edid_alloc(), drm_edid_dup() and drm_edid_free() serve for these too. */
const struct drm_edid *drm_rs_edid_read(struct drm_connector *connector);
const struct drm_edid *drm_rs_edid_read_ddc(struct drm_connector *connector,
					    struct i2c_adapter *adapter);
const struct drm_edid *drm_rs_edid_read_custom(struct drm_connector *connector,
					       int (*read_block)(void *context, u8 *buf,
								 unsigned int block, size_t len),
					       void *context);
bool drm_rs_probe_ddc(struct i2c_adapter *adapter);
int drm_rs_edid_header_is_valid(const void *edid);
bool drm_rs_edid_valid(const struct drm_edid *drm_edid);
int drm_rs_edid_connector_update(struct drm_connector *connector, const struct drm_edid *drm_edid);
int drm_rs_edid_connector_add_modes(struct drm_connector *connector);
int drm_rs_edid_override_connector_update(struct drm_connector *connector);

/* The older functions, for a bare struct edid */
struct edid *drm_rs_get_edid(struct drm_connector *connector, struct i2c_adapter *adapter);
bool drm_rs_edid_is_valid(struct edid *edid);
int drm_rs_connector_update_edid_property(struct drm_connector *connector, const struct edid *edid);
int drm_rs_add_edid_modes(struct drm_connector *connector, struct edid *edid);

/* Standard timings and video= */
struct drm_display_mode *drm_rs_cvt_mode(struct drm_device *dev, int hdisplay, int vdisplay,
					 int vrefresh, bool reduced, bool interlaced, bool margins);
struct drm_display_mode *drm_rs_gtf_mode(struct drm_device *dev, int hdisplay, int vdisplay,
					 int vrefresh, bool interlaced, int margins);
struct drm_display_mode *drm_rs_gtf_mode_complex(struct drm_device *dev, int hdisplay, int vdisplay,
						 int vrefresh, bool interlaced, int margins, int m,
						 int c2, int k, int j2);
struct drm_display_mode *drm_rs_analog_tv_mode(struct drm_device *dev,
					       enum drm_connector_tv_mode mode,
					       unsigned long pixel_clock_hz, unsigned int hdisplay,
					       unsigned int vdisplay, bool interlace);
struct drm_display_mode *drm_rs_mode_find_dmt(struct drm_device *dev, int hsize, int vsize,
					      int fresh, bool rb);
struct drm_display_mode *drm_rs_display_mode_from_cea_vic(struct drm_device *dev, u8 video_code);
u8 drm_rs_match_cea_mode(const struct drm_display_mode *to_match);
bool drm_rs_mode_parse_command_line_for_connector(const char *mode_option,
						  const struct drm_connector *connector,
						  struct drm_cmdline_mode *mode);
struct drm_display_mode *drm_rs_mode_create_from_cmdline_mode(struct drm_device *dev,
							      struct drm_cmdline_mode *cmd);

/* Polling */
void drm_rs_kms_helper_poll_init(struct drm_device *dev);
void drm_rs_managed_kms_helper_poll_init(struct drm_device *dev); /* the drmm_ form */
void drm_rs_kms_helper_poll_fini(struct drm_device *dev);
void drm_rs_kms_helper_poll_enable(struct drm_device *dev);
void drm_rs_kms_helper_poll_disable(struct drm_device *dev);
void drm_rs_kms_helper_poll_reschedule(struct drm_device *dev);
bool drm_rs_kms_helper_is_poll_worker(void); /* may sleep */

/* Hotplug, from process context */
bool drm_rs_helper_hpd_irq_event(struct drm_device *dev);
bool drm_rs_connector_helper_hpd_irq_event(struct drm_connector *connector);
void drm_rs_kms_helper_hotplug_event(struct drm_device *dev);
void drm_rs_kms_helper_connector_hotplug_event(struct drm_connector *connector);

/**
 * struct drm_rs_output - what a driver hands to its Rust code, which adds a connector
 * @encoder: the encoder that needs the connector
 * @ddc: the bus on which the monitor answers, or NULL
 * @registers: registers that the Rust code may read and write, or NULL
 * @size: their size in bytes, or 0
 *
 * The Rust code defines a function with export_output!, and DECLARE_DRM_RS_OUTPUT() declares it.
 * Call it from the probe of the DRM device's parent, before drm_mode_config_reset() and
 * drm_dev_register(). If it fails, so must the probe. The Rust code must be in the driver's module,
 * or in one that this needs. The driver must be atomic, and its struct drm_driver static. The
 * Rust code may probe any connector of the device, also during this call and during a resume's
 * drm_mode_config_reset(), so no callback of a probe may use an atomic state. If the driver calls
 * drm_kms_helper_poll_init(), it must do so before drm_dev_register(), and end that only after
 * drm_dev_unregister(). The connector's EDID property may have fewer blocks than it declares, so
 * read it only as far as the blob's length.
 *
 * The call adds a devres action to the parent, which ends the Rust code's use of the device and of
 * @registers. Those, @ddc and the device's objects must last as long as what comes from an earlier
 * devm_ call.
 */
struct drm_rs_output {
	struct drm_encoder *encoder;
	struct i2c_adapter *ddc;
	void __iomem *registers;
	size_t size;
};

#define DECLARE_DRM_RS_OUTPUT(name) \
	int name(const struct drm_rs_output *output) asm("drm_rs_output_" #name)

/**
 * drm_rs_hpd_work_create - make a work item that handles hotplug interrupts
 * @dev: the device, to which the item holds a reference
 *
 * Return: the item, or an ERR_PTR().
 */
struct drm_rs_hpd_work *drm_rs_hpd_work_create(struct drm_device *dev);

/**
 * drm_rs_hpd_work_schedule - handle a hotplug interrupt soon
 * @work: the item
 * @connector: the connector that interrupted, or NULL for all with DRM_CONNECTOR_POLL_HPD
 *
 * Context: any.
 */
void drm_rs_hpd_work_schedule(struct drm_rs_hpd_work *work, struct drm_connector *connector);

/**
 * drm_rs_hpd_work_destroy - cancel the item, wait for it, and free it
 * @work: the item, or NULL. Its interrupt must have been freed.
 *
 * Context: process, with no lock of the device held.
 */
void drm_rs_hpd_work_destroy(struct drm_rs_hpd_work *work);

#endif
