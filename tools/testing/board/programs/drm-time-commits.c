// SPDX-License-Identifier: GPL-2.0
/*
 * Sets the first CRTC's present mode and frame buffer again and again, which starts no signal, and
 * prints the microseconds that the slowest of those commits took.
 */

#include "syscall.h"

#define DRM_IOCTL_MODE_GETRESOURCES 0xc04064a0
#define DRM_IOCTL_MODE_GETCRTC 0xc06864a1
#define DRM_IOCTL_MODE_SETCRTC 0xc06864a2

#define DURATION_NS 3000000000L

typedef unsigned int u32;

static u32 connector_id;

static struct {
	u32 *connectors;
	u32 count_connectors, id, fb, x, y, gamma_size, mode_valid, mode[17];
} crtc;

static struct {
	u32 *fbs, *crtcs, *connectors, *encoders;
	u32 count_fbs, count_crtcs, count_connectors, count_encoders, limits[4];
} resources = { 0, &crtc.id, &connector_id, 0, 0, 1, 1 };

void _start(void)
{
	long card = open_card(), end = now() + DURATION_NS, longest = 0;

	must(card, DRM_IOCTL_MODE_GETRESOURCES, &resources);
	must(card, DRM_IOCTL_MODE_GETCRTC, &crtc);
	crtc.connectors = &connector_id;
	crtc.count_connectors = 1;
	for (long start = now(), took; start < end; start += took) {
		must(card, DRM_IOCTL_MODE_SETCRTC, &crtc);
		took = now() - start;
		if (took > longest)
			longest = took;
	}
	print_line(longest / 1000);
	call(EXIT, 0, 0, 0);
}
