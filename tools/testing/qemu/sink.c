// SPDX-License-Identifier: GPL-2.0
/* The monitor: its HPD line, its EDID and SCDC registers, what it accepts, and its CEC replies. */

#include "qemu/osdep.h"
#include "hdmi.h"

#define BLOCK_SIZE 128

#define CEC_TV 0
#define MAX_CEC_LOG 4096

/* What the monitor's EDID promises. */
typedef struct {
	bool hdmi, scdc, deep_colour, deep_colour_420, ycbcr444, ycbcr422, ycbcr420;
	uint64_t max_tmds_hz;
} SinkAbilities;

bool sink_hpd(Sink *sink)
{
	return sink->plugged && sink->hpd && !sink->lacks_5v;
}

bool sink_rx_sense(Sink *sink)
{
	return sink->plugged && sink->rx_sense;
}

void sink_changed(Board *b)
{
	if (!b->sink.plugged || b->sink.standby) {
		scdc_forget(&b->sink);
		b->sink.muted = false;
	}
	hdmi_update_irq(b);
}

static void next_hpd_edge(void *opaque)
{
	Board *b = opaque;
	Sink *sink = &b->sink;

	if (!sink->hpd_edges)
		return;
	sink->hpd = !sink->hpd;
	sink_changed(b);
	if (--sink->hpd_edges)
		timer_mod(sink->hpd_timer, now_ns() + (int64_t)sink->hpd_interval_us * SCALE_US);
}

void sink_start_hpd_edges(Board *b)
{
	next_hpd_edge(b);
}

/* Counts bytes on the DDC wire, addresses among them. Returns the nanoseconds that they take. */
int64_t sink_carry_bytes(Sink *sink, int count)
{
	sink->ddc_bytes += count;
	return (int64_t)sink->ddc_byte_us * SCALE_US * count;
}

/* `block` has room for the longest data block, with zeros after this one's end. */
static void read_data_block(const uint8_t *block, SinkAbilities *can)
{
	int tag = block[0] >> 5;
	uint32_t oui = tag == 3 ? ldl_le_p(&block[1]) & 0xffffff : 0;
	int extended_tag = tag == 7 ? block[1] : -1;

	if (oui == 0x000c03) {
		can->hdmi = true;
		can->deep_colour = block[6] & BIT(4);
		can->max_tmds_hz = MAX(can->max_tmds_hz, block[7] * 5 * MHZ);
	} else if (oui == 0xc45dd8 || extended_tag == 0x79) {
		can->max_tmds_hz = MAX(can->max_tmds_hz, block[5] * 5 * MHZ);
		can->scdc = block[6] & BIT(7);
		can->deep_colour_420 = block[7] & BIT(0);
	} else if (extended_tag == 0x0e || extended_tag == 0x0f) {
		can->ycbcr420 = true;
	}
}

/* The monitor is what its CTA-861 extensions say, whether or not their checksums are right. */
static SinkAbilities sink_abilities(Sink *sink)
{
	SinkAbilities can = {};

	for (int start = BLOCK_SIZE; start + BLOCK_SIZE <= sink->rom->len; start += BLOCK_SIZE) {
		const uint8_t *cta = &sink->rom->data[start];

		if (cta[0] != 0x02)
			continue;
		can.ycbcr444 |= cta[3] & BIT(5);
		can.ycbcr422 |= cta[3] & BIT(4);
		for (int at = 4, size; at < MIN(cta[2], BLOCK_SIZE); at += size) {
			uint8_t block[32] = {};

			size = 1 + (cta[at] & 0x1f);
			memcpy(block, &cta[at], MIN(size, BLOCK_SIZE - at));
			read_data_block(block, &can);
		}
	}
	return can;
}

static DdcResult access_edid(Sink *sink, DdcTransfer *transfer)
{
	if (transfer->write)
		return transfer->length ? DDC_NAK : DDC_ACK;
	for (int i = 0; i < transfer->length; i++) {
		int at = transfer->segment << 8 | (uint8_t)(transfer->offset + i);

		if (at >= sink->rom->len)
			return DDC_NAK;
		transfer->data[i] = sink->rom->data[at];
	}
	return DDC_ACK;
}

static DdcResult access_scdc(Board *b, DdcTransfer *transfer)
{
	if (b->sink.standby || !sink_abilities(&b->sink).scdc)
		return DDC_NAK;
	scdc_access(b, transfer);
	return DDC_ACK;
}

static int take_fault(Sink *sink)
{
	if (!sink->ddc_fault_count)
		return DDC_FAULT_NONE;
	if (sink->ddc_fault_skip) {
		sink->ddc_fault_skip--;
		return DDC_FAULT_NONE;
	}
	if (sink->ddc_fault_count != UINT32_MAX)
		sink->ddc_fault_count--;
	return sink->ddc_fault;
}

DdcResult sink_ddc(Board *b, DdcTransfer *transfer)
{
	Sink *sink = &b->sink;
	int fault = take_fault(sink);
	bool burst = !transfer->write && transfer->length > 1;
	DdcResult result = DDC_NAK;

	sink->ddc_transfers++;
	if (sink->ddc_wedged || fault == DDC_FAULT_TIMEOUT)
		return DDC_STALL;
	if (sink->sda_held || sink->lacks_5v || (sink->standby && sink->standby_silences_ddc))
		return DDC_NAK;
	if (!sink->plugged || fault == DDC_FAULT_NAK || (burst && sink->ddc_bursts == BURSTS_NAK))
		return DDC_NAK;

	if (transfer->address == EDID_ADDRESS)
		result = access_edid(sink, transfer);
	else if (transfer->address == SCDC_ADDRESS)
		result = access_scdc(b, transfer);

	if (burst && sink->ddc_bursts == BURSTS_REPEAT)
		memset(transfer->data, transfer->data[0], transfer->length);
	if (fault == DDC_FAULT_GARBLE && !transfer->write && transfer->length)
		transfer->data[0] ^= 0x10;
	return result;
}

static bool accepts_colour(const SinkAbilities *can, Signal *signal)
{
	bool formats[] = { true, can->ycbcr422, can->ycbcr444, can->ycbcr420 };
	bool deep = signal->bits > 8 && signal->format != FORMAT_YCBCR422;
	/* DVI has no infoframe, which reads as RGB here too. */
	Encoding announced = signal->avi[0] >> 5;

	if (announced != signal->format)
		return no_signal(signal, "colour", "format %d is sent, but %d announced",
				 signal->format, announced);
	if (!formats[signal->format])
		return no_signal(signal, "colour", "the monitor lacks format %d", signal->format);
	if (deep && !(signal->hdmi && (signal->format == FORMAT_YCBCR420 ? can->deep_colour_420 :
									   can->deep_colour)))
		return no_signal(signal, "colour", "the monitor lacks deep colour");
	/* Many EDIDs list 8-bit modes above their own limit, and their monitors show them. */
	if (deep && signal->tmds_hz > can->max_tmds_hz)
		return no_signal(signal, "colour", "deep colour at %" PRIu64 " Hz is too fast",
				 signal->tmds_hz);
	return true;
}

bool sink_accepts(Board *b, Signal *signal)
{
	SinkAbilities can = sink_abilities(&b->sink);

	if (signal->hdmi && !can.hdmi)
		return no_signal(signal, "hdmi-to-dvi", "the monitor knows only DVI");
	/* HDMI 1.4, section 6.5.3. */
	if (signal->announces_depth && !can.deep_colour && !can.deep_colour_420)
		add_blemish(&signal->video, "a monitor without deep colour is told a depth");
	return scdc_agrees(&b->sink, signal) && accepts_colour(&can, signal);
}

bool sink_is_unmuted(Sink *sink, Signal *signal)
{
	if (signal->sets_mute)
		return no_signal(signal, "muted", "the source sets AVMUTE");
	if (signal->hdmi && sink->muted && !signal->clears_mute)
		return no_signal(signal, "muted", "no packet has cleared AVMUTE since it was set");
	return true;
}

void sink_cec_send(Board *b, const uint8_t *message, int length)
{
	if (!length)
		return;
	g_queue_push_tail(&b->sink.cec_outbox,
			  g_byte_array_append(g_byte_array_new(), message, length));
	hdmi_cec_schedule(b);
}

static void wake(Board *b)
{
	Sink *sink = &b->sink;

	if (!sink->standby)
		return;
	sink->standby = sink->standby_silences_ddc = false;
	sink->hpd = sink->rx_sense = true;
	sink_changed(b);
}

static void answer_cec(Board *b, uint8_t asker, uint8_t opcode)
{
#define REPLY(...) sink_cec_send(b, (uint8_t[]){ __VA_ARGS__ }, sizeof((uint8_t[]){ __VA_ARGS__ }))
	switch (opcode) {
	case 0x04: /* Image View On */
	case 0x0d: /* Text View On */
		wake(b);
		break;
	case 0x46: /* Give OSD Name */
		REPLY(asker, 0x47, 'T', 'V');
		break;
	case 0x83: /* Give Physical Address */
		REPLY(0x0f, 0x84, 0, 0, 0);
		break;
	case 0x8f: /* Give Device Power Status */
		REPLY(asker, 0x90, !!b->sink.standby);
		break;
	case 0x9f: /* Get CEC Version: 1.4 */
		REPLY(asker, 0x9e, 5);
		break;
	}
#undef REPLY
}

/* Returns whether the TV acknowledges the message. It notes all, whoever they are for. */
bool sink_cec_receive(Board *b, const uint8_t *message, int length)
{
	QDict *entry;

	if (!b->sink.plugged || !length)
		return false;
	if (qlist_size(b->sink.cec_heard) < MAX_CEC_LOG) {
		entry = qdict_new();
		put_hex(entry, "message", message, length);
		qlist_append(b->sink.cec_heard, entry);
	}
	if ((message[0] & 0xf) != CEC_TV)
		return false;
	if (length > 1)
		answer_cec(b, message[0] >> 4, message[1]);
	return true;
}

void sink_init(Board *b)
{
	Sink *sink = &b->sink;

	sink->rom = g_byte_array_new();
	sink->hpd = true;
	sink->rx_sense = true;
	sink->hpd_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, next_hpd_edge, b);
	sink->pictures = qlist_new();
	sink->cec_heard = qlist_new();
	sink->audio_heard = g_byte_array_new();
	sink->sounds = qlist_new();
}
