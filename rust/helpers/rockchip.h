/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The Kbuild files of drivers outside this tree look for the header here.
 */

#include "../bindings/rockchip.h"
