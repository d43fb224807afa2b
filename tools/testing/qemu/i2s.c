// SPDX-License-Identifier: GPL-2.0
/* The transmit half of the I2S controller that is wired to the HDMI transmitter. */

#include "qemu/osdep.h"
#include "hdmi.h"

#define FORMAT (0x00 / 4)
#define CLOCKS (0x08 / 4)
#define DMA_CONTROL (0x10 / 4)
#define DMA_SEND BIT(8)
#define RUN (0x1c / 4)
#define CLEAR (0x20 / 4)
#define DATA (0x24 / 4)
#define RK3568_BIT_CLOCK (0x38 / 4)

/* Samples leave in batches, so the FIFO is deeper than the real one: it holds one batch. */
#define BATCH_NS (4 * SCALE_MS)

bool i2s_stream(Board *b, I2sStream *stream)
{
	const uint32_t *reg = b->i2s.reg;
	int bit_divider = b->soc->is_rk3399 ? extract32(reg[CLOCKS], 16, 8) :
					      extract32(reg[RK3568_BIT_CLOCK], 0, 8);
	int frame_divider = extract32(reg[CLOCKS], 0, 8);

	stream->rate_hz = cru_rate(b, CLOCK_I2S) / (bit_divider + 1) / (frame_divider + 1);
	stream->channels = 2 * (extract32(reg[FORMAT], 15, 2) + 1);
	return reg[RUN] & 1 && stream->rate_hz;
}

static int sample_bits(I2s *i2s)
{
	return extract32(i2s->reg[FORMAT], 0, 5) + 1;
}

static int sample_bytes(I2s *i2s)
{
	return sample_bits(i2s) > 16 ? 4 : 2;
}

static int batch_frames(const I2sStream *stream)
{
	return DIV_ROUND_UP(stream->rate_hz * BATCH_NS, NANOSECONDS_PER_SECOND);
}

static void update_dma_request(Board *b)
{
	I2s *i2s = &b->i2s;
	I2sStream stream;
	bool wanted = i2s_stream(b, &stream) && i2s->reg[DMA_CONTROL] & DMA_SEND &&
		      i2s->fifo->len < batch_frames(&stream) * stream.channels * sample_bytes(i2s);

	qemu_set_irq(i2s->dma_busy, !wanted);
}

static void play(Board *b, bool everything)
{
	I2s *i2s = &b->i2s;
	g_autofree uint32_t *samples = NULL;
	int bytes = sample_bytes(i2s), frames;
	I2sStream stream;

	if (!i2s_stream(b, &stream))
		return;
	frames = i2s->fifo->len / bytes / stream.channels;
	if (!everything)
		frames = MIN(frames, batch_frames(&stream));
	samples = g_new(uint32_t, frames *stream.channels);
	for (int i = 0; i < frames * stream.channels; i++)
		samples[i] = ldn_le_p(&i2s->fifo->data[i * bytes], bytes)
			     << (32 - sample_bits(i2s));
	hdmi_audio_sample(b, samples, frames);
	g_byte_array_remove_range(i2s->fifo, 0, frames * stream.channels * bytes);
	update_dma_request(b);
	timer_mod(i2s->timer, now_ns() + BATCH_NS);
}

/* A slow host delays the sound and loses none of it. */
static void play_batch(void *opaque)
{
	play(opaque, false);
}

static uint64_t i2s_read(void *opaque, hwaddr offset, unsigned int size)
{
	Board *b = opaque;

	return pmu_admits(b, UNIT_I2S) ? b->i2s.reg[offset / 4] : 0;
}

static void i2s_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Board *b = opaque;
	I2s *i2s = &b->i2s;
	uint32_t word = cpu_to_le32(value);

	if (!pmu_admits(b, UNIT_I2S))
		return;
	/* A real FIFO would long have sent what is left in this one. */
	if (offset / 4 == RUN && !(value & 1)) {
		play(b, true);
		hdmi_audio_interrupt(b);
	}
	if (offset / 4 == DATA)
		g_byte_array_append(i2s->fifo, (uint8_t *)&word, size);
	else if (offset / 4 == CLEAR)
		g_byte_array_set_size(i2s->fifo, 0);
	else
		i2s->reg[offset / 4] = value;
	if (offset / 4 == RUN)
		timer_mod(i2s->timer, now_ns() + BATCH_NS);
	update_dma_request(b);
}

static const MemoryRegionOps i2s_ops = {
	.read = i2s_read,
	.write = i2s_write,
};

void i2s_reset(Board *b)
{
	I2s *i2s = &b->i2s;

	memset(i2s->reg, 0, sizeof(i2s->reg));
	g_byte_array_set_size(i2s->fifo, 0);
	/* Linux's drivers count on these values after reset, and do not write them again. */
	i2s->reg[FORMAT] = b->soc->is_rk3399 ? 0x0000000f : 0x7200000f;
	i2s->reg[CLOCKS] = b->soc->is_rk3399 ? 0x00071f1f : 0x00001f1f;
	i2s->reg[RK3568_BIT_CLOCK] = 0x0707;
}

void i2s_init(Board *b, qemu_irq dma_busy)
{
	I2s *i2s = &b->i2s;

	i2s->fifo = g_byte_array_new();
	i2s_reset(b);
	i2s->dma_busy = dma_busy;
	i2s->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, play_batch, b);
	board_map(b, "i2s", &i2s_ops, b, b->soc->i2s, sizeof(i2s->reg));
}
