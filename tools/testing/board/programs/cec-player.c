// SPDX-License-Identifier: GPL-2.0
/*
 * Makes the CEC adapter a playback device, unless it is one already, and prints its physical
 * address and the mask of its logical ones. It does not wait for the bus.
 */

#include "syscall.h"

#define CEC_ADAP_G_PHYS_ADDR 0x80026101
#define CEC_ADAP_G_LOG_ADDRS 0x805c6103
#define CEC_ADAP_S_LOG_ADDRS 0xc05c6104

static struct logical_addresses {
	char addresses[4];
	unsigned short mask;
	char version, count;
	unsigned int vendor, flags;
	char name[15], device_types[4], address_types[4], rest[52];
} found, player = {
	.version = 5, .count = 1, .vendor = ~0, .device_types = { 4 }, .address_types = { 3 }
};

void _start(void)
{
	long adapter = call(OPENAT, 0, (long)"/dev/cec0", READ_WRITE | NONBLOCK);
	unsigned short physical;

	must(adapter, CEC_ADAP_G_PHYS_ADDR, &physical);
	must(adapter, CEC_ADAP_G_LOG_ADDRS, &found);
	if (!found.count)
		must(adapter, CEC_ADAP_S_LOG_ADDRS, &player);
	print_line(physical);
	print_line(found.mask);
	call(EXIT, 0, 0, 0);
}
