// SPDX-License-Identifier: GPL-2.0
/*
 * The file operations of a connector's files. They hold this module while a file is open, and
 * debugfs keeps them from running once the file has been removed.
 */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/seq_file.h>

#include "debugfs.h"

static int either_show(struct seq_file *file, void *data)
{
	if (debugfs_get_aux_num(file->file))
		return drm_probe_rs_scdc_show(file, data);
	return drm_probe_rs_report_show(file, data);
}
DEFINE_SHOW_ATTRIBUTE(either);

void drm_probe_rs_report_create(struct dentry *directory, struct drm_connector *connector,
				bool has_scdc)
{
	debugfs_create_file_aux_num("probe", 0400, directory, connector, false, &either_fops);
	if (has_scdc)
		debugfs_create_file_aux_num("scdc", 0400, directory, connector, true, &either_fops);
}
