// SPDX-License-Identifier: GPL-2.0
/*
 * The file operations of a connector's files. They hold this module while a file is open, and
 * debugfs keeps them from running once the file has been removed.
 */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/seq_file.h>

#include "debugfs.h"

DEFINE_SHOW_ATTRIBUTE(drm_probe_rs_report);
DEFINE_SHOW_ATTRIBUTE(drm_probe_rs_scdc);

void drm_probe_rs_report_create(struct dentry *directory, struct drm_connector *connector,
				bool has_scdc)
{
	debugfs_create_file("probe", 0400, directory, connector, &drm_probe_rs_report_fops);
	if (has_scdc)
		debugfs_create_file("scdc", 0400, directory, connector, &drm_probe_rs_scdc_fops);
}
