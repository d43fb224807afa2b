// SPDX-License-Identifier: GPL-2.0
/* Samples that bring their own IEC 60958 status, and how a receiver puts that together. */

#include "qemu/osdep.h"
#include "hdmi.h"

/* The first 21 bits of an I2S word: B, P, C, U, V and the sample. */
#define BLOCK_START BIT(31)
#define STATUS_BIT BIT(29)
#define UNDER_PARITY MAKE_64BIT_MASK(11, 20)
#define FLAG_BITS 5

#define BLOCK_PAIRS 192

/* A block counts once the next one starts, so the silence after a stream changes nothing. */
static void start_block(Subframes *s)
{
	if (s->pairs == BLOCK_PAIRS) {
		memcpy(s->status, s->block, sizeof(s->status));
		s->has_status = true;
		s->fault = NULL;
	} else if (s->pairs) {
		s->fault = "block-length";
	}
	memset(s->block, 0, sizeof(s->block));
	s->pairs = 0;
}

/* Leaves only the samples in `words`. At the high bit rate, the lanes' pairs follow each other. */
void subframes_receive(Subframes *s, uint32_t *words, int count)
{
	for (uint32_t *pair = words; pair < words + count; pair += 2) {
		if (pair[0] & BLOCK_START)
			start_block(s);
		if (s->pairs || pair[0] & BLOCK_START) {
			if (s->pairs < 8 * sizeof(s->block) && pair[0] & STATUS_BIT)
				s->block[s->pairs / 8] |= BIT(s->pairs % 8);
			s->pairs = MIN(s->pairs + 1, BLOCK_PAIRS + 1);
		}
		if ((pair[0] ^ pair[1]) & BLOCK_START)
			s->fault = "block-length";
		for (int i = 0; i < 2; i++) {
			if (ctpop32(pair[i] & UNDER_PARITY) & 1)
				s->fault = "parity";
			pair[i] = pair[i] << FLAG_BITS & 0xffff0000;
		}
	}
}
