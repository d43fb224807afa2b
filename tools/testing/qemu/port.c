// SPDX-License-Identifier: GPL-2.0
/* What a VOP and a video port of VOP2 have in common: frames in time, and interrupts. */

#include "qemu/osdep.h"
#include "board.h"

enum {
	INTERRUPT_ENABLE = 0,
	INTERRUPT_CLEAR = 4,
	INTERRUPT_STATUS = 8,
	INTERRUPT_RAW = 12
};

/* Keeps nonsense in the timing registers from flooding the guest. */
#define MIN_FIELD_NS SCALE_MS

/* Both words hold two counts from the start of the sync pulse. */
void port_decode_axis(Axis *axis, uint32_t total_and_sync, uint32_t start_and_end)
{
	int total = extract32(total_and_sync, 16, 13);
	int end = extract32(start_and_end, 0, 13);

	axis->active = end - extract32(start_and_end, 16, 13);
	axis->front = total - end;
	axis->sync = extract32(total_and_sync, 0, 13);
	axis->blank = total - axis->active;
}

/* Returns 0 if the port stands still. */
static int64_t field_ns(Port *port)
{
	Video video = {};
	uint64_t half_lines;

	if (!vop_kind(port->board)->video(port, &video) || !video.clock_hz)
		return 0;
	half_lines = 2 * (video.v.active + video.v.blank) + video.interlaced;
	return MAX(half_lines * (video.h.active + video.h.blank) * NANOSECONDS_PER_SECOND / 2 /
				   video.clock_hz >>
			   video.doubled,
		   MIN_FIELD_NS);
}

static void raise_interrupt(Port *port, uint16_t interrupt)
{
	port->pending |= interrupt;
	vop_kind(port->board)->update_irq(port);
}

static void end_frame(Port *port)
{
	if (port->commit)
		vop_kind(port->board)->latch(port);
	port->commit = false;
}

static void start_frame(void *opaque)
{
	Port *port = opaque;
	const VopKind *kind = vop_kind(port->board);
	int64_t period = field_ns(port);
	Video video = {};

	end_frame(port);
	if (kind->video(port, &video))
		iommu_scan(port->board, port->index, &video);
	port->frames++;
	signal_new_frame(port);
	stopwatch_look(port->board);
	raise_interrupt(port, kind->frame_interrupt);
	/* Frames keep to a grid, so that a late one does not slow the rate. */
	if (period)
		timer_mod(port->timer, QEMU_ALIGN_UP(now_ns() + 1, period));
}

/* Starts or stops the frames after a change of registers or clocks. */
void port_update(Port *port)
{
	int64_t period = field_ns(port);

	if (period) {
		if (!timer_pending(port->timer))
			timer_mod(port->timer, QEMU_ALIGN_UP(now_ns() + 1, period));
	} else if (timer_pending(port->timer)) {
		timer_del(port->timer);
		end_frame(port);
		raise_interrupt(port, vop_kind(port->board)->hold_interrupt);
	}
	stopwatch_look(port->board);
}

void ports_update(Board *b)
{
	for (int i = 0; i < vop_kind(b)->ports; i++)
		port_update(&b->port[i]);
}

/* These two return false if `offset`, from the enable register, is not of an interrupt register. */
bool port_interrupt_read(Port *port, hwaddr offset, uint64_t *value)
{
	switch (offset) {
	case INTERRUPT_ENABLE:
		*value = port->enabled;
		return true;
	case INTERRUPT_STATUS:
		*value = port->pending & port->enabled;
		return true;
	case INTERRUPT_RAW:
		*value = port->pending;
		return true;
	default:
		return false;
	}
}

bool port_interrupt_write(Port *port, hwaddr offset, uint32_t value)
{
	if (offset == INTERRUPT_ENABLE)
		port->enabled = masked_write(port->enabled, value);
	else if (offset == INTERRUPT_CLEAR)
		port->pending &= ~masked_write(0, value);
	else
		return false;
	vop_kind(port->board)->update_irq(port);
	return true;
}

/* Returns NULL unless a port that is out of standby is routed to the HDMI controller. */
Port *port_feeding_hdmi(Board *b, Video *video)
{
	int index = vop_kind(b)->hdmi_port(b);

	return index >= 0 && vop_kind(b)->video(&b->port[index], video) ? &b->port[index] : NULL;
}

void port_reset(Port *port)
{
	timer_del(port->timer);
	port->enabled = port->pending = 0;
	port->commit = false;
	vop_kind(port->board)->update_irq(port);
}

void port_init(Board *b, int index)
{
	Port *port = &b->port[index];

	port->board = b;
	port->index = index;
	port->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, start_frame, port);
}
