/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What differs between kernels for the C code of the tests.
 */

#ifndef DRM_PROBE_RS_COMPAT_H
#define DRM_PROBE_RS_COMPAT_H

#include <drm/drm_atomic_state_helper.h>
#include <kunit/test.h>

#include "names.h"

/* The members of a table of callbacks that make a new state with the kernel's helper. */
#ifdef has_bridge_create_state
#define BRIDGE_CREATE_STATE .atomic_create_state = drm_atomic_helper_bridge_create_state
#else
#define BRIDGE_CREATE_STATE .atomic_reset = drm_atomic_helper_bridge_reset
#endif

#ifdef has_connector_create_state
#define CONNECTOR_CREATE_STATE .atomic_create_state = drm_atomic_helper_connector_create_state
#else
#define CONNECTOR_CREATE_STATE .reset = drm_atomic_helper_connector_reset
#endif

/* Where KUnit cannot catch a warning, the reader of the log counts those between the marks. */
#ifdef kunit_warning_suppress
#define EXPECT_WARNING(test, statement)                                 \
	do {                                                            \
		kunit_warning_suppress(test) {                          \
			statement;                                      \
			KUNIT_EXPECT_SUPPRESSED_WARNING_COUNT(test, 1); \
		}                                                       \
	} while (0)
#else
#define EXPECT_WARNING(test, statement)              \
	do {                                         \
		(void)(test);                        \
		pr_info("a warning is expected\n");  \
		statement;                           \
		pr_info("no warning is expected\n"); \
	} while (0)
#endif

#endif
