// SPDX-License-Identifier: GPL-2.0
/*
 * Starts a built-in helper before any DRM driver. The link order cannot do that: with LTO, the
 * initcalls of Rust code come after all those of C code at the same level.
 */

#include <linux/init.h>

#ifndef MODULE

/* In Rust. */
int drm_probe_rs_start(void);

static int __init drm_probe_rs_initcall(void)
{
	return drm_probe_rs_start();
}
subsys_initcall(drm_probe_rs_initcall);

#endif
