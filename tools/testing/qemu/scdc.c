// SPDX-License-Identifier: GPL-2.0
/* The monitor's receiver, and its status and control registers (HDMI 2.0, section 10.4). */

#include "qemu/osdep.h"
#include "hdmi.h"

enum {
	SINK_VERSION = 0x01,
	TMDS_CONFIG = 0x20,
	SCRAMBLER_STATUS,
	LOCKS = 0x40,
	ERRORS = 0x50,
	ERRORS_CHECKSUM = 0x56,
};

#define TMDS_SCRAMBLED BIT(0)
#define TMDS_CLOCK_BY_40 BIT(1)
#define CLOCK_DETECTED BIT(0)

#define LANES 3
#define ALL_LANES (BIT(LANES) - 1)
#define MAX_ERRORS 0x7fff
#define ERRORS_VALID BIT(15)

void scdc_forget(Sink *sink)
{
	memset(sink->scdc, 0, sizeof(sink->scdc));
	sink->character_errors = 0;
}

static bool cable_is_bad(const Sink *sink, const Signal *signal)
{
	return signal->tmds_hz > sink->cable_khz * 1000ULL;
}

/* Also notes in `signal` which lanes the receiver has locked to. */
bool scdc_agrees(Sink *sink, Signal *signal)
{
	uint8_t config = sink->scdc[TMDS_CONFIG];
	bool fast = signal->tmds_hz > MAX_PLAIN_TMDS_HZ;

	signal->clock_arrives = true;
	if (signal->scrambled != !!(config & TMDS_SCRAMBLED))
		return no_signal(signal, "scrambling", "only the %s is set to scramble",
				 signal->scrambled ? "source" : "monitor");
	if (fast && !signal->scrambled)
		return no_signal(signal, "scrambling", "%" PRIu64 " Hz needs it", signal->tmds_hz);
	if (fast != !!(config & TMDS_CLOCK_BY_40))
		return no_signal(signal, "clock-ratio",
				 "the monitor expects 1/%d at %" PRIu64 " Hz", fast ? 10 : 40,
				 signal->tmds_hz);
	signal->locked_lanes = ALL_LANES & ~(cable_is_bad(sink, signal) ? sink->lost_lanes : 0);
	if (signal->locked_lanes != ALL_LANES)
		return no_signal(signal, "lane-lock", "the monitor locks to the lanes %#x only",
				 signal->locked_lanes);
	return true;
}

void scdc_count_errors(Sink *sink, const Signal *signal)
{
	if (signal->locked_lanes && cable_is_bad(sink, signal))
		sink->character_errors =
			MIN((uint64_t)sink->character_errors + sink->errors_per_frame, MAX_ERRORS);
}

/*
 * Lane n sees n + 1 times the errors, so that a test can tell the lanes apart. A read takes the
 * counts and clears them, so only one that has all seven bytes finds the checksum right.
 */
static void take_errors(Sink *sink, const Signal *signal, uint8_t *view)
{
	for (int lane = 0; lane < LANES; lane++) {
		uint16_t count = MIN(sink->character_errors * (lane + 1), MAX_ERRORS);

		stw_le_p(&view[ERRORS + 2 * lane],
			 signal->locked_lanes & BIT(lane) ? count | ERRORS_VALID : 0);
	}
	view[ERRORS_CHECKSUM] = 0;
	for (int at = ERRORS; at < ERRORS_CHECKSUM; at++)
		view[ERRORS_CHECKSUM] -= view[at];
	sink->character_errors = 0;
}

static void read_registers(Board *b, DdcTransfer *transfer)
{
	Sink *sink = &b->sink;
	uint8_t view[sizeof(sink->scdc)];
	Signal signal;

	signal_trace(b, &signal);
	memcpy(view, sink->scdc, sizeof(view));
	view[SINK_VERSION] = 1;
	view[SCRAMBLER_STATUS] = signal.locked_lanes && signal.scrambled && !sink->scdc_no_status;
	view[LOCKS] = signal.locked_lanes << 1 | (signal.clock_arrives ? CLOCK_DETECTED : 0);
	if (transfer->offset <= ERRORS_CHECKSUM && transfer->offset + transfer->length > ERRORS)
		take_errors(sink, &signal, view);
	for (int i = 0; i < transfer->length; i++)
		transfer->data[i] = view[(uint8_t)(transfer->offset + i)];
}

void scdc_turn_deaf(Board *b)
{
	b->sink.scdc_deaf_until_ns = now_ns() + (int64_t)b->sink.scdc_deaf_ms * SCALE_MS;
}

static void write_tmds_config(Board *b, uint8_t value)
{
	Sink *sink = &b->sink;
	uint8_t before = sink->scdc[TMDS_CONFIG];

	if (sink->scdc_ignored_writes)
		sink->scdc_ignored_writes--;
	else if (now_ns() >= sink->scdc_deaf_until_ns)
		sink->scdc[TMDS_CONFIG] = value;
	stopwatch_ratio_written(b, value & TMDS_CLOCK_BY_40,
				(before ^ sink->scdc[TMDS_CONFIG]) & TMDS_CLOCK_BY_40);
	stopwatch_look(b);
}

static void write_register(Board *b, uint8_t offset, uint8_t value)
{
	board_trace(b, "scdc", offset, value);
	if (offset == TMDS_CONFIG)
		write_tmds_config(b, value);
	else
		b->sink.scdc[offset] = value;
}

void scdc_access(Board *b, DdcTransfer *transfer)
{
	if (!transfer->write)
		read_registers(b, transfer);
	for (int i = 0; transfer->write && i < transfer->length; i++)
		write_register(b, transfer->offset + i, transfer->data[i]);
}
