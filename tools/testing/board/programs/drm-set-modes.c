// SPDX-License-Identifier: GPL-2.0
/*
 * Sets each struct drm_mode_modeinfo of standard input on the first connector and CRTC, and prints
 * the error number, or 0. Unlike modetest it takes any flags, and neither probes nor draws.
 */

#include "syscall.h"

#define DRM_IOCTL_MODE_GETRESOURCES 0xc04064a0
#define DRM_IOCTL_MODE_SETCRTC 0xc06864a2
#define DRM_IOCTL_MODE_ADDFB 0xc01c64ae
#define DRM_IOCTL_MODE_CREATE_DUMB 0xc02064b2

#define MAX_MODES 1024

typedef unsigned int u32;

struct mode {
	u32 clock;
	unsigned short hdisplay, horizontal[4], vdisplay, vertical[4];
	u32 vrefresh, flags, type;
	char name[32];
};

static u32 crtc_id, connector_id;
static struct mode modes[MAX_MODES];

static struct {
	u32 *fbs, *crtcs, *connectors, *encoders;
	u32 count_fbs, count_crtcs, count_connectors, count_encoders, limits[4];
} resources = { 0, &crtc_id, &connector_id, 0, 0, 1, 1 };

static struct {
	u32 height, width, bpp, flags, handle, pitch;
	unsigned long size;
} buffer = { .bpp = 16 };

static struct {
	u32 id, width, height, pitch, bpp, depth, handle;
} fb = { .bpp = 16, .depth = 16 };

static struct {
	u32 *connectors;
	u32 count_connectors, id, fb, x, y, gamma_size, mode_valid;
	struct mode mode;
} crtc = { &connector_id, 1, .mode_valid = 1 };

void _start(void)
{
	long count = call(READ, 0, (long)modes, sizeof(modes)) / (long)sizeof(*modes);
	long card = open_card();

	for (int i = 0; i < count; i++) {
		if (modes[i].hdisplay > buffer.width)
			buffer.width = modes[i].hdisplay;
		if (modes[i].vdisplay > buffer.height)
			buffer.height = modes[i].vdisplay;
	}
	must(card, DRM_IOCTL_MODE_GETRESOURCES, &resources);
	must(card, DRM_IOCTL_MODE_CREATE_DUMB, &buffer);
	fb.width = buffer.width;
	fb.height = buffer.height;
	fb.pitch = buffer.pitch;
	fb.handle = buffer.handle;
	must(card, DRM_IOCTL_MODE_ADDFB, &fb);

	crtc.id = crtc_id;
	crtc.fb = fb.id;
	for (int i = 0; i < count; i++) {
		crtc.mode = modes[i];
		print_line(-call(IOCTL, card, DRM_IOCTL_MODE_SETCRTC, (long)&crtc));
	}
	call(EXIT, 0, 0, 0);
}
