// SPDX-License-Identifier: GPL-2.0
/* The HDMI transmitter's DDC master. */

#include "qemu/osdep.h"
#include "hdmi.h"

enum {
	TARGET = 0x7e00,
	OFFSET,
	DATA_OUT,
	DATA_IN,
	OPERATION,
	INTERRUPT_MASKS,
	SPEED = 0x7e07,
	SEGMENT_TARGET,
	SOFT_RESET,
	SEGMENT,
	CLOCK_HIGH,
	CLOCK_LOW = 0x7e0d,
	DATA_HOLD = 0x7e13,
	BURST_DATA = 0x7e20,
};

#define READ_WITH_SEGMENT BIT(1)
#define BURST BIT(2)
#define BURST_WITH_SEGMENT BIT(3)
#define WRITE BIT(4)
#define OPERATIONS 0x1f
#define BUS_CLEAR BIT(5)

#define SPEED_FAST BIT(3)

/* The TRM gives no time for a bus clear. Rockchip's driver allows it this long. */
#define BUS_CLEAR_NS (10 * SCALE_MS)

#define BURST_LENGTH 8

static int length_of(uint8_t operation)
{
	return operation & (BURST | BURST_WITH_SEGMENT) ? BURST_LENGTH : 1;
}

/* The target's address and the offset come first. A read repeats the address. */
static int bytes_on_wire(uint8_t operation)
{
	int segment = operation & (READ_WITH_SEGMENT | BURST_WITH_SEGMENT) ? 2 : 0;

	if (!operation)
		return 0;
	return segment + (operation == WRITE ? 2 : 3) + length_of(operation);
}

/*
 * Only Rockchip's way of reading 8 bytes is known to work: with its timing, and in one run from a
 * soft reset. What silicon does otherwise is not known, so the model takes the worst.
 */
static DdcResult read_burst(Board *b, DdcTransfer *transfer)
{
	Hdmi *hdmi = &b->hdmi;
	int position = transfer->address << 16 | transfer->segment << 8 | transfer->offset;
	bool proven = lduw_be_p(&hdmi->reg[CLOCK_HIGH]) == 0x71 &&
		      lduw_be_p(&hdmi->reg[CLOCK_LOW]) == 0x76 && hdmi->reg[DATA_HOLD] == 0x48 &&
		      (hdmi->ddc_next_burst == BURST_ANYWHERE || hdmi->ddc_next_burst == position);
	DdcResult result = sink_ddc(b, transfer);

	/* A stalled read is tried again when the bus is free. */
	if (result != DDC_STALL)
		hdmi->ddc_next_burst =
			proven && result == DDC_ACK ? position + BURST_LENGTH : BURST_NOWHERE;
	for (int i = 1; !proven && result == DDC_ACK && i < BURST_LENGTH; i++)
		transfer->data[i] ^= i;
	return result;
}

static DdcResult run_operation(Board *b, uint8_t operation)
{
	uint8_t *reg = b->hdmi.reg;
	bool segmented = operation & (READ_WITH_SEGMENT | BURST_WITH_SEGMENT);
	DdcTransfer transfer = {
		.address = reg[TARGET] & 0x7f,
		.segment = segmented ? reg[SEGMENT] : 0,
		.offset = reg[OFFSET],
		.write = operation == WRITE,
		.length = length_of(operation),
	};

	if (!cru_gate_open(b, GATE_HDMI_SFR) || !grf_ddc_connected(b))
		return DDC_STALL;
	/* A monitor need not follow a bus above 100 kHz, and this one does not. */
	if (reg[SPEED] & SPEED_FAST)
		return DDC_NAK;
	if (!pads_carry_ddc(b, FUNCTION_DDC) || !is_power_of_2(operation) ||
	    (segmented && reg[SEGMENT_TARGET] != SEGMENT_POINTER_ADDRESS))
		return DDC_NAK;
	/*
	 * Linux's driver leaves the segment pointer's address as the target, where Rockchip's own puts
	 * the EDID's. Whether silicon forgives that is not known, so the model can do either.
	 */
	if (segmented && transfer.address == SEGMENT_POINTER_ADDRESS && !b->hdmi.literal_ddc_target)
		transfer.address = EDID_ADDRESS;
	if (transfer.write)
		transfer.data = &reg[DATA_OUT];
	else
		transfer.data = &reg[transfer.length == 1 ? DATA_IN : BURST_DATA];
	if (transfer.length == BURST_LENGTH)
		return read_burst(b, &transfer);
	b->hdmi.ddc_next_burst = BURST_NOWHERE;
	return sink_ddc(b, &transfer);
}

/* Tries the unfinished operation, which stays unfinished if the bus is stuck. */
void hdmi_ddc_resume(Board *b)
{
	DdcResult result;

	if (!b->hdmi.ddc_operation)
		return;
	result = run_operation(b, b->hdmi.ddc_operation);
	if (result == DDC_STALL)
		return;
	b->hdmi.ddc_operation = 0;
	hdmi_finish_i2c(b, IH_DDC, INTERRUPT_MASKS, result == DDC_ACK);
}

static void wire_time_is_over(void *opaque)
{
	hdmi_ddc_resume(opaque);
}

/* A reset or another operation cuts a bus clear short. A whole one frees a held data line. */
static void end_bus_clear(Board *b)
{
	if (b->hdmi.ddc_clear_end_ns && now_ns() >= b->hdmi.ddc_clear_end_ns)
		b->sink.sda_held = false;
	b->hdmi.ddc_clear_end_ns = 0;
}

void hdmi_ddc_written(Board *b, int address)
{
	Hdmi *hdmi = &b->hdmi;
	int64_t wire_ns;

	if (address == SOFT_RESET || address == OPERATION)
		end_bus_clear(b);
	if (address == OPERATION && hdmi->reg[OPERATION] == BUS_CLEAR) {
		hdmi->reg[OPERATION] = 0;
		hdmi->ddc_clear_end_ns = now_ns() + BUS_CLEAR_NS;
	} else if (address == SOFT_RESET) {
		if (!(hdmi->reg[SOFT_RESET] & 1)) {
			board_trace(b, "hdmi", address, 0);
			hdmi->ddc_operation = 0;
			hdmi->ddc_next_burst = BURST_ANYWHERE;
		}
		hdmi->reg[SOFT_RESET] = 1;
	} else if (address == OPERATION) {
		hdmi->ddc_operation = hdmi->reg[OPERATION] & OPERATIONS;
		hdmi->reg[OPERATION] = 0;
		wire_ns = sink_carry_bytes(&b->sink, bytes_on_wire(hdmi->ddc_operation));
		if (wire_ns)
			timer_mod(hdmi->ddc_timer, now_ns() + wire_ns);
		else
			hdmi_ddc_resume(b);
	}
}

void hdmi_ddc_init(Board *b)
{
	b->hdmi.ddc_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, wire_time_is_over, b);
}
