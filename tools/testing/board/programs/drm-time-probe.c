// SPDX-License-Identifier: GPL-2.0
/*
 * Probes the first connector as a compositor does, and prints two lines: the nanoseconds that the
 * ioctl took, and the number of modes.
 */

#include "syscall.h"

#define DRM_IOCTL_SET_CLIENT_CAP 0x4010640d
#define DRM_IOCTL_MODE_GETRESOURCES 0xc04064a0
#define DRM_IOCTL_MODE_GETCONNECTOR 0xc05064a7

#define DRM_CLIENT_CAP_ATOMIC 3

typedef unsigned int u32;

static unsigned long atomic[2] = { DRM_CLIENT_CAP_ATOMIC, 1 };

/* A count of 0 modes asks for a probe. */
static struct {
	void *encoders, *modes, *properties, *values;
	u32 count_modes, count_properties, count_encoders, encoder_id, id, rest[7];
} connector;

static struct {
	u32 *fbs, *crtcs, *connectors, *encoders;
	u32 count_fbs, count_crtcs, count_connectors, count_encoders, limits[4];
} resources = { .connectors = &connector.id, .count_connectors = 1 };

void _start(void)
{
	long card = open_card(), start;

	must(card, DRM_IOCTL_SET_CLIENT_CAP, atomic);
	must(card, DRM_IOCTL_MODE_GETRESOURCES, &resources);
	start = now();
	must(card, DRM_IOCTL_MODE_GETCONNECTOR, &connector);
	print_line(now() - start);
	print_line(connector.count_modes);
	call(EXIT, 0, 0, 0);
}
