// SPDX-License-Identifier: GPL-2.0
/*
 * What a file of the DRM core lacks to be a module of its own.
 */

#include <linux/module.h>

MODULE_DESCRIPTION("The kernel's client modeset tests on the Rust probe helper");
MODULE_LICENSE("GPL");
