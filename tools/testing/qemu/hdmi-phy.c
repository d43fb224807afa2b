// SPDX-License-Identifier: GPL-2.0
/* The HDMI 2.0 transmit PHY, the I2C master that configures it, and HPD and RX sense. */

#include "qemu/osdep.h"
#include "hdmi.h"

enum {
	CONFIG = 0x3000,
	TEST,
	STATUS = PHY_STATUS,
	INTERRUPT,
	MASK,
	POLARITY,
	I2C_TARGET = 0x3020,
	I2C_REGISTER,
	I2C_OUT,
	I2C_IN = 0x3024,
	I2C_OPERATION = 0x3026,
	I2C_INTERRUPT_MASKS,
	PORT_CHOICE = 0x3034,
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

/* Otherwise the PHY listens to JTAG. */
#define PORT_IS_I2C BIT(4)

/* No driver for real boards looks at the status of a transfer, so it may be any of these. */
enum {
	I2C_STATUS_NORMAL,
	I2C_STATUS_ALSO_ERROR,
	I2C_STATUS_NONE
};

/* No source gives the time. U-Boot needs it to outlast a register access, and Linux allows 4 ms. */
#define LOCK_NS (500 * SCALE_US)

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

/* U-Boot's settings for 8-bit RGB. They give a picture on real boards, but Rockchip has others. */
static const Setting u_boot_pll[] = {
	{ 40000, { 0x00b3, 0 } },  { 65000, { 0x0072, 1 } },
	{ 66000, { 0x013e, 3 } },  { 83500, { 0x0072, 1 } },
	{ 146250, { 0x0051, 2 } }, { 148500, { 0x0051, 3 } },
	{ 340000, { 0x0040, 3 } }, {},
};

static const Setting u_boot_line_driver[] = {
	{ 74250, { 0x8009, 4, 0x272 } },
	{ 148500, { 0x802b, 4, 0x28d } },
	{ 297000, { 0x8039, 5, 0x28d } },
	{ 340000, { 0x8039, 0, 0x19d } },
	{},
};

static bool suits(const Setting *row, uint64_t hz, const uint16_t *value)
{
	for (uint64_t min_khz = 0; row->max_khz; min_khz = row++->max_khz)
		if (!memcmp(row->value, value, sizeof(row->value)) &&
		    hz >= min_khz * (1000 - CLOCK_PERMILLE) &&
		    hz <= (uint64_t)row->max_khz * (1000 + CLOCK_PERMILLE))
			return true;
	return false;
}

static bool works(Signal *signal, const Setting *rockchip, const Setting *u_boot, uint64_t hz,
		  const uint16_t *value)
{
	if (suits(rockchip, hz, value))
		return true;
	if (signal->format != FORMAT_RGB || signal->bits != 8 || !suits(u_boot, hz, value))
		return false;
	add_blemish(&signal->video, "the PHY has U-Boot's settings, not Rockchip's");
	return true;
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
	return is_powered(b) && now_ns() >= b->hdmi.phy_lock_ns && !b->hdmi.phy_never_locks &&
	       b->hdmi.phy[PLL_DIVIDERS] && cru_rate(b, CLOCK_HDMI_REFERENCE);
}

static void follow_power(Board *b)
{
	Hdmi *hdmi = &b->hdmi;

	if (is_powered(b) && !hdmi->phy_powered) {
		hdmi->phy_lock_ns = now_ns() + LOCK_NS;
		hdmi->phy_polled = false;
		timer_mod(hdmi->lock_timer, hdmi->phy_lock_ns);
	}
	hdmi->phy_powered = is_powered(b);
}

/*
 * A busy host can hold the guest up for longer than the PHY takes to lock. U-Boot would then give
 * up, so the first look after power comes never finds a lock.
 */
uint8_t hdmi_phy_read_status(Board *b)
{
	uint8_t hidden = b->hdmi.phy_polled ? 0 : STATUS_LOCK;

	b->hdmi.phy_polled = true;
	hdmi_update_irq(b);
	return b->hdmi.reg[STATUS] & ~hidden;
}

/* An interrupt lasts while a line equals its polarity, so clearing alone does not end it. */
void hdmi_phy_update(Board *b)
{
	uint8_t *reg = b->hdmi.reg;
	uint8_t active;

	follow_power(b);
	reg[STATUS] = (is_locked(b) ? STATUS_LOCK : 0) | (sink_hpd(&b->sink) ? STATUS_HPD : 0) |
		      (sink_rx_sense(&b->sink) ? STATUS_RX_SENSE : 0);
	active = ~(reg[STATUS] ^ reg[POLARITY]) & ~reg[MASK];
	reg[INTERRUPT] = active & (STATUS_LOCK | STATUS_HPD | STATUS_RX_SENSE);
	/* The interrupt handler has the same lines in another order. */
	reg[IH_PHY] |= (active & STATUS_HPD) >> 1 | (active & STATUS_LOCK) << 1 |
		       (active & STATUS_RX_SENSE) >> 2;
	stopwatch_phy(b, reg[STATUS] & STATUS_LOCK);
}

static void run_i2c(Board *b, uint8_t operation)
{
	uint8_t *reg = b->hdmi.reg;
	uint16_t *target = &b->hdmi.phy[reg[I2C_REGISTER]];
	bool answers = reg[I2C_TARGET] == I2C_ADDRESS && reg[PORT_CHOICE] & PORT_IS_I2C &&
		       !in_reset(b) && !b->hdmi.phy_unsupplied;

	if (!(operation & (I2C_READ | I2C_WRITE)) || !cru_gate_open(b, GATE_HDMI_SFR))
		return;
	if (answers && operation & I2C_WRITE) {
		*target = lduw_be_p(&reg[I2C_OUT]);
		board_trace(b, "phy", reg[I2C_REGISTER], *target);
	} else if (answers) {
		stw_be_p(&reg[I2C_IN], *target);
	}
	if (b->hdmi.phy_i2c_status != I2C_STATUS_NONE)
		hdmi_finish_i2c(b, IH_PHY_I2C, I2C_INTERRUPT_MASKS, answers);
	if (b->hdmi.phy_i2c_status == I2C_STATUS_ALSO_ERROR)
		hdmi_finish_i2c(b, IH_PHY_I2C, I2C_INTERRUPT_MASKS, false);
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
	const uint16_t pll[] = { phy[PLL_DIVIDERS], phy[PLL_GAIN], 0 };
	const uint16_t drive[] = { phy[SYMBOL_DRIVE], phy[TERMINATION], phy[LEVEL] };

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
		add_blemish(&signal->video,
			    "the display PLL divides its reference, which adds jitter");
	if (config & CONFIG_OTHER_INTERFACE || !(config & CONFIG_DATA_ENABLE_HIGH))
		return no_signal(signal, "phy-settings", "its input is set up wrongly: %#04x",
				 config);
	if (!works(signal, pll_settings(signal), u_boot_pll, pixel_hz, pll))
		return no_signal(signal, "phy-settings",
				 "PLL setting %#06x, %d does not suit %d bits at %" PRIu64 " Hz",
				 phy[PLL_DIVIDERS], phy[PLL_GAIN], signal->bits, pixel_hz);
	if (!!(phy[PLL_DIVIDERS] & DIVIDERS_CLOCK_BY_40) != (signal->tmds_hz > MAX_PLAIN_TMDS_HZ))
		return no_signal(signal, "clock-ratio",
				 "PLL setting %#06x has the wrong one for %" PRIu64 " Hz",
				 phy[PLL_DIVIDERS], signal->tmds_hz);
	if (!works(signal, line_driver, u_boot_line_driver, signal->tmds_hz, drive))
		return no_signal(signal, "phy-settings",
				 "drive %#06x, %d, %#06x does not suit %" PRIu64 " Hz",
				 phy[SYMBOL_DRIVE], phy[TERMINATION], phy[LEVEL], signal->tmds_hz);
	return true;
}

static void lock_time_is_over(void *opaque)
{
	hdmi_update_irq(opaque);
}

void hdmi_phy_init(Board *b)
{
	b->hdmi.lock_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, lock_time_is_over, b);
}
