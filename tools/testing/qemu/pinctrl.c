// SPDX-License-Identifier: GPL-2.0
/* The pin multiplexer, whose registers are in the two GRFs. Pulls and drive are not modelled. */

#include "qemu/osdep.h"
#include "board.h"

#define PAD(bank, group, pin) (PADS_PER_BANK * (bank) + 8 * ((group) - 'A') + (pin))
#define MUX_GPIO 0

/* Where a unit's lines can come out. A row of zeros ends a list. */
typedef struct {
	int function, mux;
	/* The clock and the data of an I2C bus. CEC's one pad stands twice. */
	int pads[2];
	/* For a unit with two sets of pads, the bit in the GRF that chooses, and its value. */
	struct {
		int offset, bit, value;
	} route;
} Outlet;

static const Outlet rk3399_outlets[] = {
	{ FUNCTION_I2C(0), 2, { PAD(1, 'C', 0), PAD(1, 'B', 7) } },
	{ FUNCTION_I2C(1), 1, { PAD(4, 'A', 2), PAD(4, 'A', 1) } },
	{ FUNCTION_I2C(2), 2, { PAD(2, 'A', 1), PAD(2, 'A', 0) } },
	{ FUNCTION_I2C(3), 1, { PAD(4, 'C', 1), PAD(4, 'C', 0) } },
	{ FUNCTION_I2C(4), 1, { PAD(1, 'B', 4), PAD(1, 'B', 3) } },
	{ FUNCTION_I2C(5), 2, { PAD(3, 'B', 3), PAD(3, 'B', 2) } },
	{ FUNCTION_I2C(6), 2, { PAD(2, 'B', 2), PAD(2, 'B', 1) } },
	{ FUNCTION_I2C(7), 2, { PAD(2, 'B', 0), PAD(2, 'A', 7) } },
	{ FUNCTION_I2C(8), 1, { PAD(1, 'C', 5), PAD(1, 'C', 4) } },
	{ FUNCTION_DDC, 3, { PAD(4, 'C', 1), PAD(4, 'C', 0) } },
	{ FUNCTION_CEC, 1, { PAD(4, 'C', 7), PAD(4, 'C', 7) } },
	{},
};

static const Outlet rk3568_outlets[] = {
	{ FUNCTION_I2C(0), 1, { PAD(0, 'B', 1), PAD(0, 'B', 2) } },
	{ FUNCTION_I2C(1), 1, { PAD(0, 'B', 3), PAD(0, 'B', 4) } },
	{ FUNCTION_I2C(2), 1, { PAD(0, 'B', 5), PAD(0, 'B', 6) }, { 0x300, 14, 0 } },
	{ FUNCTION_I2C(2), 1, { PAD(4, 'B', 5), PAD(4, 'B', 4) }, { 0x300, 14, 1 } },
	{ FUNCTION_I2C(3), 1, { PAD(1, 'A', 1), PAD(1, 'A', 0) }, { 0x304, 0, 0 } },
	{ FUNCTION_I2C(3), 4, { PAD(3, 'B', 5), PAD(3, 'B', 6) }, { 0x304, 0, 1 } },
	{ FUNCTION_I2C(4), 1, { PAD(4, 'B', 3), PAD(4, 'B', 2) }, { 0x304, 2, 0 } },
	{ FUNCTION_I2C(4), 2, { PAD(2, 'B', 2), PAD(2, 'B', 1) }, { 0x304, 2, 1 } },
	{ FUNCTION_I2C(5), 4, { PAD(3, 'B', 3), PAD(3, 'B', 4) }, { 0x304, 4, 0 } },
	{ FUNCTION_I2C(5), 2, { PAD(4, 'C', 7), PAD(4, 'D', 0) }, { 0x304, 4, 1 } },
	{ FUNCTION_DDC, 1, { PAD(4, 'C', 7), PAD(4, 'D', 0) } },
	{ FUNCTION_CEC, 1, { PAD(4, 'D', 1), PAD(4, 'D', 1) }, { 0x300, 10, 0 } },
	{ FUNCTION_CEC, 1, { PAD(0, 'C', 7), PAD(0, 'C', 7) }, { 0x300, 10, 1 } },
	{},
};

/* The first banks are in the power management unit's GRF. A register holds 16 bits of fields. */
static int mux_of(Board *b, int pad)
{
	int width = b->soc->is_rk3399 ? 2 : 4;
	int pmu_pads = (b->soc->is_rk3399 ? 2 : 1) * PADS_PER_BANK;
	const uint32_t *reg = b->pmu_grf;

	if (pad >= pmu_pads) {
		reg = &b->grf[b->soc->is_rk3399 ? 0xe000 / 4 : 0];
		pad -= pmu_pads;
	}
	return extract32(reg[pad * width / 16], pad * width % 16, width);
}

bool pad_is_gpio(Board *b, int pad)
{
	return mux_of(b, pad) == MUX_GPIO;
}

static bool is_chosen(Board *b, const Outlet *outlet)
{
	return mux_of(b, outlet->pads[0]) == outlet->mux &&
	       mux_of(b, outlet->pads[1]) == outlet->mux &&
	       (!outlet->route.offset || extract32(b->grf[outlet->route.offset / 4],
						   outlet->route.bit, 1) == outlet->route.value);
}

/* Returns whether all lines of a unit come out at the set of pads to which `pad` belongs. */
bool pad_carries(Board *b, int pad, int function)
{
	const Outlet *outlet = b->soc->is_rk3399 ? rk3399_outlets : rk3568_outlets;

	for (; outlet->mux; outlet++)
		if (outlet->function == function &&
		    (outlet->pads[0] == pad || outlet->pads[1] == pad))
			return is_chosen(b, outlet);
	return false;
}

/* `function` is the controller's own master, or one of the SoC's I2C controllers. */
bool pads_carry_ddc(Board *b, int function)
{
	if (b->ddc_pad != NO_MULTIPLEXER)
		return pad_carries(b, b->ddc_pad, function);
	return function ==
	       (b->sink.ddc_on_i2c ? FUNCTION_I2C(b->soc->usual_ddc_i2c) : FUNCTION_DDC);
}

bool pads_carry_cec(Board *b)
{
	return b->cec_pad == NO_MULTIPLEXER || pad_carries(b, b->cec_pad, FUNCTION_CEC);
}
