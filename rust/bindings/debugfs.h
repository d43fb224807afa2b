/* SPDX-License-Identifier: GPL-2.0 */

#ifndef DRM_PROBE_RS_DEBUGFS_H
#define DRM_PROBE_RS_DEBUGFS_H

#include <linux/types.h>

struct dentry;
struct drm_connector;
struct seq_file;

void drm_probe_rs_report_create(struct dentry *directory, struct drm_connector *connector,
				bool has_scdc);

/* In Rust. */
int drm_probe_rs_report_show(struct seq_file *file, void *unused);
int drm_probe_rs_scdc_show(struct seq_file *file, void *unused);

#endif
