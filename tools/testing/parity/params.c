// SPDX-License-Identifier: GPL-2.0
/*
 * The parameters of parity.rs. Not every kernel lets a Rust module declare its own.
 */

#include <linux/moduleparam.h>

ulong parity_mutations;
module_param_named(mutations, parity_mutations, ulong, 0);
MODULE_PARM_DESC(mutations, "Compare this many mutations of the monitors, in place of them");

bool parity_legacy;
module_param_named(legacy, parity_legacy, bool, 0);
MODULE_PARM_DESC(legacy, "Get the modes through the functions that take a struct edid");

u64 parity_seed = 1;
module_param_named(seed, parity_seed, ullong, 0);
MODULE_PARM_DESC(seed, "Chooses the mutations");
