// SPDX-License-Identifier: GPL-2.0
/* RK3568's VOP2: three video ports that share a set of windows. */

#include "qemu/osdep.h"
#include "board.h"

#define PORTS 3

#define CONFIG_DONE 0x000
#define VERSION 0x004
#define INTERFACE_ENABLE 0x028
#define INTERFACE_HDMI BIT(1)
#define INTERFACE_POLARITY 0x030
#define POLARITY_HDMI_CLOCK BIT(7)
#define INTERRUPTS(port) (0xa0 + 0x10 * (port))
#define LAYER_WINDOWS 0x604
#define WINDOW_PORTS 0x608

#define PORT_BASE(port) (0xc00 + 0x100 * (port))
#define PORT_CONTROL 0x00
#define CONTROL_HALF_CORE_CLOCK BIT(4)
#define CONTROL_INTERLACE BIT(7)
#define CONTROL_TO_YCBCR BIT(15)
#define CONTROL_PRE_DITHER BIT(16)
#define CONTROL_STANDBY BIT(31)
#define PORT_MIPI_CONTROL 0x04
#define MIPI_HALF_CLOCK (BIT(4) | BIT(5))
#define PORT_H_TOTAL 0x48
#define PORT_H_ACTIVE 0x4c
#define PORT_V_TOTAL 0x50
#define PORT_V_ACTIVE 0x54

#define OUTPUT_420 14
#define OUTPUT_30_BITS 15

#define WINDOW_SIZE 0x200
#define WINDOW_MIRROR 0x04
#define WINDOW_CONTROL 0x10
#define WINDOW_ADDRESS 0x14
#define WINDOW_PITCH 0x1c
#define WINDOW_SOURCE_SIZE 0x20
#define WINDOW_SHOWN_SIZE 0x24
#define WINDOW_POSITION 0x28

/* The Esmart and Smart windows. The Cluster ones take compressed frame buffers only. */
static const struct {
	int base, layer_id, port_shift;
} windows[] = { { 0x1800, 2, 24 }, { 0x1a00, 6, 26 }, { 0x1c00, 3, 28 }, { 0x1e00, 7, 30 } };

static bool window_is_on(Port *port, int window)
{
	uint32_t ports = port->board->vop->reg[WINDOW_PORTS / 4];

	return extract32(ports, windows[window].port_shift, 2) == port->index;
}

static void decode_window(const uint32_t *reg, Video *video)
{
	uint32_t control = reg[WINDOW_CONTROL / 4];
	int format = extract32(control, 1, 5);

	if (!(control & BIT(0)) || format > WINDOW_XRGB2101010)
		return;
	video->window[video->windows++] = (Window){
		.format = format,
		.swap_red_blue = control & BIT(14),
		.upside_down = reg[WINDOW_MIRROR / 4] & BIT(31),
		.address = reg[WINDOW_ADDRESS / 4],
		.pitch = 4 * extract32(reg[WINDOW_PITCH / 4], 0, 16),
		.source_width = extract32(reg[WINDOW_SOURCE_SIZE / 4], 0, 13) + 1,
		.source_height = extract32(reg[WINDOW_SOURCE_SIZE / 4], 16, 13) + 1,
		.width = extract32(reg[WINDOW_SHOWN_SIZE / 4], 0, 13) + 1,
		.height = extract32(reg[WINDOW_SHOWN_SIZE / 4], 16, 13) + 1,
		.x = extract32(reg[WINDOW_POSITION / 4], 0, 13),
		.y = extract32(reg[WINDOW_POSITION / 4], 16, 13),
	};
}

static void decode_layers(Port *port, Video *video)
{
	Vop *vop = port->board->vop;

	for (int layer = 0; layer < MAX_WINDOWS; layer++) {
		int id = extract32(vop->reg[LAYER_WINDOWS / 4], 4 * layer, 3);

		for (int i = 0; i < ARRAY_SIZE(windows); i++)
			if (windows[i].layer_id == id && window_is_on(port, i))
				decode_window(&vop->latched[windows[i].base / 4], video);
	}
}

/* The limits in vop2_crtc_mode_valid() and vop2_crtc_mode_fixup() of Rockchip's driver. */
static void check_limits(const Port *port, Video *video)
{
	static const uint64_t max_hz[PORTS] = { 600 * MHZ, 200 * MHZ, 150 * MHZ };

	if (video->clock_hz > max_hz[port->index])
		video->flaw = "the pixel clock is too fast for this video port";
	/* Linux's own driver sends such widths, and no source says that the screen then stays dark. */
	if (video->h.active % 4)
		add_blemish(video, "the width is no multiple of 4");
}

static bool vop2_video(Port *port, Video *video)
{
	Vop *vop = port->board->vop;
	const uint32_t *reg = &vop->reg[PORT_BASE(port->index) / 4];
	uint32_t control = reg[PORT_CONTROL / 4];
	uint32_t v_total = reg[PORT_V_TOTAL / 4];
	int output = control & 0xf;

	if (control & CONTROL_STANDBY)
		return false;
	video->interlaced = control & CONTROL_INTERLACE;
	video->doubled = control & CONTROL_HALF_CORE_CLOCK;
	/* The total is that of both fields, the rest that of the first. */
	if (video->interlaced)
		v_total = deposit32(v_total, 16, 16, v_total >> 17);
	port_decode_axis(&video->h, reg[PORT_H_TOTAL / 4], reg[PORT_H_ACTIVE / 4]);
	port_decode_axis(&video->v, v_total, reg[PORT_V_ACTIVE / 4]);
	video->h.positive = vop->reg[INTERFACE_POLARITY / 4] & BIT(4);
	video->v.positive = vop->reg[INTERFACE_POLARITY / 4] & BIT(5);
	video->clock_hz = cru_rate(port->board, CLOCK_PIXEL0 + port->index);
	if (output == OUTPUT_420)
		video->format = FORMAT_YCBCR420;
	else
		video->format = control & CONTROL_TO_YCBCR ? FORMAT_YCBCR444 : FORMAT_RGB;
	video->bits = port->index == 0 && output >= OUTPUT_420 ? 10 : 8;
	if (control & CONTROL_PRE_DITHER)
		video->bits = 8;
	/* vop2_dither_setup() of Rockchip's driver turns it off for YCbCr at any depth. */
	if (control & CONTROL_PRE_DITHER && output == OUTPUT_420)
		add_blemish(video, "4:2:0 is sent with the pre-dither on");
	video->half_clock = (reg[PORT_MIPI_CONTROL / 4] & MIPI_HALF_CLOCK) == MIPI_HALF_CLOCK &&
			    vop->reg[INTERFACE_POLARITY / 4] & POLARITY_HDMI_CLOCK;
	check_limits(port, video);
	decode_layers(port, video);
	return true;
}

static void vop2_latch(Port *port)
{
	Vop *vop = port->board->vop;

	for (int i = 0; i < ARRAY_SIZE(windows); i++)
		if (window_is_on(port, i))
			memcpy(&vop->latched[windows[i].base / 4], &vop->reg[windows[i].base / 4],
			       WINDOW_SIZE);
}

static void vop2_update_irq(Port *port)
{
	Board *b = port->board;
	bool level = false;

	for (int i = 0; i < PORTS; i++)
		level |= b->port[i].pending & b->port[i].enabled;
	qemu_set_irq(b->vop->irq, level);
}

static int vop2_hdmi_port(Board *b)
{
	uint32_t enable = b->vop->reg[INTERFACE_ENABLE / 4];
	int index = extract32(enable, 10, 2);

	return enable & INTERFACE_HDMI && index < PORTS ? index : -1;
}

static uint64_t vop2_read(void *opaque, hwaddr offset, unsigned int size)
{
	Board *b = opaque;
	uint64_t value = b->vop->reg[offset / 4];

	if (!pmu_admits(b, UNIT_VOP0))
		return 0;
	for (int i = 0; i < PORTS; i++) {
		port_interrupt_read(&b->port[i], offset - INTERRUPTS(i), &value);
		if (offset == CONFIG_DONE)
			value = deposit32(value, i, 1, b->port[i].commit);
	}
	return value;
}

static void vop2_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Board *b = opaque;

	if (!pmu_admits(b, UNIT_VOP0))
		return;
	for (int i = 0; i < PORTS; i++) {
		if (port_interrupt_write(&b->port[i], offset - INTERRUPTS(i), value))
			return;
		if (offset == CONFIG_DONE && value & BIT(i))
			b->port[i].commit = true;
	}
	if (offset != VERSION)
		b->vop->reg[offset / 4] = offset == CONFIG_DONE ? value & 0xffff : value;
	ports_update(b);
}

static const MemoryRegionOps vop2_ops = {
	.read = vop2_read,
	.write = vop2_write,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static void vop2_reset(Board *b, int index)
{
	*b->vop = (Vop){ .irq = b->vop->irq };
	b->vop->reg[VERSION / 4] = 0x40158023;
	b->vop->reg[LAYER_WINDOWS / 4] = 0x54763210;
	for (int i = 0; i < PORTS; i++) {
		b->vop->reg[(PORT_BASE(i) + PORT_CONTROL) / 4] = CONTROL_STANDBY;
		port_reset(&b->port[i]);
	}
}

static void vop2_init(Board *b, qemu_irq *irqs)
{
	b->vop->irq = irqs[0];
	vop2_reset(b, 0);
	board_map(b, "vop2", &vop2_ops, b, b->soc->vop[0].base, VOP_SIZE);
}

const VopKind rk3568_vop = {
	.ports = PORTS,
	.frame_interrupt = BIT(5),
	.hold_interrupt = BIT(6),
	.init = vop2_init,
	.reset = vop2_reset,
	.video = vop2_video,
	.latch = vop2_latch,
	.update_irq = vop2_update_irq,
	.hdmi_port = vop2_hdmi_port,
};
