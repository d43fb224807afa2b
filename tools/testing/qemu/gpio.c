// SPDX-License-Identifier: GPL-2.0
/* The GPIO banks. Nothing on the board drives an input: each reads high, and never interrupts. */

#include "qemu/osdep.h"
#include "board.h"

#define RK3568_VERSION_REGISTER 0x78
#define RK3568_VERSION 0x01000c2b

typedef struct {
	int data, direction, input;
} GpioLayout;

static const GpioLayout *layout_of(Board *b)
{
	static const GpioLayout rk3399_gpio = { 0x00, 0x04, 0x50 };
	static const GpioLayout rk3568_gpio = { 0x00, 0x08, 0x70 };

	return b->soc->is_rk3399 ? &rk3399_gpio : &rk3568_gpio;
}

/* RK3568 spreads the 32 bits over two registers, to make room for write masks. */
static uint32_t bits_at(const Gpio *gpio, int offset)
{
	const uint32_t *reg = &gpio->reg[offset / 4];

	return gpio->board->soc->is_rk3399 ? reg[0] : reg[1] << 16 | reg[0];
}

bool gpio_drives(Board *b, int pad, bool level)
{
	const Gpio *gpio = &b->gpio[pad / PADS_PER_BANK];
	int bit = pad % PADS_PER_BANK;

	return pad_is_gpio(b, pad) && extract32(bits_at(gpio, layout_of(b)->direction), bit, 1) &&
	       extract32(bits_at(gpio, layout_of(b)->data), bit, 1) == level;
}

static uint64_t gpio_read(void *opaque, hwaddr offset, unsigned int size)
{
	Gpio *gpio = opaque;
	const GpioLayout *at = layout_of(gpio->board);

	if (offset == at->input)
		return bits_at(gpio, at->data) | ~bits_at(gpio, at->direction);
	if (offset == RK3568_VERSION_REGISTER)
		return gpio->board->soc->is_rk3399 ? 0 : RK3568_VERSION;
	return gpio->reg[offset / 4];
}

static void gpio_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Gpio *gpio = opaque;
	uint32_t *reg = &gpio->reg[offset / 4];

	*reg = gpio->board->soc->is_rk3399 ? value : masked_write(*reg, value);
	supplies_update(gpio->board);
}

static const MemoryRegionOps gpio_ops = {
	.read = gpio_read,
	.write = gpio_write,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

void gpio_init(Board *b)
{
	for (int i = 0; i < GPIO_BANKS; i++) {
		b->gpio[i].board = b;
		board_map(b, "gpio", &gpio_ops, &b->gpio[i], b->soc->gpio[i],
			  sizeof(b->gpio[i].reg));
	}
}
