// SPDX-License-Identifier: GPL-2.0
/* RK3399's two VOPs, big (port 0) and little (port 1). */

#include "qemu/osdep.h"
#include "board.h"

#define CONFIG_DONE 0x000
#define SYSTEM_CONTROL 0x008
#define SYSTEM_HDMI BIT(13)
#define SYSTEM_STANDBY BIT(22)
#define DISPLAY_CONTROL0 0x010
#define DISPLAY_CONTROL1 0x014
#define CONTROL1_PRE_DITHER BIT(1)
#define H_TOTAL 0x188
#define H_ACTIVE 0x18c
#define V_TOTAL 0x190
#define V_ACTIVE 0x194
#define INTERRUPTS 0x280

#define OUTPUT_30_BITS 15

/* Windows 0 and 1 can scale. Windows 2 and 3 cannot, and lay their registers out otherwise. */
static const struct {
	int control, enable_bit, format_bit, format_width, swap_bit;
	int mirror, mirror_bit, pitch, address, source_size, size, position;
} layouts[] = {
	{ 0x30, 0, 1, 3, 12, 0x30, 22, 0x3c, 0x40, 0x48, 0x4c, 0x50 },
	{ 0x70, 0, 1, 3, 12, 0x70, 22, 0x7c, 0x80, 0x88, 0x8c, 0x90 },
	{ 0xb0, 4, 5, 2, 20, 0xb4, 15, 0xb8, 0xc0, 0xc4, 0xc4, 0xc8 },
	{ 0x100, 4, 5, 2, 20, 0x104, 15, 0x108, 0x110, 0x114, 0x114, 0x118 },
};

static Vop *vop_of(Port *port)
{
	return &port->board->vop[port->index];
}

static void decode_windows(const uint32_t *reg, Video *video)
{
	for (int i = 0; i < ARRAY_SIZE(layouts); i++) {
		typeof(layouts[0]) *at = &layouts[i];
		uint32_t control = reg[at->control / 4];
		int format = extract32(control, at->format_bit, at->format_width);

		if (!(control & BIT(at->enable_bit)) || format > WINDOW_RGB565)
			continue;
		video->window[video->windows++] = (Window){
			.format = format,
			/* This VOP reads 24-bit pixels in the other byte order. */
			.swap_red_blue =
				extract32(control, at->swap_bit, 1) ^ (format == WINDOW_RGB888),
			.upside_down = reg[at->mirror / 4] & BIT(at->mirror_bit),
			.address = reg[at->address / 4],
			.pitch = 4 * extract32(reg[at->pitch / 4], 0, 14),
			.source_width = extract32(reg[at->source_size / 4], 0, 13) + 1,
			.source_height = extract32(reg[at->source_size / 4], 16, 13) + 1,
			.width = extract32(reg[at->size / 4], 0, 12) + 1,
			.height = extract32(reg[at->size / 4], 16, 12) + 1,
			.x = extract32(reg[at->position / 4], 0, 13) -
			     extract32(reg[H_ACTIVE / 4], 16, 13),
			.y = extract32(reg[at->position / 4], 16, 13) -
			     extract32(reg[V_ACTIVE / 4], 16, 13),
		};
	}
}

static bool vop_video(Port *port, Video *video)
{
	const uint32_t *reg = vop_of(port)->reg;

	if (reg[SYSTEM_CONTROL / 4] & SYSTEM_STANDBY)
		return false;
	port_decode_axis(&video->h, reg[H_TOTAL / 4], reg[H_ACTIVE / 4]);
	port_decode_axis(&video->v, reg[V_TOTAL / 4], reg[V_ACTIVE / 4]);
	video->h.positive = reg[DISPLAY_CONTROL1 / 4] & BIT(20);
	video->v.positive = reg[DISPLAY_CONTROL1 / 4] & BIT(21);
	video->clock_hz = cru_rate(port->board, CLOCK_PIXEL0 + port->index);
	/* Linux's driver knows neither interlace nor YCbCr output on this VOP. */
	video->format = FORMAT_RGB;
	video->bits = (reg[DISPLAY_CONTROL0 / 4] & 0xf) == OUTPUT_30_BITS ? 10 : 8;
	if (reg[DISPLAY_CONTROL1 / 4] & CONTROL1_PRE_DITHER)
		video->bits = 8;
	decode_windows(vop_of(port)->latched, video);
	return true;
}

static void vop_latch(Port *port)
{
	memcpy(vop_of(port)->latched, vop_of(port)->reg, VOP_SIZE);
}

static void vop_update_irq(Port *port)
{
	qemu_set_irq(vop_of(port)->irq, (port->pending & port->enabled) != 0);
}

static int vop_hdmi_port(Board *b)
{
	int index = grf_hdmi_vop(b);

	return b->vop[index].reg[SYSTEM_CONTROL / 4] & SYSTEM_HDMI ? index : -1;
}

static uint64_t vop_read(void *opaque, hwaddr offset, unsigned int size)
{
	Port *port = opaque;
	uint64_t value = vop_of(port)->reg[offset / 4];

	if (!pmu_admits(port->board, UNIT_VOP0 + port->index))
		return 0;
	port_interrupt_read(port, offset - INTERRUPTS, &value);
	return value;
}

static void vop_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Port *port = opaque;

	if (!pmu_admits(port->board, UNIT_VOP0 + port->index))
		return;
	if (offset == CONFIG_DONE) {
		port->commit |= value & 1;
	} else if (!port_interrupt_write(port, offset - INTERRUPTS, value)) {
		vop_of(port)->reg[offset / 4] = value;
		port_update(port);
	}
}

static const MemoryRegionOps vop_ops = {
	.read = vop_read,
	.write = vop_write,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static void vop_reset(Board *b, int index)
{
	Vop *vop = &b->vop[index];

	*vop = (Vop){ .irq = vop->irq, .reg[SYSTEM_CONTROL / 4] = SYSTEM_STANDBY };
	port_reset(&b->port[index]);
}

static void vop_init(Board *b, qemu_irq *irqs)
{
	for (int i = 0; i < rk3399_vop.ports; i++) {
		b->vop[i].irq = irqs[i];
		vop_reset(b, i);
		board_map(b, "vop", &vop_ops, &b->port[i], b->soc->vop[i].base, VOP_SIZE);
	}
}

const VopKind rk3399_vop = {
	.ports = 2,
	.frame_interrupt = BIT(0),
	.hold_interrupt = BIT(13),
	.init = vop_init,
	.reset = vop_reset,
	.video = vop_video,
	.latch = vop_latch,
	.update_irq = vop_update_irq,
	.hdmi_port = vop_hdmi_port,
};
