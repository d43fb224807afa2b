// SPDX-License-Identifier: GPL-2.0
/* The HDMI transmitter's I2S audio sampler and clock regeneration, and what the TV makes of them. */

#include "qemu/osdep.h"
#include "qemu/units.h"
#include "hdmi.h"

enum {
	INFOFRAME = 0x1025,
	PACKET_LAYOUT = 0x1063,
	INVALID_SAMPLES = 0x1065,
	CHANNEL_STATUS = 0x1067,
	MULTISTREAM = 0x10e2,
	INPUT_CONFIG = 0x3100,
	INPUT_FORMAT,
	INPUT_CODING = 0x3103,
	N = 0x3200,
	CTS = 0x3203,
	INPUT_CLOCK = 0x3206,
};

#define CHANNEL_STATUS_LENGTH 9
#define CHANNEL_STATUS_RATE (CHANNEL_STATUS + 7)
#define INPUT_LANES 0x0f
#define INPUT_IS_I2S BIT(5)
#define INPUT_RESET_FIFO BIT(7)
#define CODING_HIGH_BIT_RATE BIT(0)
#define CODING_NON_PCM BIT(1)
#define CODING_INSERTS_STATUS BIT(2)
#define KEEP_I2S BIT(3)
#define INPUT_CLOCK_64_FS 4
#define CTS_IS_MANUAL BIT(20)

/* A sample of 16 bits, and the five bits of IEC 60958 that go with it. */
#define BITS_WITH_STATUS 21
#define STATUS_NON_AUDIO BIT(1)

/* At the high bit rate, one stream is spread over all lanes. */
#define LANES 4

#define MAX_RECORDING (16 * MiB)

typedef struct {
	I2sStream stream;
	uint32_t n, cts, rate_hz;
	int bits;
	bool has_subframes, high_bit_rate;
} Audio;

/* IEC 60958-3, the channel status bits of byte 3 that give the rate. */
#define RATE_CODE 0x8f
static const uint32_t coded_rates[RATE_CODE + 1] = {
	[0] = 44100,  [2] = 48000,   [3] = 32000,   [8] = 88200,     [9] = 768000,
	[10] = 96000, [12] = 176400, [14] = 192000, [0x8d] = 705600,
};

/*
 * The TRM's aud_conf0: a FIFO reset in mid-stream loses the order of left and right, until an I2S
 * reset. A sampler without its clock does not see that reset.
 *
 * Rockchip's driver keeps the lanes on during both resets, and repeats them after any change of the
 * input. So a change in mid-stream is taken to spoil what is in the FIFO.
 */
void hdmi_audio_written(Board *b, int address, uint8_t value)
{
	Hdmi *hdmi = &b->hdmi;
	I2sStream stream;

	if (address == INPUT_CONFIG || address == INPUT_FORMAT) {
		uint16_t input = hdmi->reg[INPUT_FORMAT] << 8 |
				 (hdmi->reg[INPUT_CONFIG] & (INPUT_IS_I2S | INPUT_LANES));

		hdmi->audio_fifo_stale |= input != hdmi->audio_input && i2s_stream(b, &stream);
		hdmi->audio_input = input;
	}
	if (address == INPUT_CONFIG && value & INPUT_RESET_FIFO) {
		hdmi->audio_fifo_stale = false;
		hdmi->reg[INPUT_CONFIG] &= ~INPUT_RESET_FIFO;
		hdmi->audio_misaligned |= i2s_stream(b, &stream);
	} else if (address == CONTROLLER_RESET && !(value & KEEP_I2S) &&
		   !(hdmi->reg[CLOCK_DISABLE] & STOP_AUDIO)) {
		hdmi->audio_misaligned = false;
	}
}

/* HDMI 1.4, section 7.2: the sink makes 128 fs from the TMDS clock times N over CTS. */
static const char *regenerate_clock(const uint8_t *reg, uint64_t tmds_hz, Audio *audio)
{
	uint64_t clock_hz = 128 * audio->stream.rate_hz;
	uint32_t cts = ldl_le_p(&reg[CTS]);

	audio->n = ldl_le_p(&reg[N]) & 0xfffff;
	audio->cts = cts & CTS_IS_MANUAL ? cts & 0xfffff :
					   (tmds_hz * audio->n + clock_hz / 2) / clock_hz;
	if (audio->n * 1500ULL < clock_hz || audio->n * 300ULL > clock_hz)
		return "n-out-of-range";
	if (!audio->cts || !within_permille(tmds_hz * audio->n / audio->cts, clock_hz, 1))
		return "cts-mismatch";
	return NULL;
}

static const char *check_rate(uint8_t code, Audio *audio)
{
	uint64_t pairs_hz = audio->stream.rate_hz * (audio->high_bit_rate ? LANES : 1);

	audio->rate_hz = coded_rates[code & RATE_CODE];
	return within_permille(pairs_hz, audio->rate_hz, 1) ? NULL : "channel-status-rate";
}

/* The TRM's aud_conf2: unless the controller inserts it, the status has to come in the samples. */
static bool has_channel_status(const uint8_t *reg, const Audio *audio)
{
	bool inserts = reg[INPUT_CODING] & CODING_INSERTS_STATUS;

	return audio->has_subframes ? audio->bits == BITS_WITH_STATUS && !inserts : inserts;
}

/* Rockchip's driver sends subframes as one pair, or at the high bit rate on all lanes. */
static bool suits_subframes(const uint8_t *reg, const Audio *audio)
{
	if (!audio->high_bit_rate)
		return audio->stream.channels == 2;
	return !(reg[INPUT_CODING] & CODING_NON_PCM) && audio->stream.channels == 2 * LANES &&
	       audio->stream.rate_hz > 96000;
}

/* `lanes` has a bit for each pair of channels. */
static const char *check_packets(const uint8_t *reg, const Audio *audio, int lanes)
{
	bool surround = audio->stream.channels > 2;

	if ((reg[PACKET_LAYOUT] & 1) != surround || reg[MULTISTREAM] & 1)
		return "layout";
	if (!has_channel_status(reg, audio))
		return "no-channel-status";
	if (audio->has_subframes && !suits_subframes(reg, audio))
		return "input-format";
	if (reg[DEBUG_FORCE] & FORCE_AUDIO)
		return "forced-audio";
	/* In stereo, the four parts of a packet all carry the one pair. */
	if (reg[PACKET_LAYOUT] >> 4 & (surround ? lanes : 0xf))
		return "flat";
	if (!audio->has_subframes && reg[INVALID_SAMPLES] & (lanes << 4 | lanes))
		return "invalid-samples";
	if (!(reg[SCHEDULED_PACKETS] & BIT(0)) || !(reg[ENABLED_PACKETS] & BIT(0)))
		return "no-clock-packets";
	if (!(reg[SCHEDULED_PACKETS] & BIT(1)) || !(reg[ENABLED_PACKETS] & BIT(3)))
		return "no-infoframe";
	return NULL;
}

/* Returns why no samples reach the TV, or NULL. */
static const char *transmit(Board *b, Audio *audio)
{
	const uint8_t *reg = b->hdmi.reg;
	const char *reason;
	Signal signal;
	int lanes;

	if (!signal_trace(b, &signal))
		return "no-signal";
	if (!signal.hdmi)
		return "dvi";
	if (!i2s_stream(b, &audio->stream))
		return "i2s-stopped";
	if (reg[CLOCK_DISABLE] & STOP_AUDIO)
		return "audio-clock";
	if (b->hdmi.audio_fifo_stale || b->hdmi.audio_misaligned)
		return "misaligned";
	audio->bits = reg[INPUT_FORMAT] & 0x1f;
	audio->high_bit_rate = reg[INPUT_CODING] & CODING_HIGH_BIT_RATE;
	audio->has_subframes = reg[INPUT_CODING] & (CODING_HIGH_BIT_RATE | CODING_NON_PCM);
	if (!(reg[INPUT_CONFIG] & INPUT_IS_I2S) || reg[INPUT_FORMAT] >> 5 || audio->bits < 16 ||
	    audio->bits > 24 || (reg[INPUT_CLOCK] & 7) != INPUT_CLOCK_64_FS)
		return "input-format";
	lanes = BIT(audio->stream.channels / 2) - 1;
	if ((reg[INPUT_CONFIG] & lanes) != lanes)
		return "lanes";
	reason = check_packets(reg, audio, lanes) ?: regenerate_clock(reg, signal.tmds_hz, audio);
	return reason || audio->has_subframes ? reason :
						check_rate(reg[CHANNEL_STATUS_RATE] & 0xf, audio);
}

/* Returns why the TV is silent, or NULL. */
static const char *listen_to(Board *b, Audio *audio)
{
	const Subframes *subframes = &b->sink.subframes;
	const char *reason = transmit(b, audio);

	if (reason || !audio->has_subframes)
		return reason;
	if (subframes->fault || !subframes->has_status)
		return subframes->fault ?: "no-channel-status";
	return check_rate(subframes->status[3], audio);
}

QDict *hdmi_audio_describe(Board *b)
{
	const uint8_t *reg = b->hdmi.reg;
	const uint8_t *info = &reg[INFOFRAME];
	const Subframes *subframes = &b->sink.subframes;
	/* CTA-861-H, table 30, from the controller's own order. */
	uint8_t infoframe[] = {
		info[0] << 4 | (info[0] >> 4 & 7),
		(info[1] & 7) << 2 | (info[1] >> 4 & 3),
		0,
		info[2],
		(info[3] & 0x1f) << 3 | (info[3] >> 5 & 3),
	};
	Audio audio = {};
	const char *reason = listen_to(b, &audio);
	QDict *dict = qdict_new();

	if (reason)
		qdict_put_str(dict, "reason", reason);
	qdict_put_int(dict, "rate_hz", audio.rate_hz);
	qdict_put_int(dict, "channels", audio.stream.channels);
	qdict_put_int(dict, "bits", audio.bits);
	qdict_put_int(dict, "n", audio.n);
	qdict_put_int(dict, "cts", audio.cts);
	qdict_put_bool(dict, "non_pcm",
		       audio.has_subframes && subframes->status[0] & STATUS_NON_AUDIO);
	qdict_put_bool(dict, "high_bit_rate", audio.high_bit_rate);
	put_hex(dict, "sample_status", subframes->status,
		audio.has_subframes ? sizeof(subframes->status) : 0);
	put_hex(dict, "channel_status", &reg[CHANNEL_STATUS], CHANNEL_STATUS_LENGTH);
	put_hex(dict, "infoframe", infoframe, sizeof(infoframe));
	return dict;
}

/* The TV has to find the blocks of the channel status anew. */
void hdmi_audio_interrupt(Board *b)
{
	b->sink.subframes = (Subframes){};
	b->sink.sound_goes_on = false;
}

/* Counts `samples` more for the last entry of the TV's list, or starts another. */
static void note_sound(Board *b, int samples, bool lacked_status)
{
	Sink *sink = &b->sink;
	const QListEntry *tail = QTAILQ_LAST(&sink->sounds->head);
	QDict *entry = tail && sink->sound_goes_on ? qobject_to(QDict, tail->value) : NULL;
	QDict *audio = hdmi_audio_describe(b);

	/* The first status also holds for the samples that have brought it. */
	if (!entry ||
	    !(lacked_status || qobject_is_equal(qdict_get(entry, "audio"), QOBJECT(audio)))) {
		entry = qdict_new();
		qlist_append(sink->sounds, entry);
	}
	qdict_put(entry, "audio", audio);
	qdict_put_int(entry, "samples", qdict_get_try_int(entry, "samples", 0) + samples);
	sink->sound_goes_on = true;
}

/* Takes frames of I2S words whose first bit is bit 31, and records the samples that reach the TV. */
void hdmi_audio_sample(Board *b, uint32_t *words, int frames)
{
	Sink *sink = &b->sink;
	Audio audio = {};
	bool lacked_status;
	int count;

	if (transmit(b, &audio)) {
		hdmi_audio_interrupt(b);
		return;
	}
	count = frames * audio.stream.channels;
	lacked_status = audio.has_subframes && !sink->subframes.has_status;
	if (audio.has_subframes)
		subframes_receive(&sink->subframes, words, count);
	if (!count || sink->audio_heard->len >= MAX_RECORDING)
		return;
	for (int i = 0; i < count; i++)
		words[i] = cpu_to_le32(words[i] & ~0U << (32 - audio.bits));
	g_byte_array_append(sink->audio_heard, (uint8_t *)words, count * sizeof(*words));
	note_sound(b, count, lacked_status);
}
