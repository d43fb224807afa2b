// SPDX-License-Identifier: GPL-2.0
/*
 * Makes a DRM property blob of standard input, prints its ID, and keeps it until killed. modetest
 * can set a property to a blob, but cannot make one.
 */

#include "syscall.h"

#define DRM_IOCTL_DROP_MASTER 0x641f
#define DRM_IOCTL_MODE_CREATEPROPBLOB 0xc01064bd

void _start(void)
{
	static char data[4096];
	struct {
		void *data;
		unsigned int length, id;
	} blob = { data, call(READ, 0, (long)data, sizeof(data)), 0 };
	long card = open_card();

	call(IOCTL, card, DRM_IOCTL_DROP_MASTER, 0);
	if (call(IOCTL, card, DRM_IOCTL_MODE_CREATEPROPBLOB, (long)&blob))
		call(EXIT, 1, 0, 0);
	print_line(blob.id);
	for (;;)
		call(PPOLL, 0, 0, 0);
}
