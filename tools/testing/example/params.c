// SPDX-License-Identifier: GPL-2.0
/*
 * The parameters of example.rs. Not every kernel lets a Rust module declare its own.
 */

#include <linux/moduleparam.h>

u8 example_polled = 1;
module_param_named(polled, example_polled, byte, 0);
MODULE_PARM_DESC(polled, "The connector's DRM_CONNECTOR_POLL_* flags");

bool example_console;
module_param_named(console, example_console, bool, 0);
MODULE_PARM_DESC(console, "Whether to put the console on the monitor");
