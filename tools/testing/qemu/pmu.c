// SPDX-License-Identifier: GPL-2.0
/*
 * The power management unit: power domains, and the requests that idle their ports on the bus.
 * Every request is granted at once. All domains are on after reset.
 */

#include "qemu/osdep.h"
#include "hdmi.h"

/* A bit in the power or the idle registers. A list of them ends with a NULL name. */
typedef struct {
	const char *name;
	int bit;
} Domain;

typedef struct {
	int power_down, power_status, idle_request, idle_status, idle_acknowledge;
	/* For each unit, from the innermost outwards. */
	struct {
		Domain power[3], bus[3];
	} units[UNIT_COUNT];
} PmuLayout;

static const PmuLayout rk3399_pmu = {
	.power_down = 0x14,
	.power_status = 0x18,
	.idle_request = 0x60,
	.idle_status = 0x64,
	.idle_acknowledge = 0x68,
	.units = {
		[UNIT_VOP0] = { { { "vo", 20 }, { "vio", 14 } }, { { "vopb", 7 }, { "vio", 17 } } },
		[UNIT_VOP1] = { { { "vo", 20 }, { "vio", 14 } }, { { "vopl", 8 }, { "vio", 17 } } },
		[UNIT_HDMI] = { { { "hdcp", 24 }, { "vio", 14 } }, { { "hdcp", 11 }, { "vio", 17 } } },
		[UNIT_I2S] = { { { "sdioaudio", 31 } }, { { "sdioaudio", 29 } } },
	},
};

static const PmuLayout rk3568_pmu = {
	.power_down = 0xa0,
	.power_status = 0x98,
	.idle_request = 0x50,
	.idle_status = 0x68,
	.idle_acknowledge = 0x60,
	.units = {
		[UNIT_VOP0] = { { { "vo", 7 } }, { { "vo", 4 } } },
		[UNIT_HDMI] = { { { "vo", 7 } }, { { "vo", 4 } } },
	},
};

static const PmuLayout *layout_of(Board *b)
{
	return b->soc->is_rk3399 ? &rk3399_pmu : &rk3568_pmu;
}

static const char *first_set(const Domain *domain, uint32_t bits)
{
	for (; domain->name; domain++)
		if (bits & BIT(domain->bit))
			return domain->name;
	return NULL;
}

/* Returns the name of a domain around the unit that is off, or NULL. */
static const char *dark_domain(Board *b, UnitId unit)
{
	const PmuLayout *at = layout_of(b);

	return first_set(at->units[unit].power, b->pmu[at->power_down / 4]);
}

/* Returns the name of an idle port between the unit and the bus, or NULL. */
static const char *idle_port(Board *b, UnitId unit)
{
	const PmuLayout *at = layout_of(b);

	return first_set(at->units[unit].bus, b->pmu[at->idle_request / 4]);
}

/* Returns whether an access to the unit's registers arrives, and counts it otherwise. */
bool pmu_admits(Board *b, UnitId unit)
{
	if (!dark_domain(b, unit) && !idle_port(b, unit))
		return true;
	b->hdmi.unclocked_accesses++;
	return false;
}

bool pmu_powers_picture(Board *b, Signal *signal)
{
	UnitId vop = UNIT_VOP0 + (b->soc->is_rk3399 ? grf_hdmi_vop(b) : 0);
	const char *name;

	if ((name = dark_domain(b, UNIT_HDMI)))
		return no_signal(signal, "domain-off", "the controller's domain %s is off", name);
	if ((name = dark_domain(b, vop)))
		return no_signal(signal, "domain-off", "the VOP's domain %s is off", name);
	if ((name = idle_port(b, vop)))
		return no_signal(signal, "bus-idle", "the VOP's way to memory is idle at %s", name);
	return true;
}

static void lose_power(Board *b, UnitId unit)
{
	/* Rockchip idles a port first, as the bus would wait for ever for what is under way. */
	if (!idle_port(b, unit))
		b->hdmi.unclocked_accesses++;
	if (unit == UNIT_HDMI) {
		hdmi_reset(b);
	} else if (unit == UNIT_I2S) {
		i2s_reset(b);
	} else {
		vop_kind(b)->reset(b, unit - UNIT_VOP0);
		iommu_reset(b, unit - UNIT_VOP0);
	}
}

static uint64_t pmu_read(void *opaque, hwaddr offset, unsigned int size)
{
	Board *b = opaque;
	const PmuLayout *at = layout_of(b);

	if (offset == at->power_status)
		offset = at->power_down;
	else if (offset == at->idle_status || offset == at->idle_acknowledge)
		offset = at->idle_request;
	return b->pmu[offset / 4];
}

static void pmu_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Board *b = opaque;
	bool was_on[UNIT_COUNT];

	for (UnitId unit = 0; unit < UNIT_COUNT; unit++)
		was_on[unit] = !dark_domain(b, unit);
	b->pmu[offset / 4] = b->soc->is_rk3399 ? value : masked_write(b->pmu[offset / 4], value);
	board_trace(b, "pmu", offset, value);
	for (UnitId unit = 0; unit < UNIT_COUNT; unit++)
		if (was_on[unit] && dark_domain(b, unit))
			lose_power(b, unit);
}

static const MemoryRegionOps pmu_ops = {
	.read = pmu_read,
	.write = pmu_write,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

void power_domains_init(Board *b)
{
	board_map(b, "pmu", &pmu_ops, b, b->soc->pmu, sizeof(b->pmu));
}
