// SPDX-License-Identifier: GPL-2.0
/* The general register files, and a stand-in for a pin state that frees the DDC data line. */

#include "qemu/osdep.h"
#include "hdmi.h"

/* RK3399's registers from here to the end of their page hang on a clock of their own. */
#define RK3399_VIDEO_GRF 0x6000
#define RK3399_SOC_CON20 0x6250
#define RK3399_HDMI_FROM_LITTLE_VOP BIT(6)

#define RK3568_VO_CON1 0x364
#define RK3568_DDC_INPUTS (BIT(14) | BIT(15))

/* One register for pinctrl-single, at an address that neither SoC uses. */
#define DDC_PINS_BASE 0xf0000000
#define DDC_PINS_DRIVE_LOW 0
#define DDC_PINS_I2C 1

int grf_hdmi_vop(Board *b)
{
	return !!(b->grf[RK3399_SOC_CON20 / 4] & RK3399_HDMI_FROM_LITTLE_VOP);
}

bool grf_ddc_connected(Board *b)
{
	return b->ddc_pins == DDC_PINS_I2C &&
	       (b->soc->is_rk3399 ||
		(b->grf[RK3568_VO_CON1 / 4] & RK3568_DDC_INPUTS) == RK3568_DDC_INPUTS);
}

static uint64_t grf_read(void *opaque, hwaddr offset, unsigned int size)
{
	Board *b = opaque;

	return b->grf[offset / 4];
}

static void grf_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Board *b = opaque;

	if ((offset & ~0xfff) == RK3399_VIDEO_GRF && !cru_gate_open(b, GATE_VIDEO_GRF)) {
		b->hdmi.unclocked_accesses++;
		return;
	}
	b->grf[offset / 4] = masked_write(b->grf[offset / 4], value);
	board_trace(b, "grf", offset, value);
	supplies_update(b);
}

static const MemoryRegionOps grf_ops = {
	.read = grf_read,
	.write = grf_write,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static uint64_t pmu_grf_read(void *opaque, hwaddr offset, unsigned int size)
{
	Board *b = opaque;

	return b->pmu_grf[offset / 4];
}

static void pmu_grf_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Board *b = opaque;

	b->pmu_grf[offset / 4] = masked_write(b->pmu_grf[offset / 4], value);
	supplies_update(b);
}

static const MemoryRegionOps pmu_grf_ops = {
	.read = pmu_grf_read,
	.write = pmu_grf_write,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static uint64_t pins_read(void *opaque, hwaddr offset, unsigned int size)
{
	Board *b = opaque;

	return b->ddc_pins;
}

static void pins_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Board *b = opaque;

	b->ddc_pins = value;
	board_trace(b, "pins", offset, value);
	if (value == DDC_PINS_DRIVE_LOW)
		b->sink.ddc_wedged = false;
	else
		hdmi_ddc_resume(b);
}

static const MemoryRegionOps pins_ops = {
	.read = pins_read,
	.write = pins_write,
};

void grf_init(Board *b)
{
	b->ddc_pins = DDC_PINS_I2C;
	board_map(b, "grf", &grf_ops, b, b->soc->grf, GRF_SIZE);
	board_map(b, "pmugrf", &pmu_grf_ops, b, b->soc->pmu_grf, sizeof(b->pmu_grf));
	board_map(b, "ddc-pins", &pins_ops, b, DDC_PINS_BASE, 4);
}
