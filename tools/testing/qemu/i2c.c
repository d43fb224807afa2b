// SPDX-License-Identifier: GPL-2.0
/* The SoC's I2C controllers, which reach the power chips, and on some boards the monitor. */

#include "qemu/osdep.h"
#include "board.h"

#define CONTROL (0x00 / 4)
#define CONTROL_START BIT(3)
#define CONTROL_STOP BIT(4)
#define READ_TARGET (0x08 / 4)
#define READ_OFFSET (0x0c / 4)
#define READ_OFFSET_VALID BIT(24)
#define SEND_COUNT (0x10 / 4)
#define READ_COUNT (0x14 / 4)
#define ENABLED (0x18 / 4)
#define PENDING (0x1c / 4)
#define SEND_BUFFER (0x100 / 4)
#define READ_BUFFER (0x200 / 4)

#define EVENT_SENT BIT(2)
#define EVENT_READ BIT(3)
#define EVENT_START BIT(4)
#define EVENT_STOP BIT(5)
#define EVENT_NAK BIT(6)

#define BUFFER_SIZE 32

static int function_of(I2c *i2c)
{
	return FUNCTION_I2C(i2c - i2c->board->i2c);
}

static DdcResult deliver(I2c *i2c, DdcTransfer *request)
{
	Board *b = i2c->board;
	Chip *chip = chip_at(b, function_of(i2c), request->address);

	if (chip) {
		chip_transfer(b, chip, request);
		return DDC_ACK;
	}
	return pads_carry_ddc(b, function_of(i2c)) ? sink_ddc(b, request) : DDC_NAK;
}

static void transfer(I2c *i2c, bool write, uint8_t *data, int length)
{
	DdcTransfer request = { i2c->address, i2c->segment, i2c->offset, write, length, data };
	DdcResult result = deliver(i2c, &request);

	i2c->offset += length;
	if (result == DDC_ACK)
		i2c->reg[PENDING] |= write ? EVENT_SENT : EVENT_READ;
	else if (result == DDC_NAK)
		i2c->reg[PENDING] |= EVENT_NAK;
}

/* Only the DDC wire takes time. */
static void occupy_wire(I2c *i2c, int bytes)
{
	int64_t wire_ns;

	if (!pads_carry_ddc(i2c->board, function_of(i2c)))
		return;
	wire_ns = sink_carry_bytes(&i2c->board->sink, bytes);
	if (wire_ns)
		timer_mod(i2c->wire_timer, now_ns() + wire_ns);
}

static uint32_t events(I2c *i2c)
{
	return timer_pending(i2c->wire_timer) ? 0 : i2c->reg[PENDING];
}

static void update_irq(void *opaque)
{
	I2c *i2c = opaque;

	qemu_set_irq(i2c->irq, (events(i2c) & i2c->reg[ENABLED]) != 0);
}

static void send_bytes(I2c *i2c, int length)
{
	uint8_t buffer[BUFFER_SIZE];
	int header = 0;

	occupy_wire(i2c, length);
	for (int i = 0; i < BUFFER_SIZE / 4; i++)
		stl_le_p(&buffer[4 * i], i2c->reg[SEND_BUFFER + i]);
	if (!i2c->addressed) {
		i2c->addressed = true;
		i2c->address = buffer[0] >> 1;
		header = MIN(length, 2);
		if (i2c->address == SEGMENT_POINTER_ADDRESS &&
		    pads_carry_ddc(i2c->board, function_of(i2c))) {
			i2c->segment = buffer[1];
			i2c->reg[PENDING] |= EVENT_SENT;
			return;
		}
		if (length > 1)
			i2c->offset = buffer[1];
	}
	transfer(i2c, true, buffer + header, length - header);
}

static void read_bytes(I2c *i2c, int length)
{
	uint8_t buffer[BUFFER_SIZE] = {};
	int header = 0;

	if (!i2c->addressed) {
		i2c->addressed = true;
		i2c->address = extract32(i2c->reg[READ_TARGET], 1, 7);
		header = 1;
		if (i2c->reg[READ_OFFSET] & READ_OFFSET_VALID) {
			i2c->offset = i2c->reg[READ_OFFSET];
			header = 3;
		}
	}
	occupy_wire(i2c, header + length);
	transfer(i2c, false, buffer, length);
	for (int i = 0; i < BUFFER_SIZE / 4; i++)
		i2c->reg[READ_BUFFER + i] = ldl_le_p(&buffer[4 * i]);
}

static void control(I2c *i2c, uint32_t value)
{
	if (value & CONTROL_START) {
		i2c->addressed = false;
		i2c->reg[PENDING] |= EVENT_START;
	}
	/* E-DDC: a stop condition resets the segment pointer. */
	if (value & CONTROL_STOP) {
		i2c->segment = 0;
		i2c->reg[PENDING] |= EVENT_STOP;
	}
	i2c->reg[CONTROL] = value & ~(CONTROL_START | CONTROL_STOP);
}

static uint64_t i2c_read(void *opaque, hwaddr offset, unsigned int size)
{
	I2c *i2c = opaque;

	return offset / 4 == PENDING ? events(i2c) : i2c->reg[offset / 4];
}

static void i2c_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	I2c *i2c = opaque;

	switch (offset / 4) {
	case CONTROL:
		control(i2c, value);
		break;
	case SEND_COUNT:
		send_bytes(i2c, MIN(value, BUFFER_SIZE));
		break;
	case READ_COUNT:
		read_bytes(i2c, MIN(value, BUFFER_SIZE));
		break;
	case PENDING:
		i2c->reg[PENDING] &= ~value;
		break;
	default:
		i2c->reg[offset / 4] = value;
	}
	update_irq(i2c);
}

static const MemoryRegionOps i2c_ops = {
	.read = i2c_read,
	.write = i2c_write,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

void i2c_controller_init(Board *b, int index, qemu_irq irq)
{
	I2c *i2c = &b->i2c[index];

	*i2c = (I2c){ .board = b, .irq = irq };
	i2c->wire_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, update_irq, i2c);
	board_map(b, "i2c", &i2c_ops, i2c, b->soc->i2c[index].base, sizeof(i2c->reg));
}
