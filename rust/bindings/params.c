// SPDX-License-Identifier: GPL-2.0
/*
 * The module's parameters. Those declared in Rust have no file in sysfs and cannot change.
 */

#include <linux/export.h>
#include <linux/moduleparam.h>

#include "params.h"

struct drm_rs_params drm_rs_params = {
	.poll = true,
	.poll_period_ms = 10000,
};
EXPORT_SYMBOL_GPL(drm_rs_params);

module_param_named(strict, drm_rs_params.strict, bool, 0644);
MODULE_PARM_DESC(strict, "Turn off the additions to what the C code does (default: false)");

module_param_named(poll, drm_rs_params.poll, bool, 0644);
MODULE_PARM_DESC(poll, "Poll connectors that ask for it (default: true)");

module_param_named(poll_period_ms, drm_rs_params.poll_period_ms, uint, 0644);
MODULE_PARM_DESC(poll_period_ms, "Time between polls, at least 10 (default: 10000)");
