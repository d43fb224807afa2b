/* SPDX-License-Identifier: GPL-2.0 */
/* The guest's programs use no C library, so that the host needs none for arm64. */
#ifndef GUEST_SYSCALL_H
#define GUEST_SYSCALL_H

enum {
	IOCTL = 29,
	OPENAT = 56,
	CLOSE = 57,
	READ = 63,
	WRITE = 64,
	PPOLL = 73,
	EXIT = 93,
	CLOCK_GETTIME = 113,
	SOCKET = 198,
	BIND = 200
};

#define READ_WRITE 2
#define CLOCK_MONOTONIC 1
#define NONBLOCK 04000

struct poll {
	int file;
	short wanted, happened;
};

enum {
	READABLE = 1,
	WRITABLE = 4
};

static inline long call(long number, long first, long second, long third)
{
	register long x8 __asm__("x8") = number;
	register long x0 __asm__("x0") = first;
	register long x1 __asm__("x1") = second;
	register long x2 __asm__("x2") = third;
	register long x3 __asm__("x3") = 0;

	__asm__ volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3) : "memory");
	return x0;
}

static inline long open_card(void)
{
	return call(OPENAT, 0, (long)"/dev/dri/card0", READ_WRITE);
}

/* Ends the program with the error's number if the request fails. */
static inline void must(long card, long request, void *argument)
{
	long result = call(IOCTL, card, request, (long)argument);

	if (result)
		call(EXIT, -result, 0, 0);
}

static inline long now(void)
{
	struct {
		long seconds, nanoseconds;
	} time;

	call(CLOCK_GETTIME, CLOCK_MONOTONIC, (long)&time, 0);
	return time.seconds * 1000000000 + time.nanoseconds;
}

static inline void print_line(unsigned int number)
{
	char text[12], *digit = text + sizeof(text);

	*--digit = '\n';
	do {
		*--digit = '0' + number % 10;
	} while (number /= 10);
	call(WRITE, 1, (long)digit, text + sizeof(text) - digit);
}

/* Reads a decimal number, and moves `text` past it and the character that ends it. */
static inline unsigned int take_number(char **text)
{
	unsigned int number = 0;

	while (**text >= '0' && **text <= '9')
		number = 10 * number + *(*text)++ - '0';
	++*text;
	return number;
}

#endif
