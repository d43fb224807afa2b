// SPDX-License-Identifier: GPL-2.0
/* The PLLs, and the muxes, dividers and gates between them and the display and audio clocks. */

#include "qemu/osdep.h"
#include "hdmi.h"

#define CRYSTAL_HZ (24 * MHZ)
#define PMU CRU_SIZE
#define SELECT(n) (0x100 + 4 * (n))
#define GATE(n, bit) { 0x300 + 4 * (n), bit, 1 }

#define PLL_WORDS 4
#define PLL_FRACTION_WORD 2
#define PLL_MODE_SLOW 0
#define PLL_MODE_NORMAL 1

/* A field of width 0 does not exist, and reads as 0. */
typedef struct {
	uint16_t offset;
	uint8_t shift, width;
} Field;

/* Offsets are from the PLL's first word. */
typedef struct {
	Field fbdiv, refdiv, postdiv1, postdiv2, integer, power_down, lock;
} PllLayout;

typedef enum {
	NO_PLL,
	DISPLAY_PLL,
	CPLL,
	GPLL,
	NPLL,
	VPLL,
	PPLL,
	APLL,
	BPLL,
	DPLL,
	PLL_COUNT
} PllId;

typedef struct {
	uint16_t base;
	Field mode;
	/* As a boot loader leaves it. */
	struct {
		int refdiv, fbdiv, postdiv1, postdiv2;
	} preset;
} Pll;

/* A PLL, a gate, an integer divider, and optionally a fractional divider and another gate. */
typedef struct {
	Field mux;
	PllId parents[4];
	Field gate, divider, use_fraction;
	uint16_t fraction;
	Field fraction_gate, output_gate;
} ClockPath;

struct ClockTree {
	PllLayout layout;
	Pll plls[PLL_COUNT];
	ClockPath paths[CLOCK_COUNT];
	Field gates[GATE_COUNT];
	/* The fractional dividers, which have no room for a write mask. */
	uint16_t fractions[24];
};

#define RK3399_PLL(base, ...)                 \
	{                                     \
		base, { (base) + 0xc, 8, 2 }, \
		{                             \
			__VA_ARGS__           \
		}                             \
	}
#define RK3399_PIXEL(n)                                    \
	{                                                  \
		.mux = { SELECT(49 + n), 8, 2 },           \
		.parents = { DISPLAY_PLL, CPLL, GPLL },    \
		.gate = GATE(10, 12 + n),                  \
		.divider = { SELECT(49 + n), 0, 8 },       \
		.use_fraction = { SELECT(49 + n), 11, 1 }, \
		.fraction = SELECT(106 + n),               \
	}

const ClockTree rk3399_clocks = {
	.layout = {
		.fbdiv = { 0, 0, 12 },
		.refdiv = { 4, 0, 6 },
		.postdiv1 = { 4, 8, 3 },
		.postdiv2 = { 4, 12, 3 },
		.integer = { 12, 3, 1 },
		.power_down = { 12, 0, 1 },
		.lock = { 8, 31, 1 },
	},
	.plls = {
		[APLL] = RK3399_PLL(0x00, 1, 68, 2, 1),
		[BPLL] = RK3399_PLL(0x20, 1, 68, 2, 1),
		[DPLL] = RK3399_PLL(0x40, 1, 100, 3, 1),
		[CPLL] = RK3399_PLL(0x60, 1, 100, 3, 1),
		[GPLL] = RK3399_PLL(0x80, 1, 99, 4, 1),
		[NPLL] = RK3399_PLL(0xa0, 1, 125, 3, 1),
		[DISPLAY_PLL] = RK3399_PLL(0xc0, 1, 99, 4, 1),
		[PPLL] = RK3399_PLL(PMU, 3, 169, 2, 1),
	},
	.paths = {
		[CLOCK_PIXEL0] = RK3399_PIXEL(0),
		[CLOCK_PIXEL1] = RK3399_PIXEL(1),
		[CLOCK_HDMI_REFERENCE] = { .parents = { DISPLAY_PLL } },
		[CLOCK_I2S] = {
			.mux = { SELECT(30), 7, 1 },
			.parents = { CPLL, GPLL },
			.gate = GATE(8, 9),
			.divider = { SELECT(30), 0, 7 },
			.use_fraction = { SELECT(30), 8, 2 },
			.fraction = SELECT(98),
			.fraction_gate = GATE(8, 10),
			.output_gate = GATE(8, 11),
		},
	},
	.gates = {
		[GATE_HDMI_BUS] = GATE(29, 6),
		[GATE_HDMI_SFR] = GATE(11, 6),
		[GATE_HDMI_CEC] = GATE(11, 7),
		[GATE_VIDEO_GRF] = GATE(29, 12),
	},
	.fractions = { SELECT(96), SELECT(97), SELECT(98), SELECT(99), SELECT(100), SELECT(101),
		       SELECT(102), SELECT(103), SELECT(105), SELECT(106), SELECT(107), PMU + 0x98,
		       PMU + 0x9c },
};

#define RK3568_PIXEL(n)                                       \
	{                                                     \
		.mux = { SELECT(39 + n), 10, 2 },             \
		.parents = { DISPLAY_PLL, VPLL, GPLL, CPLL }, \
		.gate = GATE(20, 10 + n),                     \
		.divider = { SELECT(39 + n), 0, 8 },          \
	}

const ClockTree rk3568_clocks = {
	.layout = {
		.fbdiv = { 0, 0, 12 },
		.postdiv1 = { 0, 12, 3 },
		.refdiv = { 4, 0, 6 },
		.postdiv2 = { 4, 6, 3 },
		.integer = { 4, 12, 1 },
		.power_down = { 4, 13, 1 },
		.lock = { 4, 10, 1 },
	},
	.plls = {
		[APLL] = { 0x00, { 0xc0, 0, 2 }, { 1, 68, 2, 1 } },
		[DPLL] = { 0x20, { 0xc0, 2, 2 }, { 1, 65, 2, 1 } },
		[GPLL] = { 0x40, { 0xc0, 6, 2 }, { 1, 99, 2, 1 } },
		[CPLL] = { 0x60, { 0xc0, 4, 2 }, { 3, 250, 2, 1 } },
		[NPLL] = { 0x80, { 0xc0, 10, 2 }, { 1, 100, 2, 1 } },
		[VPLL] = { 0xa0, { 0xc0, 12, 2 }, { 1, 125, 6, 1 } },
		[PPLL] = { PMU, { PMU + 0x80, 0, 2 }, { 1, 100, 3, 4 } },
		[DISPLAY_PLL] = { PMU + 0x40, { PMU + 0x80, 2, 2 }, { 1, 99, 4, 1 } },
	},
	.paths = {
		[CLOCK_PIXEL0] = RK3568_PIXEL(0),
		[CLOCK_PIXEL1] = RK3568_PIXEL(1),
		[CLOCK_PIXEL2] = RK3568_PIXEL(2),
		/* The choice between HPLL and half of it is a divider of one bit. */
		[CLOCK_HDMI_REFERENCE] = {
			.parents = { DISPLAY_PLL },
			.divider = { PMU + SELECT(8), 7, 1 },
		},
		[CLOCK_I2S] = {
			.mux = { SELECT(11), 8, 2 },
			.parents = { GPLL, CPLL, NPLL },
			.gate = GATE(6, 0),
			.divider = { SELECT(11), 0, 7 },
			.use_fraction = { SELECT(11), 10, 2 },
			.fraction = SELECT(12),
			.fraction_gate = GATE(6, 1),
			.output_gate = GATE(6, 2),
		},
	},
	.gates = {
		[GATE_HDMI_BUS] = GATE(21, 3),
		[GATE_HDMI_SFR] = GATE(21, 4),
		[GATE_HDMI_CEC] = GATE(21, 5),
	},
	.fractions = { SELECT(12), SELECT(14), SELECT(16), SELECT(18), SELECT(20), SELECT(22),
		       SELECT(24), SELECT(26), SELECT(53), SELECT(55), SELECT(57), SELECT(59),
		       SELECT(61), SELECT(63), SELECT(65), SELECT(67), SELECT(69), SELECT(84),
		       PMU + SELECT(1), PMU + SELECT(5) },
};

static uint32_t get(Board *b, int base, Field field)
{
	return field.width ?
		       extract32(b->cru[(base + field.offset) / 4], field.shift, field.width) :
		       0;
}

static void set(Board *b, int base, Field field, uint32_t value)
{
	uint32_t *word = &b->cru[(base + field.offset) / 4];

	*word = deposit32(*word, field.shift, field.width, value);
}

static uint64_t vco_hz(Board *b, const Pll *pll)
{
	const PllLayout *layout = &b->soc->clocks->layout;
	uint64_t factor = (uint64_t)get(b, pll->base, layout->fbdiv) << 24;
	uint32_t refdiv = get(b, pll->base, layout->refdiv);

	if (!get(b, pll->base, layout->integer))
		factor += b->cru[pll->base / 4 + PLL_FRACTION_WORD] & 0xffffff;
	return refdiv ? CRYSTAL_HZ * factor / refdiv >> 24 : 0;
}

/*
 * Rockchip keeps the VCO between 800 and 2000 MHz for rates that it computes, and never above 3200.
 * Linux's tables have a few integer settings beyond that, which boards are known to run at.
 */
static bool vco_is_allowed(uint64_t hz, bool integer)
{
	static const int proven_mhz[] = { 384, 540, 576, 648, 666, 3600, 4680 };

	for (int i = 0; integer && i < ARRAY_SIZE(proven_mhz); i++)
		if (hz == proven_mhz[i] * MHZ)
			return true;
	return hz >= 800 * MHZ && hz <= (integer ? 3200 : 2000) * MHZ;
}

static bool is_locked(Board *b, PllId id)
{
	const PllLayout *layout = &b->soc->clocks->layout;
	const Pll *pll = &b->soc->clocks->plls[id];

	if (get(b, pll->base, layout->power_down) || !get(b, pll->base, layout->postdiv1) ||
	    !get(b, pll->base, layout->postdiv2))
		return false;
	return id != DISPLAY_PLL ||
	       vco_is_allowed(vco_hz(b, pll), get(b, pll->base, layout->integer));
}

/*
 * Rockchip's low-jitter settings all compare at the crystal's own rate. The integer ones in Linux's
 * tables that do not are known to work on boards.
 */
bool cru_display_pll_is_quiet(Board *b)
{
	static const struct {
		int refdiv, fbdiv;
	} proven[] = { { 2, 45 },  { 2, 99 },  { 2, 161 }, { 3, 119 },
		       { 4, 111 }, { 4, 315 }, { 6, 250 }, { 8, 711 } };
	const PllLayout *layout = &b->soc->clocks->layout;
	int base = b->soc->clocks->plls[DISPLAY_PLL].base;
	int refdiv = get(b, base, layout->refdiv);

	for (int i = 0; get(b, base, layout->integer) && i < ARRAY_SIZE(proven); i++)
		if (refdiv == proven[i].refdiv && get(b, base, layout->fbdiv) == proven[i].fbdiv)
			return true;
	return refdiv == 1;
}

static uint64_t pll_rate(Board *b, PllId id)
{
	const PllLayout *layout = &b->soc->clocks->layout;
	const Pll *pll = &b->soc->clocks->plls[id];

	if (id == NO_PLL)
		return 0;
	if (get(b, 0, pll->mode) == PLL_MODE_SLOW)
		return CRYSTAL_HZ;
	if (get(b, 0, pll->mode) != PLL_MODE_NORMAL || !is_locked(b, id))
		return 0;
	return vco_hz(b, pll) / get(b, pll->base, layout->postdiv1) /
	       get(b, pll->base, layout->postdiv2);
}

uint64_t cru_rate(Board *b, ClockId clock)
{
	const ClockPath *path = &b->soc->clocks->paths[clock];
	uint64_t hz = pll_rate(b, path->parents[get(b, 0, path->mux)]);
	uint32_t numerator = b->cru[path->fraction / 4] >> 16;
	uint32_t denominator = b->cru[path->fraction / 4] & 0xffff;

	if (get(b, 0, path->gate) || get(b, 0, path->output_gate))
		return 0;
	hz /= get(b, 0, path->divider) + 1;
	switch (get(b, 0, path->use_fraction)) {
	case 0:
		return hz;
	case 1:
		return denominator && !get(b, 0, path->fraction_gate) ?
			       hz * numerator / denominator :
			       0;
	case 3:
		return CRYSTAL_HZ / 2;
	default: /* an input pin */
		return 0;
	}
}

bool cru_gate_open(Board *b, GateId gate)
{
	return !get(b, 0, b->soc->clocks->gates[gate]);
}

static bool pll_exists(const Pll *pll)
{
	return pll->mode.width;
}

static void update_locks(Board *b)
{
	const ClockTree *tree = b->soc->clocks;

	for (PllId id = 0; id < PLL_COUNT; id++)
		if (pll_exists(&tree->plls[id]))
			set(b, tree->plls[id].base, tree->layout.lock, is_locked(b, id));
}

static bool is_fraction(const ClockTree *tree, int offset)
{
	for (PllId id = 0; id < PLL_COUNT; id++)
		if (pll_exists(&tree->plls[id]) &&
		    offset == tree->plls[id].base + 4 * PLL_FRACTION_WORD)
			return true;
	for (const uint16_t *fraction = tree->fractions; *fraction; fraction++)
		if (offset == *fraction)
			return true;
	return false;
}

static bool writes_field(Field field, int offset, uint32_t value)
{
	return field.width && field.offset == offset &&
	       extract32(value >> 16, field.shift, field.width);
}

static bool concerns_display(const ClockTree *tree, int offset, uint32_t value)
{
	const Pll *pll = &tree->plls[DISPLAY_PLL];

	if (offset >= pll->base && offset < pll->base + 4 * PLL_WORDS)
		return true;
	for (ClockId clock = 0; clock <= CLOCK_HDMI_REFERENCE; clock++) {
		const ClockPath *path = &tree->paths[clock];

		if (writes_field(path->mux, offset, value) ||
		    writes_field(path->gate, offset, value) ||
		    writes_field(path->divider, offset, value) ||
		    writes_field(path->use_fraction, offset, value) ||
		    (path->fraction && path->fraction == offset))
			return true;
	}
	for (GateId gate = 0; gate < GATE_COUNT; gate++)
		if (writes_field(tree->gates[gate], offset, value))
			return true;
	return writes_field(pll->mode, offset, value);
}

/* One of the two register blocks. */
typedef struct {
	Board *board;
	int start;
} Block;

static uint64_t cru_read(void *opaque, hwaddr offset, unsigned int size)
{
	Block *block = opaque;

	return block->board->cru[(block->start + offset) / 4];
}

static void cru_write(void *opaque, hwaddr block_offset, uint64_t value, unsigned int size)
{
	Block *block = opaque;
	Board *b = block->board;
	int offset = block->start + block_offset;
	uint32_t *word = &b->cru[offset / 4];

	*word = is_fraction(b->soc->clocks, offset) ? value : masked_write(*word, value);
	if (concerns_display(b->soc->clocks, offset, value))
		board_trace(b, block->start ? "pmucru" : "cru", block_offset, value);
	update_locks(b);
	ports_update(b);
	hdmi_update_irq(b);
}

static const MemoryRegionOps cru_ops = {
	.read = cru_read,
	.write = cru_write,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

QDict *cru_describe(Board *b)
{
	QDict *dict = qdict_new();
	QList *pixels = qlist_new();

	for (int i = 0; i < vop_kind(b)->ports; i++)
		qlist_append_int(pixels, cru_rate(b, CLOCK_PIXEL0 + i));
	qdict_put(dict, "pixel_hz", pixels);
	qdict_put_int(dict, "vco_hz", vco_hz(b, &b->soc->clocks->plls[DISPLAY_PLL]));
	qdict_put_bool(dict, "locked", is_locked(b, DISPLAY_PLL));
	qdict_put_int(dict, "reference_hz", cru_rate(b, CLOCK_HDMI_REFERENCE));
	qdict_put_bool(dict, "iahb", cru_gate_open(b, GATE_HDMI_BUS));
	qdict_put_bool(dict, "isfr", cru_gate_open(b, GATE_HDMI_SFR));
	qdict_put_bool(dict, "cec", cru_gate_open(b, GATE_HDMI_CEC));
	return dict;
}

void cru_init(Board *b)
{
	const ClockTree *tree = b->soc->clocks;
	Block *blocks = g_new(Block, 2);

	for (const Pll *pll = tree->plls; pll < tree->plls + PLL_COUNT; pll++) {
		if (!pll_exists(pll))
			continue;
		set(b, pll->base, tree->layout.refdiv, pll->preset.refdiv);
		set(b, pll->base, tree->layout.fbdiv, pll->preset.fbdiv);
		set(b, pll->base, tree->layout.postdiv1, pll->preset.postdiv1);
		set(b, pll->base, tree->layout.postdiv2, pll->preset.postdiv2);
		set(b, pll->base, tree->layout.integer, 1);
		set(b, 0, pll->mode, PLL_MODE_NORMAL);
	}
	update_locks(b);

	blocks[0] = (Block){ b, 0 };
	blocks[1] = (Block){ b, PMU };
	board_map(b, "cru", &cru_ops, &blocks[0], b->soc->cru, CRU_SIZE);
	board_map(b, "pmucru", &cru_ops, &blocks[1], b->soc->pmu_cru, CRU_SIZE);
}
