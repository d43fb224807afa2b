// SPDX-License-Identifier: GPL-2.0
/*
 * Exports the module's Rust symbols, its C interface and its shims. Kbuild lists them.
 */

#include <linux/export.h>

#include "exports_generated.h"
