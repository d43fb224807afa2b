// SPDX-License-Identifier: GPL-2.0
/*
 * Reads "CHANNELS RATE", and plays until it is killed. Every sample is its channel's number, from 1.
 * It first prints 0, or the number of the error with which the card refuses the stream. It recovers
 * from a suspend as aplay does, but starts in a fraction of the time.
 */

#include "syscall.h"

#define SNDRV_PCM_IOCTL_HW_PARAMS 0xc2604111
#define SNDRV_PCM_IOCTL_PREPARE 0x4140
#define SNDRV_PCM_IOCTL_RESUME 0x4147

#define EAGAIN 11
#define EPIPE 32
#define ESTRPIPE 86

enum {
	ACCESS,
	FORMAT,
	SUBFORMAT
};
enum {
	CHANNELS = 2,
	RATE,
	PERIOD_BYTES = 6,
	BUFFER_BYTES = 10,
	INTERVALS = 12
};

#define RW_INTERLEAVED (1 << 3)
#define S16_LE (1 << 2)
#define STANDARD (1 << 0)

#define FRAMES 4096

typedef unsigned int u32;

static struct {
	u32 flags, masks[8][8];
	struct {
		u32 min, max, flags;
	} intervals[21];
	u32 requested, results[5];
	unsigned long fifo_size;
	char reserved[64];
} parameters = {
	.masks = { [ACCESS] = { RW_INTERLEAVED },
		   [FORMAT] = { S16_LE },
		   [SUBFORMAT] = { STANDARD } },
};

static short samples[8 * FRAMES];

static long set_up(long pcm, u32 channels, u32 rate)
{
	for (int i = 0; i < INTERVALS; i++)
		parameters.intervals[i].max = ~0;
	parameters.intervals[CHANNELS].min = parameters.intervals[CHANNELS].max = channels;
	parameters.intervals[RATE].min = parameters.intervals[RATE].max = rate;
	parameters.intervals[PERIOD_BYTES].min = 32 << 10;
	parameters.intervals[BUFFER_BYTES].max = 256 << 10;
	return call(IOCTL, pcm, SNDRV_PCM_IOCTL_HW_PARAMS, (long)&parameters) ?:
		       call(IOCTL, pcm, SNDRV_PCM_IOCTL_PREPARE, 0);
}

/* Returns the error that ends the stream, or 0. */
static long feed(long pcm, u32 channels)
{
	struct poll room = { pcm, WRITABLE };
	long result = call(WRITE, pcm, (long)samples, channels * FRAMES * sizeof(*samples));

	if (result == -ESTRPIPE && !call(IOCTL, pcm, SNDRV_PCM_IOCTL_RESUME, 0))
		return 0;
	if (result == -ESTRPIPE || result == -EPIPE)
		return call(IOCTL, pcm, SNDRV_PCM_IOCTL_PREPARE, 0);
	if (result < 0 && result != -EAGAIN)
		return result;
	call(PPOLL, (long)&room, 1, 0);
	return 0;
}

void _start(void)
{
	static char line[32];
	char *text = line;
	long pcm, error;
	u32 channels;

	call(READ, 0, (long)line, sizeof(line) - 1);
	channels = take_number(&text);
	pcm = call(OPENAT, 0, (long)"/dev/snd/pcmC0D0p", READ_WRITE | NONBLOCK);
	error = pcm < 0 ? pcm : set_up(pcm, channels, take_number(&text));
	for (int i = 0; !error && i < channels * FRAMES; i++)
		samples[i] = 1 + i % channels;
	error = error ?: feed(pcm, channels);
	if (error)
		call(CLOSE, pcm, 0, 0);
	print_line(-error);
	while (!error)
		error = feed(pcm, channels);
	call(EXIT, -error, 0, 0);
}
