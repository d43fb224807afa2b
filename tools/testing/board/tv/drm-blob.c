// SPDX-License-Identifier: GPL-2.0
/*
 * Makes a DRM property blob of standard input, prints its ID, and keeps it until killed. modetest
 * can set a property to a blob, but cannot make one.
 *
 * It uses no C library, so that the host needs none for arm64.
 */

enum {
	IOCTL = 29,
	OPENAT = 56,
	READ = 63,
	WRITE = 64,
	PPOLL = 73,
	EXIT = 93
};

#define READ_WRITE 2
#define DRM_IOCTL_DROP_MASTER 0x641f
#define DRM_IOCTL_MODE_CREATEPROPBLOB 0xc01064bd

static long call(long number, long first, long second, long third)
{
	register long x8 __asm__("x8") = number;
	register long x0 __asm__("x0") = first;
	register long x1 __asm__("x1") = second;
	register long x2 __asm__("x2") = third;
	register long x3 __asm__("x3") = 0;

	__asm__ volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3) : "memory");
	return x0;
}

void _start(void)
{
	static char data[4096], text[12];
	struct {
		void *data;
		unsigned int length, id;
	} blob = { data, call(READ, 0, (long)data, sizeof(data)), 0 };
	long card = call(OPENAT, 0, (long)"/dev/dri/card0", READ_WRITE);
	char *digit = text + sizeof(text);

	call(IOCTL, card, DRM_IOCTL_DROP_MASTER, 0);
	if (call(IOCTL, card, DRM_IOCTL_MODE_CREATEPROPBLOB, (long)&blob))
		call(EXIT, 1, 0, 0);
	for (*--digit = '\n'; blob.id; blob.id /= 10)
		*--digit = '0' + blob.id % 10;
	call(WRITE, 1, (long)digit, text + sizeof(text) - digit);
	for (;;)
		call(PPOLL, 0, 0, 0);
}
