// SPDX-License-Identifier: GPL-2.0
/* The HDMI 2.0 transmit PHY, the I2C master that configures it, and HPD and RX sense. */

#include "qemu/osdep.h"
#include "hdmi.h"

enum {
	CONFIG = 0x3000,
	TEST,
	STATUS = 0x3004,
	INTERRUPT,
	MASK,
	POLARITY,
	I2C_TARGET = 0x3020,
	I2C_REGISTER,
	I2C_OUT,
	I2C_IN = 0x3024,
	I2C_OPERATION = 0x3026,
	I2C_INTERRUPT_MASKS,
};

#define CONFIG_OTHER_INTERFACE BIT(0)
#define CONFIG_DATA_ENABLE_HIGH BIT(1)
#define CONFIG_TX_POWER BIT(3)
#define CONFIG_POWER_DOWN BIT(4)
#define CONFIG_AWAKE BIT(5)

#define STATUS_LOCK BIT(0)
#define STATUS_HPD BIT(1)
#define STATUS_RX_SENSE 0xf0

#define I2C_ADDRESS 0x69
#define I2C_READ BIT(0)
#define I2C_WRITE BIT(4)

/* The PHY's own registers. */
enum {
	PLL_DIVIDERS = 0x06,
	SYMBOL_DRIVE = 0x09,
	LEVEL = 0x0e,
	PLL_GAIN = 0x15,
	TERMINATION = 0x19
};

/* In Rockchip's tables for RGB, PLL_DIVIDERS has these bits just where the clock is a fortieth. */
#define DIVIDERS_CLOCK_BY_40 0x1800

/* HDMI 1.4, section 4.2.3, lets a clock be off by this much. */
#define CLOCK_PERMILLE 5

/*
 * Rockchip's settings, each good from the previous row's rate up to its own. The PLL's go by the
 * pixel clock, the line driver's by the TMDS character rate. A row of zeros ends a list.
 */
typedef struct {
	uint32_t max_khz;
	uint16_t value[3];
} Setting;

static const Setting pll_8_bits[] = {
	{ 46000, { 0x00b3, 0 } },  { 92000, { 0x0072, 1 } },  { 184000, { 0x0051, 2 } },
	{ 340000, { 0x0040, 3 } }, { 600000, { 0x1a40, 3 } }, {},
};

static const Setting pll_10_bits[] = {
	{ 36800, { 0x2153, 0 } },  { 73600, { 0x2142, 1 } },  { 147200, { 0x2145, 2 } },
	{ 272000, { 0x214c, 3 } }, { 600000, { 0x3b4c, 3 } }, {},
};

static const Setting pll_420_8_bits[] = {
	{ 92000, { 0x00b7, 0 } },
	{ 184000, { 0x0073, 1 } },
	{ 340000, { 0x0052, 3 } },
	{ 600000, { 0x0041, 3 } },
	{},
};

static const Setting pll_420_10_bits[] = {
	{ 30666, { 0x2157, 0 } },  { 92000, { 0x2143, 1 } },  { 184000, { 0x2146, 2 } },
	{ 340000, { 0x214d, 3 } }, { 600000, { 0x3b4d, 3 } }, {},
};

static const Setting line_driver[] = {
	{ 74250, { 0x8009, 4, 0x272 } },
	{ 165000, { 0x802b, 4, 0x209 } },
	{ 297000, { 0x8039, 5, 0x28d } },
	{ 594000, { 0x8039, 0, 0x19d } },
	{},
};

static bool suits(const Setting *row, uint64_t hz, uint16_t first, uint16_t second, uint16_t third)
{
	for (uint64_t min_khz = 0; row->max_khz; min_khz = row++->max_khz)
		if (row->value[0] == first && row->value[1] == second && row->value[2] == third)
			return hz >= min_khz * (1000 - CLOCK_PERMILLE) &&
			       hz <= (uint64_t)row->max_khz * (1000 + CLOCK_PERMILLE);
	return false;
}

static bool in_reset(Board *b)
{
	return b->hdmi.reg[PHY_RESET] & 1;
}

static bool is_powered(Board *b)
{
	uint8_t config = b->hdmi.reg[CONFIG] & (CONFIG_TX_POWER | CONFIG_POWER_DOWN | CONFIG_AWAKE);

	return config == (CONFIG_TX_POWER | CONFIG_AWAKE) && !in_reset(b) &&
	       !b->hdmi.phy_unsupplied;
}

static bool is_locked(Board *b)
{
	return is_powered(b) && !b->hdmi.phy_never_locks && b->hdmi.phy[PLL_DIVIDERS] &&
	       cru_rate(b, CLOCK_HDMI_REFERENCE);
}

/* An interrupt lasts while a line equals its polarity, so clearing alone does not end it. */
void hdmi_phy_update(Board *b)
{
	uint8_t *reg = b->hdmi.reg;
	uint8_t active;

	reg[STATUS] = (is_locked(b) ? STATUS_LOCK : 0) | (sink_hpd(&b->sink) ? STATUS_HPD : 0) |
		      (sink_rx_sense(&b->sink) ? STATUS_RX_SENSE : 0);
	active = ~(reg[STATUS] ^ reg[POLARITY]) & ~reg[MASK];
	reg[INTERRUPT] = active & (STATUS_LOCK | STATUS_HPD | STATUS_RX_SENSE);
	/* The interrupt handler has the same lines in another order. */
	reg[IH_PHY] |= (active & STATUS_HPD) >> 1 | (active & STATUS_LOCK) << 1 |
		       (active & STATUS_RX_SENSE) >> 2;
}

static void run_i2c(Board *b, uint8_t operation)
{
	uint8_t *reg = b->hdmi.reg;
	uint16_t *target = &b->hdmi.phy[reg[I2C_REGISTER]];
	bool answers = reg[I2C_TARGET] == I2C_ADDRESS && !in_reset(b) && !b->hdmi.phy_unsupplied;

	if (!(operation & (I2C_READ | I2C_WRITE)) || !cru_gate_open(b, GATE_HDMI_SFR))
		return;
	if (answers && operation & I2C_WRITE) {
		*target = lduw_be_p(&reg[I2C_OUT]);
		board_trace(b, "phy", reg[I2C_REGISTER], *target);
	} else if (answers) {
		stw_be_p(&reg[I2C_IN], *target);
	}
	hdmi_finish_i2c(b, IH_PHY_I2C, I2C_INTERRUPT_MASKS, answers);
}

void hdmi_phy_written(Board *b, int address)
{
	uint8_t *reg = b->hdmi.reg;

	if (address == CONFIG || address == TEST) {
		board_trace(b, "hdmi", address, reg[address]);
	} else if (address == I2C_OPERATION) {
		run_i2c(b, reg[address]);
		reg[address] = 0;
	} else if (address == PHY_RESET && in_reset(b)) {
		memset(b->hdmi.phy, 0, sizeof(b->hdmi.phy));
	}
}

static const Setting *pll_settings(const Signal *signal)
{
	bool deep = signal->bits > 8 && signal->format != FORMAT_YCBCR422;

	if (signal->format == FORMAT_YCBCR420)
		return deep ? pll_420_10_bits : pll_420_8_bits;
	return deep ? pll_10_bits : pll_8_bits;
}

bool hdmi_phy_transmits(Board *b, Signal *signal)
{
	uint64_t reference_hz = cru_rate(b, CLOCK_HDMI_REFERENCE);
	uint64_t pixel_hz = signal->video.clock_hz;
	uint8_t config = b->hdmi.reg[CONFIG];
	const uint16_t *phy = b->hdmi.phy;

	if (!is_powered(b))
		return no_signal(signal, "phy-off", "its configuration is %#04x%s", config,
				 in_reset(b) ? ", in reset" : "");
	if (!is_locked(b))
		return no_signal(signal, "phy-unlocked", "its reference is %" PRIu64 " Hz",
				 reference_hz);
	if (!within_permille(reference_hz, pixel_hz, CLOCK_PERMILLE))
		return no_signal(signal, "pixel-clock",
				 "the VOP runs at %" PRIu64 " Hz, the PHY at %" PRIu64, pixel_hz,
				 reference_hz);
	if (!cru_display_pll_is_quiet(b))
		return no_signal(signal, "jitter", "the display PLL divides its reference");
	if (config & CONFIG_OTHER_INTERFACE || !(config & CONFIG_DATA_ENABLE_HIGH))
		return no_signal(signal, "phy-settings", "its input is set up wrongly: %#04x",
				 config);
	if (!suits(pll_settings(signal), pixel_hz, phy[PLL_DIVIDERS], phy[PLL_GAIN], 0))
		return no_signal(signal, "phy-settings",
				 "PLL setting %#06x, %d does not suit %d bits at %" PRIu64 " Hz",
				 phy[PLL_DIVIDERS], phy[PLL_GAIN], signal->bits, pixel_hz);
	if (!!(phy[PLL_DIVIDERS] & DIVIDERS_CLOCK_BY_40) != (signal->tmds_hz > MAX_PLAIN_TMDS_HZ))
		return no_signal(signal, "clock-ratio",
				 "PLL setting %#06x has the wrong one for %" PRIu64 " Hz",
				 phy[PLL_DIVIDERS], signal->tmds_hz);
	if (!suits(line_driver, signal->tmds_hz, phy[SYMBOL_DRIVE], phy[TERMINATION], phy[LEVEL]))
		return no_signal(signal, "phy-settings",
				 "drive %#06x, %d, %#06x does not suit %" PRIu64 " Hz",
				 phy[SYMBOL_DRIVE], phy[TERMINATION], phy[LEVEL], signal->tmds_hz);
	return true;
}
