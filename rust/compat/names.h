/* SPDX-License-Identifier: GPL-2.0 */
/*
 * For C code that is to build on every kernel: the names that the newest one has.
 */

#ifndef DRM_PROBE_RS_COMPAT_NAMES_H
#define DRM_PROBE_RS_COMPAT_NAMES_H

#include "features_generated.h"

#ifndef has_atomic_commit
#define drm_atomic_commit drm_atomic_state
#endif

#endif
