// SPDX-License-Identifier: GPL-2.0
/* The HDMI transmitter's video sampler, colour space converter, packetiser and frame composer. */

#include "qemu/osdep.h"
#include "hdmi.h"

#define SAMPLER_MAPPING 0x200

#define PACKETISER_DEPTH 0x801
#define PACKETISER_STUFFING 0x802
#define STUFFING_DEFAULT_PHASE BIT(5)
#define PACKETISER_REMAP 0x803
#define PACKETISER_CONFIG 0x804
#define CONFIG_SKIPS_REPEATER BIT(2)
#define CONFIG_REPEATS BIT(4)

#define COMPOSER_CONFIG 0x1000
#define COMPOSER_INTERLACED BIT(0)
#define COMPOSER_HDMI BIT(3)
#define COMPOSER_DATA_ENABLE_HIGH BIT(4)
#define COMPOSER_HSYNC_HIGH BIT(5)
#define COMPOSER_VSYNC_HIGH BIT(6)
#define COMPOSER_KEEP_OUT BIT(7)

enum {
	H_ACTIVE = 0x1001,
	H_BLANK = 0x1003,
	V_ACTIVE = 0x1005,
	V_BLANK = 0x1007,
	H_FRONT,
	H_SYNC = 0x100a,
	V_FRONT = 0x100c,
	V_SYNC,
	CONTROL_PERIOD = 0x1011,
	EXTENDED_CONTROL_PERIOD,
	PREAMBLES = 0x1014,
	AVI_BYTE5 = 0x1017,
	AVI_BYTE1 = 0x1019,
	AVI_BYTE2,
	AVI_BYTE3,
	AVI_VIC,
	AVI_BARS,
	VENDOR_OUI0 = 0x1029,
	VENDOR_LENGTH,
	VENDOR_OUI1 = 0x1030,
	SOURCE_NAME = 0x104a,
	HIGH_PRIORITY_TURNS = 0x1073,
	LOW_PRIORITY_TURNS,
	AUTO_PACKETS = 0x10b3,
	AUTO_FRAMES,
	AUTO_LINES,
	AUDIO_INFOFRAME_PAUSE = 0x10ba,
	AVI_PAUSE = 0x10be,
	REPETITION = 0x10e0,
	SCRAMBLER,
	ACTIVE_SPACE = 0x10e8,
	GAMUT_ENABLE = 0x1101,
	HDR_UPDATE = 0x1167,
	HDR_PACKET,
	FLOW_CONTROL = 0x4004,
	CSC_CONFIG = 0x4100,
	CSC_SCALE,
	CSC_COEFFICIENTS,
	HDCP_CONFIG = 0x5000,
	HDCP_CONTROL,
	HDCP_POLARITY = 0x5009,
};

#define SCRAMBLER_ON BIT(0)
#define SCRAMBLER_RESETS_EACH_LINE BIT(4)

#define NO_REPETITION 0x10
#define ONE_REPETITION 0x21

#define HDCP_SINK_PRESENT BIT(2)
#define HDCP_BYPASS BIT(5)
#define HDCP_NO_ENCRYPTION BIT(1)
#define HDCP_DATA_ENABLE_HIGH BIT(4)

#define MAX_PAYLOAD 27
#define SOURCE_NAME_LENGTH 25

/* The HDR packet that is sent changes only when the driver says that the new one is whole. */
void hdmi_video_written(Board *b, int address)
{
	Hdmi *hdmi = &b->hdmi;

	if (address != HDR_UPDATE)
		return;
	if (hdmi->reg[HDR_UPDATE] & 1)
		memcpy(hdmi->hdr_packet, &hdmi->reg[HDR_PACKET], sizeof(hdmi->hdr_packet));
	hdmi->reg[HDR_UPDATE] = 0;
}

static bool sends_avi(const uint8_t *reg)
{
	return reg[SCHEDULED_PACKETS] & BIT(3) && reg[ENABLED_PACKETS] & BIT(2);
}

static bool sends_general_control(const uint8_t *reg)
{
	return reg[SCHEDULED_PACKETS] & BIT(2) && reg[ENABLED_PACKETS] & BIT(1);
}

static bool uses_converter(const uint8_t *reg)
{
	return reg[FLOW_CONTROL] & 1;
}

/*
 * Returns false if the converter is bypassed. Offsets are returned in steps of an 8-bit channel.
 * The registers count steps of the converter's depth: for 30 bits, the tables of Rockchip's
 * rockchip_hdmiv2_hw.c have the same weights and four times the offsets.
 */
bool hdmi_video_matrix(Board *b, ColourMatrix matrix)
{
	const uint8_t *reg = b->hdmi.reg;
	double scale = 1 << (reg[CSC_SCALE] & 3);
	int offset_unit = reg[CSC_SCALE] >> 4 == 5 ? 16 : 4;

	for (int i = 0; i < 12; i++) {
		int value = sextract32(lduw_be_p(&reg[CSC_COEFFICIENTS + 2 * i]), 0, 15);

		matrix[i / 4][i % 4] = value * scale / (i % 4 == 3 ? offset_unit : 0x4000);
	}
	return uses_converter(reg);
}

static bool check_axis(Signal *signal, const char *name, Axis vop, Axis composer, int slack)
{
	if (vop.active > 0 && vop.sync > 0 && vop.active == composer.active &&
	    abs(vop.blank - composer.blank) <= slack && abs(vop.front - composer.front) <= slack &&
	    abs(vop.sync - composer.sync) <= slack && vop.positive == composer.positive)
		return true;
	return no_signal(
		signal, "timing",
		"%s active, blank, front, sync: %d %d %d %c%d in the VOP, %d %d %d %c%d in the controller",
		name, vop.active, vop.blank, vop.front, "-+"[vop.positive], vop.sync,
		composer.active, composer.blank, composer.front, "-+"[composer.positive],
		composer.sync);
}

/* A count in the frame composer, of as many bits as the TRM gives it. */
static int count(const uint8_t *reg, int address, int bits)
{
	return extract32(lduw_le_p(&reg[address]), 0, bits);
}

static bool check_timing(const Hdmi *hdmi, Signal *signal)
{
	const uint8_t *reg = hdmi->reg;
	const Video *video = &signal->video;
	uint8_t config = reg[COMPOSER_CONFIG];
	/* 4:2:0 carries two pixels in each period. */
	int pixels = video->format == FORMAT_YCBCR420 ? 2 : 1;
	Axis h = {
		.active = pixels * count(reg, H_ACTIVE, 14),
		.blank = pixels * count(reg, H_BLANK, 13),
		.front = pixels * count(reg, H_FRONT, 13),
		.sync = pixels * count(reg, H_SYNC, 10),
		.positive = config & COMPOSER_HSYNC_HIGH,
	};
	Axis v = {
		.active = count(reg, V_ACTIVE, 13),
		.blank = count(reg, V_BLANK, 8),
		.front = count(reg, V_FRONT, 8),
		.sync = count(reg, V_SYNC, 6),
		.positive = config & COMPOSER_VSYNC_HIGH,
	};

	/* One user's report suggests that silicon gets by with the low 8 bits of these. */
	if (hdmi->wide_vblank) {
		v.blank |= video->v.blank & ~0xff;
		v.front |= video->v.front & ~0xff;
	}
	/* Rockchip's driver halves the clock, locks the phase of that, and inverts it. */
	if (video->half_clock != (pixels == 2))
		return no_signal(signal, "half-clock",
				 "4:2:0, and only that, needs half the clock");
	if (video->interlaced != !!(config & COMPOSER_INTERLACED))
		return no_signal(signal, "interlace", "only the %s is set to interlace",
				 video->interlaced ? "VOP" : "controller");
	if (!(config & COMPOSER_DATA_ENABLE_HIGH))
		return no_signal(signal, "timing", "data enable is taken as active low");
	/* Halving an odd count for a field may go either way. */
	return check_axis(signal, "horizontal", video->h, h, pixels - 1) &&
	       check_axis(signal, "vertical", video->v, v, video->interlaced);
}

/* Without its clock the HDCP unit is bypassed, which is how U-Boot gets by without setting it up. */
static bool check_hdcp(const uint8_t *reg, Signal *signal)
{
	bool in_path = !(reg[CLOCK_DISABLE] & STOP_HDCP);

	if (!(reg[HDCP_POLARITY] & HDCP_DATA_ENABLE_HIGH)) {
		if (in_path)
			return no_signal(signal, "timing", "HDCP takes data enable as active low");
		add_blemish(&signal->video, "the bypassed HDCP unit has the wrong polarity");
	}
	if (in_path &&
	    (reg[HDCP_CONFIG] & (HDCP_SINK_PRESENT | HDCP_BYPASS)) == HDCP_SINK_PRESENT &&
	    !(reg[HDCP_CONTROL] & HDCP_NO_ENCRYPTION))
		return no_signal(signal, "encrypted", "HDCP is on, and the monitor has no keys");
	return true;
}

/*
 * Whether the VOP's pixels are the ones that are sent. Rockchip's driver has them repeated where the
 * VOP holds each for two periods, and only there.
 */
static bool check_pixels(const uint8_t *reg, Signal *signal)
{
	bool doubled = signal->video.doubled;
	uint8_t path = reg[PACKETISER_CONFIG] & (CONFIG_SKIPS_REPEATER | CONFIG_REPEATS);

	if (reg[DEBUG_FORCE] & FORCE_VIDEO || reg[ACTIVE_SPACE] & 1)
		return no_signal(signal, "forced-video", "a fixed colour replaces the pixels");
	if ((reg[PACKETISER_DEPTH] & 0xf) != doubled ||
	    (doubled ? path != CONFIG_REPEATS : !(path & CONFIG_SKIPS_REPEATER)))
		return no_signal(signal, "repetition", "the pixels %s through the repeater",
				 doubled ? "do not pass" : "pass");
	if (doubled && reg[CLOCK_DISABLE] & STOP_REPEATER)
		return no_signal(signal, "repetition", "the repeater's clock is stopped");
	if (signal->hdmi && reg[REPETITION] != (doubled ? ONE_REPETITION : NO_REPETITION))
		return no_signal(signal, "repetition", "the frame composer's factors are %#04x",
				 reg[REPETITION]);
	return true;
}

static bool check_sampler(const uint8_t *reg, Signal *signal)
{
	int mapping = reg[SAMPLER_MAPPING] & 0x1f;
	/* 1 and 3 are RGB of 8 and 10 bits; 9 and 11 are YCbCr 4:4:4 or 4:2:0. */
	int eight_bits = signal->video.format == FORMAT_RGB ? 1 : 9;

	if (mapping == eight_bits || (mapping == eight_bits + 2 && signal->video.bits == 10))
		return true;
	return no_signal(signal, "pixel-format",
			 "the sampler's mapping %#x does not suit %s of %d bits from the VOP",
			 mapping, signal->video.format == FORMAT_RGB ? "RGB" : "YCbCr",
			 signal->video.bits);
}

/* A matrix that weighs all three inputs into its first output turns RGB into YCbCr or back. */
static Encoding converted_format(Board *b, Encoding input)
{
	ColourMatrix matrix;

	if (!hdmi_video_matrix(b, matrix))
		return input;
	if (matrix[0][1] && matrix[0][2])
		input = input == FORMAT_RGB ? FORMAT_YCBCR444 : FORMAT_RGB;
	return input == FORMAT_YCBCR444 && b->hdmi.reg[CSC_CONFIG] & 3 ? FORMAT_YCBCR422 : input;
}

/* The TRM's vp_stuff and fc_gcp. Four pixels of 10 bits fill five characters. */
static bool check_phase(const uint8_t *reg, Signal *signal)
{
	int total = count(reg, H_ACTIVE, 14) + count(reg, H_BLANK, 13);
	bool fixed = reg[PACKETISER_STUFFING] & STUFFING_DEFAULT_PHASE;

	if (fixed && total % 4)
		return no_signal(signal, "packing-phase",
				 "lines of %d pixels cannot all start in the default phase", total);
	if (fixed != !!(reg[GENERAL_CONTROL] & CONTROL_DEFAULT_PHASE))
		return no_signal(signal, "packing-phase", "only the %s has the default phase",
				 fixed ? "packetiser" : "general control packet");
	return true;
}

static bool packetise(const uint8_t *reg, Signal *signal)
{
	uint8_t config = reg[PACKETISER_CONFIG];
	int depth = reg[PACKETISER_DEPTH] >> 4;
	bool is_422 = signal->format == FORMAT_YCBCR422;
	/* The two low bits choose a path, and each path has a bit that enables it. */
	bool bypassed = config & BIT(1) && config & BIT(6);
	bool remapped = (config & 3) == 1 && config & BIT(3);
	bool packed = (config & 3) == 0 && config & BIT(5);

	signal->tmds_hz = signal->video.clock_hz / (signal->format == FORMAT_YCBCR420 ? 2 : 1);
	if (is_422 && remapped) {
		signal->bits = 8 + 2 * (reg[PACKETISER_REMAP] & 3);
	} else if (!is_422 && (bypassed || packed) && (depth == 0 || depth == 4)) {
		signal->bits = 8;
	} else if (!is_422 && packed && depth == 5) {
		signal->bits = 10;
		signal->tmds_hz = signal->tmds_hz * 5 / 4;
		/* HDMI 1.4, section 6.5.3: the sink learns the depth from this packet. */
		if (!sends_general_control(reg))
			return no_signal(signal, "pixel-format",
					 "deep colour without general control packets");
		return check_phase(reg, signal);
	} else {
		return no_signal(signal, "pixel-format",
				 "the packetiser's path %#04x and depth %d do not suit the pixels",
				 config, depth);
	}
	return true;
}

/* CTA-861-H, table 8. The controller keeps byte 1 in an order of its own. */
static void compose_avi(const uint8_t *reg, uint8_t *avi)
{
	uint8_t first = reg[AVI_BYTE1];

	avi[0] = (first & 3) << 5 | (first & 0x40) >> 2 | (first & 0x0c) | (first & 0x30) >> 4;
	avi[1] = reg[AVI_BYTE2];
	avi[2] = reg[AVI_BYTE3];
	avi[3] = reg[AVI_VIC];
	avi[4] = reg[AVI_BYTE5] << 4 | (reg[REPETITION] & 0xf);
	memcpy(&avi[5], &reg[AVI_BARS], 8);
}

static bool check_framing(const uint8_t *reg, Signal *signal)
{
	static const uint8_t preambles[] = { 0x0b, 0x16, 0x21 };

	/* HDMI 1.4, section 5.2.1.1. */
	if (reg[CONTROL_PERIOD] < 12 || reg[EXTENDED_CONTROL_PERIOD] < 32 ||
	    memcmp(&reg[PREAMBLES], preambles, sizeof(preambles)))
		return no_signal(signal, "framing", "control periods or preambles are wrong");
	if (signal->scrambled && !(reg[COMPOSER_CONFIG] & COMPOSER_KEEP_OUT))
		return no_signal(signal, "scrambling", "packets run into the scrambler's reset");
	if (signal->scrambled && reg[SCRAMBLER] & SCRAMBLER_RESETS_EACH_LINE)
		return no_signal(signal, "scrambling", "the scrambler is in its debugging mode");
	return true;
}

/*
 * The TRM's fc_gcp: setting AVMUTE sends one packet by itself. It promises none for clearing it,
 * and Rockchip's driver keeps the packet scheduled for that.
 */
static void compose_general_control(const uint8_t *reg, Signal *signal)
{
	uint8_t control = reg[GENERAL_CONTROL];

	signal->sets_mute = control & CONTROL_SET_MUTE && reg[ENABLED_PACKETS] & BIT(1);
	signal->clears_mute = control & CONTROL_CLEAR_MUTE && sends_general_control(reg);
	signal->announces_depth = reg[PACKETISER_DEPTH] >> 4 && sends_general_control(reg);
}

/* No driver of this hardware sends packets on content protection, tracks, gamut, 3D sound or VBI. */
static bool sends_stray_packets(const uint8_t *reg)
{
	return (reg[AUTO_PACKETS] & 7 && reg[ENABLED_PACKETS] & BIT(4)) || reg[GAMUT_ENABLE] & 1 ||
	       reg[SCHEDULED_PACKETS] << 1 & reg[ENABLED_PACKETS] & (BIT(5) | BIT(6));
}

static void compose_packets(const uint8_t *reg, Signal *signal)
{
	compose_general_control(reg, signal);
	if (sends_avi(reg))
		compose_avi(reg, signal->avi);
	else
		add_blemish(&signal->video, "HDMI is sent without an AVI infoframe");
	if (sends_stray_packets(reg))
		add_blemish(&signal->video, "packets are sent that nobody has filled in");
	/* CTA-861-H, section 6.4, wants an infoframe in every second field at least. */
	if ((reg[AVI_PAUSE] & 0xf) > 1 || (reg[AUDIO_INFOFRAME_PAUSE] & 0xf) > 1)
		add_blemish(&signal->video, "infoframes are sent too seldom");
	if (!(reg[HIGH_PRIORITY_TURNS] & 0x1f) || !(reg[LOW_PRIORITY_TURNS] & 0x1f))
		add_blemish(&signal->video, "a queue of packets never has its turn");
}

/* Takes `signal->video` through the controller, and fills in the rest of `signal`. */
bool hdmi_video_compose(Board *b, Signal *signal)
{
	const uint8_t *reg = b->hdmi.reg;
	uint8_t needed = STOP_PIXEL | STOP_TMDS | (uses_converter(reg) ? STOP_CSC : 0);

	signal->hdmi = reg[COMPOSER_CONFIG] & COMPOSER_HDMI;
	signal->scrambled = reg[SCRAMBLER] & SCRAMBLER_ON;
	signal->format = converted_format(b, signal->video.format);
	if (signal->hdmi)
		compose_packets(reg, signal);
	if (reg[CLOCK_DISABLE] & needed)
		return no_signal(signal, "controller-clock", "clocks %#04x are stopped",
				 (int)(reg[CLOCK_DISABLE] & needed));
	return check_timing(&b->hdmi, signal) && check_sampler(reg, signal) &&
	       packetise(reg, signal) && check_pixels(reg, signal) && check_framing(reg, signal) &&
	       check_hdcp(reg, signal);
}

/* Adds the payload of each infoframe that is sent. */
void hdmi_video_describe_packets(Board *b, const Signal *signal, QDict *dict)
{
	const uint8_t *reg = b->hdmi.reg;
	const uint8_t *hdr = b->hdmi.hdr_packet;
	uint8_t vendor[MAX_PAYLOAD] = { reg[VENDOR_OUI0] };

	if (!signal->hdmi)
		return;
	if (sends_avi(reg))
		put_hex(dict, "avi", signal->avi, sizeof(signal->avi));
	memcpy(&vendor[1], &reg[VENDOR_OUI1], MAX_PAYLOAD - 1);
	if (reg[AUTO_PACKETS] & BIT(3) && reg[ENABLED_PACKETS] & BIT(4))
		put_hex(dict, "vendor", vendor, MIN(reg[VENDOR_LENGTH], MAX_PAYLOAD));
	/* Without a number of packets for each frame, the scheduler sends none. */
	if (reg[AUTO_PACKETS] & BIT(4) && reg[ENABLED_PACKETS] & BIT(4) && reg[AUTO_LINES] >> 4)
		put_hex(dict, "spd", &reg[SOURCE_NAME], SOURCE_NAME_LENGTH);
	if (reg[ENABLED_PACKETS] & BIT(7))
		put_hex(dict, "hdr", &hdr[2], MIN(hdr[1], MAX_PAYLOAD));
}
