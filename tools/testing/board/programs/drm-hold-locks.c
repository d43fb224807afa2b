// SPDX-License-Identifier: GPL-2.0
/*
 * Takes all of the card's modeset locks again and again, until killed. The ioctl does so before it
 * finds that there is no object 0.
 */

#include "syscall.h"

#define DRM_IOCTL_MODE_OBJ_GETPROPERTIES 0xc02064b9

void _start(void)
{
	static char request[32];
	long card = open_card();

	for (;;)
		call(IOCTL, card, DRM_IOCTL_MODE_OBJ_GETPROPERTIES, (long)request);
}
