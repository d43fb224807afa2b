// SPDX-License-Identifier: GPL-2.0
/*
 * A DRM master that draws nothing, and probes only when told to. Each write to its standard input
 * is some of these lines:
 *
 *	m TAG KHZ H H H H V V V V FLAGS		sets a mode, from the first CRTC that takes it
 *	p VALUE NAME				sets a property of the connector
 *	d					probes
 *	x					lets go of the mode
 *
 * It answers each write with the tag of the mode that it then holds. If it holds none, it closes the
 * device, answers 0, and ends. As compositors do, it sets its mode again when an event comes and
 * "link-status" is bad.
 */

#include "syscall.h"

#define DRM_IOCTL_MODE_GETRESOURCES 0xc04064a0
#define DRM_IOCTL_MODE_SETCRTC 0xc06864a2
#define DRM_IOCTL_MODE_GETCONNECTOR 0xc05064a7
#define DRM_IOCTL_MODE_GETPROPERTY 0xc04064aa
#define DRM_IOCTL_MODE_SETPROPERTY 0xc01064ab
#define DRM_IOCTL_MODE_ADDFB 0xc01c64ae
#define DRM_IOCTL_MODE_CREATE_DUMB 0xc02064b2
#define DRM_IOCTL_MODE_OBJ_GETPROPERTIES 0xc02064b9
#define DRM_IOCTL_MODE_CREATEPROPBLOB 0xc01064bd

#define AF_NETLINK 16
#define SOCK_DGRAM 2
#define NETLINK_KOBJECT_UEVENT 15

#define MAX_CRTCS 4
#define MAX_PROPERTIES 32

typedef unsigned int u32;

struct mode {
	u32 clock;
	unsigned short h[5], v[5];
	u32 vrefresh, flags, type;
	char name[32];
};

static long card;
static u32 crtcs[MAX_CRTCS], connector, property_ids[MAX_PROPERTIES], held_tag;
static unsigned long property_values[MAX_PROPERTIES];
static struct mode held;

static struct {
	u32 *fbs, *crtcs, *connectors, *encoders;
	u32 count_fbs, count_crtcs, count_connectors, count_encoders, limits[4];
} resources = { 0, crtcs, &connector, 0, 0, MAX_CRTCS, 1 };

static struct {
	u32 *ids;
	unsigned long *values;
	u32 count, object, type;
} properties = { property_ids, property_values, MAX_PROPERTIES };

static struct {
	unsigned long values, enums;
	u32 id, flags;
	char name[32];
	u32 count_values, count_enums;
} descriptions[MAX_PROPERTIES];

static struct {
	u32 id, width, height, pitch, bpp, depth, handle;
} fb = { .bpp = 16, .depth = 16 };

static long request(long number, void *argument)
{
	return call(IOCTL, card, number, (long)argument);
}

static int is_same(const char *one, const char *other)
{
	while (*one && *one == *other)
		one++, other++;
	return *one == *other;
}

/* Returns the property's index, or -1. */
static int find_property(const char *name)
{
	for (int i = 0; i < properties.count; i++)
		if (is_same(descriptions[i].name, name))
			return i;
	return -1;
}

static u32 make_hdr_metadata(void)
{
	/* The transfer function PQ, with nothing said of the mastering display. */
	static char metadata[32] = { [4] = 2 };
	static struct {
		void *data;
		u32 length, id;
	} blob = { metadata, sizeof(metadata) };

	must(card, DRM_IOCTL_MODE_CREATEPROPBLOB, &blob);
	return blob.id;
}

static void set_property(u32 value, const char *name)
{
	int index = find_property(name);
	struct {
		unsigned long value;
		u32 id, connector;
	} change = { value, 0, connector };

	if (index < 0)
		return;
	change.id = property_ids[index];
	if (value && is_same(name, "HDR_OUTPUT_METADATA"))
		change.value = make_hdr_metadata();
	/* A program that cannot switch the output on again gives up. */
	if (request(DRM_IOCTL_MODE_SETPROPERTY, &change) && !value && is_same(name, "DPMS"))
		held_tag = 0;
}

static void make_room_for(const struct mode *mode)
{
	struct {
		u32 height, width, bpp, flags, handle, pitch;
		unsigned long size;
	} buffer = { mode->v[0], mode->h[0], 16 };

	if (fb.width >= buffer.width && fb.height >= buffer.height)
		return;
	must(card, DRM_IOCTL_MODE_CREATE_DUMB, &buffer);
	fb.width = buffer.width;
	fb.height = buffer.height;
	fb.pitch = buffer.pitch;
	fb.handle = buffer.handle;
	must(card, DRM_IOCTL_MODE_ADDFB, &fb);
}

static int set_mode(const struct mode *mode)
{
	static struct {
		u32 *connectors;
		u32 count_connectors, id, fb, x, y, gamma_size, mode_valid;
		struct mode mode;
	} crtc = { &connector, 1, .mode_valid = 1 };

	make_room_for(mode);
	crtc.fb = fb.id;
	crtc.mode = *mode;
	for (int i = 0; i < resources.count_crtcs; i++) {
		crtc.id = crtcs[i];
		if (!request(DRM_IOCTL_MODE_SETCRTC, &crtc))
			return 1;
	}
	return 0;
}

static void take_mode(char *text)
{
	static struct mode mode;
	u32 tag = take_number(&text);

	mode.clock = take_number(&text);
	for (int i = 0; i < 4; i++)
		mode.h[i] = take_number(&text);
	for (int i = 0; i < 4; i++)
		mode.v[i] = take_number(&text);
	mode.flags = take_number(&text);
	if (set_mode(&mode)) {
		held = mode;
		held_tag = tag;
	}
}

static void probe(void)
{
	struct {
		unsigned long lists[4];
		u32 counts[3], encoder, id, rest[7];
	} query = { .id = connector };

	must(card, DRM_IOCTL_MODE_GETCONNECTOR, &query);
}

static void obey(char *line)
{
	char *rest = line + 2;

	if (*line == 'm') {
		take_mode(rest);
	} else if (*line == 'p') {
		u32 value = take_number(&rest);

		set_property(value, rest);
	} else if (*line == 'd') {
		probe();
	} else {
		held_tag = 0;
	}
}

static void serve(void)
{
	static char text[4096];
	long length = call(READ, 0, (long)text, sizeof(text));
	char *line = text;

	for (char *end = text; end < text + length; end++) {
		if (*end == '\n') {
			*end = 0;
			obey(line);
			line = end + 1;
		}
	}
	if (!held_tag)
		call(CLOSE, card, 0, 0);
	print_line(held_tag);
	if (!held_tag)
		call(EXIT, 0, 0, 0);
}

static void follow_event(long socket)
{
	static char event[2048];

	call(READ, socket, (long)event, sizeof(event));
	must(card, DRM_IOCTL_MODE_OBJ_GETPROPERTIES, &properties);
	if (held_tag && property_values[find_property("link-status")])
		set_mode(&held);
}

void _start(void)
{
	static const struct {
		unsigned short family, padding;
		u32 port, groups;
	} address = { AF_NETLINK, .groups = 1 };
	long socket = call(SOCKET, AF_NETLINK, SOCK_DGRAM, NETLINK_KOBJECT_UEVENT);
	struct poll files[] = { { 0, READABLE }, { socket, READABLE } };

	if (call(BIND, socket, (long)&address, sizeof(address)))
		call(EXIT, 1, 0, 0);
	card = open_card();
	must(card, DRM_IOCTL_MODE_GETRESOURCES, &resources);
	properties.object = connector;
	must(card, DRM_IOCTL_MODE_OBJ_GETPROPERTIES, &properties);
	for (int i = 0; i < properties.count; i++) {
		descriptions[i].id = property_ids[i];
		must(card, DRM_IOCTL_MODE_GETPROPERTY, &descriptions[i]);
	}

	for (;;) {
		if (call(PPOLL, (long)files, 2, 0) <= 0)
			continue;
		if (files[1].happened)
			follow_event(socket);
		if (files[0].happened)
			serve();
	}
}
