// SPDX-License-Identifier: GPL-2.0
/*
 * The file operations of a connector's report. They hold this module while the file is open, and
 * debugfs keeps them from running once the file has been removed.
 */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/seq_file.h>

#include "debugfs.h"

DEFINE_SHOW_ATTRIBUTE(drm_probe_rs_report);

void drm_probe_rs_report_create(struct dentry *directory, struct drm_connector *connector)
{
	debugfs_create_file("probe", 0400, directory, connector, &drm_probe_rs_report_fops);
}
