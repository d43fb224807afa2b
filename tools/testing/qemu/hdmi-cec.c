// SPDX-License-Identifier: GPL-2.0
/* The HDMI transmitter's engine for CEC (Consumer Electronics Control). */

#include "qemu/osdep.h"
#include "hdmi.h"

enum {
	CONTROL = 0x7d00,
	MASK = 0x7d02,
	ADDRESSES = 0x7d05,
	SEND_LENGTH = 0x7d07,
	RECEIVED_LENGTH,
	SEND_DATA = 0x7d10,
	RECEIVED_DATA = 0x7d20,
	RECEIVED_LOCK = 0x7d30,
};

#define CONTROL_SEND BIT(0)
#define EVENT_SENT BIT(0)
#define EVENT_RECEIVED BIT(1)
#define EVENT_NOT_ACKNOWLEDGED BIT(2)

#define MAX_LENGTH 16
#define BROADCAST 15

/* Far shorter than on a real wire, to keep the tests quick. */
#define MESSAGE_NS (5 * SCALE_MS)

static void report(Board *b, uint8_t event)
{
	b->hdmi.reg[IH_CEC] |= event & ~b->hdmi.reg[MASK];
	hdmi_update_irq(b);
}

static void send_message(Board *b)
{
	uint8_t *reg = b->hdmi.reg;
	bool acknowledged = pads_carry_cec(b) &&
			    sink_cec_receive(b, &reg[SEND_DATA], MIN(reg[SEND_LENGTH], MAX_LENGTH));

	reg[CONTROL] &= ~CONTROL_SEND;
	report(b, acknowledged || (reg[SEND_DATA] & 0xf) == BROADCAST ? EVENT_SENT :
									EVENT_NOT_ACKNOWLEDGED);
}

static void receive_message(Board *b, GByteArray *message)
{
	uint8_t *reg = b->hdmi.reg;
	int destination = message->data[0] & 0xf;

	if (destination != BROADCAST && !(lduw_le_p(&reg[ADDRESSES]) & BIT(destination)))
		return;
	reg[RECEIVED_LENGTH] = MIN(message->len, MAX_LENGTH);
	memcpy(&reg[RECEIVED_DATA], message->data, reg[RECEIVED_LENGTH]);
	reg[RECEIVED_LOCK] = 1;
	report(b, EVENT_RECEIVED);
}

/* One message crosses the wire. The TV holds its own back while the last one is still unread. */
static void run_bus(void *opaque)
{
	Board *b = opaque;
	uint8_t *reg = b->hdmi.reg;
	bool clocked = !(reg[CLOCK_DISABLE] & STOP_CEC) && cru_gate_open(b, GATE_HDMI_CEC);

	if (clocked && reg[CONTROL] & CONTROL_SEND) {
		send_message(b);
	} else if (!reg[RECEIVED_LOCK] && !g_queue_is_empty(&b->sink.cec_outbox)) {
		g_autoptr(GByteArray) message = g_queue_pop_head(&b->sink.cec_outbox);

		if (clocked && b->sink.plugged && pads_carry_cec(b))
			receive_message(b, message);
	} else {
		return;
	}
	hdmi_cec_schedule(b);
}

void hdmi_cec_schedule(Board *b)
{
	timer_mod_anticipate(b->hdmi.cec_timer, now_ns() + MESSAGE_NS);
}

void hdmi_cec_written(Board *b, int address)
{
	if (address == CONTROL || address == RECEIVED_LOCK)
		hdmi_cec_schedule(b);
}

void hdmi_cec_init(Board *b)
{
	b->hdmi.cec_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, run_bus, b);
}
