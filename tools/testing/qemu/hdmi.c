// SPDX-License-Identifier: GPL-2.0
/* The HDMI transmitter's register file, identity and interrupt handler. */

#include "qemu/osdep.h"
#include "hdmi.h"

#define PRODUCT_ID 2
#define PHY_TYPE 6
#define IH_MUTE_ALL 0x1ff

/* Version 2.11a with HDCP, CEC and I2S, as in both SoCs. */
static const uint8_t identity[] = { 0x21, 0x1a, 0xa0, 0xc1, 0x9f, 0x01, 0xf3, 0x00 };

void hdmi_update_irq(Board *b)
{
	uint8_t *reg = b->hdmi.reg;
	bool level = false;

	hdmi_phy_update(b);
	for (int status = IH_FIRST; status <= IH_LAST; status++)
		level |= reg[status] & ~reg[status + IH_MUTE];
	qemu_set_irq(b->hdmi.irq, level && !(reg[IH_MUTE_ALL] & BIT(0)));
}

/* Both I2C masters have a register that masks "done", and after it one that masks "no answer". */
void hdmi_finish_i2c(Board *b, int status, int masks, bool acknowledged)
{
	uint8_t *reg = b->hdmi.reg;

	if (acknowledged && !(reg[masks] & BIT(2)))
		reg[status] |= I2C_DONE;
	if (!acknowledged && !(reg[masks + 1] & BIT(6)))
		reg[status] |= I2C_ERROR;
	hdmi_update_irq(b);
}

/* Returns the register's number, or -1 if the access does not arrive. */
static int decode(Board *b, hwaddr offset, unsigned int size)
{
	if (!cru_gate_open(b, GATE_HDMI_BUS)) {
		b->hdmi.unclocked_accesses++;
		return -1;
	}
	if (!pmu_admits(b, UNIT_HDMI) || size != b->hdmi.io_width ||
	    offset / size >= HDMI_REGISTERS)
		return -1;
	return offset / size;
}

static uint64_t hdmi_read(void *opaque, hwaddr offset, unsigned int size)
{
	Board *b = opaque;
	int address = decode(b, offset, size);

	if (address == PRODUCT_ID)
		return b->hdmi.product_id;
	if (address == PHY_TYPE)
		return b->hdmi.phy_type;
	if (address == PHY_STATUS)
		return hdmi_phy_read_status(b);
	return address < 0 ? 0 : b->hdmi.reg[address];
}

static void hdmi_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Board *b = opaque;
	int address = decode(b, offset, size);
	uint8_t *reg = b->hdmi.reg;

	if (address < (int)sizeof(identity))
		return;
	if (address >= IH_FIRST && address <= IH_LAST)
		reg[address] &= ~value;
	else if (address != CONTROLLER_RESET)
		reg[address] = value;

	hdmi_audio_written(b, address, value);
	switch (address >> 8) {
	case 0x11:
		hdmi_video_written(b, address);
		break;
	case 0x40:
		board_trace(b, "hdmi", address, value & 0xff);
		QEMU_FALLTHROUGH;
	case 0x30:
		hdmi_phy_written(b, address);
		break;
	case 0x7d:
		hdmi_cec_written(b, address);
		break;
	case 0x7e:
		hdmi_ddc_written(b, address);
		break;
	}
	hdmi_update_irq(b);
}

static const MemoryRegionOps hdmi_ops = {
	.read = hdmi_read,
	.write = hdmi_write,
};

/* Puts the controller and its PHY as they are when power comes. */
void hdmi_reset(Board *b)
{
	Hdmi *hdmi = &b->hdmi;

	hdmi_registers_reset(hdmi->reg);
	memset(hdmi->phy, 0, sizeof(hdmi->phy));
	memset(hdmi->hdr_packet, 0, sizeof(hdmi->hdr_packet));
	memcpy(hdmi->reg, identity, sizeof(identity));
	hdmi->ddc_operation = 0;
	hdmi->ddc_clear_end_ns = 0;
	hdmi->ddc_next_burst = BURST_NOWHERE;
	hdmi->audio_input = 0;
	hdmi->audio_fifo_stale = hdmi->audio_misaligned = false;
	hdmi_update_irq(b);
}

void hdmi_init(Board *b, qemu_irq irq)
{
	b->hdmi.irq = irq;
	b->hdmi.io_width = 4;
	b->hdmi.product_id = identity[PRODUCT_ID];
	b->hdmi.phy_type = identity[PHY_TYPE];
	hdmi_ddc_init(b);
	hdmi_phy_init(b);
	hdmi_cec_init(b);
	hdmi_reset(b);
	board_map(b, "hdmi", &hdmi_ops, b, b->soc->hdmi.base, 4 * HDMI_REGISTERS);
}
