// SPDX-License-Identifier: GPL-2.0
/* Measures, in the guest's time, how long the monitor waits for a signal and for a picture. */

#include "qemu/osdep.h"
#include "hdmi.h"

/* Linux's driver starts the PHY twice. The picture in between is too short to count. */
#define STEADY_NS (10 * SCALE_MS)

static void start(Lap *lap)
{
	*lap = (Lap){ .running = true, .start_ns = now_ns() };
}

static void stop(Lap *lap, int64_t end_ns)
{
	if (lap->running)
		lap->us = MAX((end_ns - lap->start_ns) / SCALE_US, 1);
	lap->running = false;
}

/* Follows anything that may have brought the picture, or taken it away. */
void stopwatch_look(Board *b)
{
	Stopwatch *watch = &b->stopwatch;
	Signal signal;

	if (!watch->plug.running && !watch->dark.running)
		return;
	if (!watch->transmitting || !signal_trace(b, &signal)) {
		timer_del(watch->steady_timer);
	} else if (!timer_pending(watch->steady_timer)) {
		watch->lit_ns = now_ns();
		timer_mod(watch->steady_timer, watch->lit_ns + STEADY_NS);
	}
}

static void picture_is_steady(void *opaque)
{
	Stopwatch *watch = opaque;

	stop(&watch->plug, watch->lit_ns);
	stop(&watch->dark, watch->lit_ns);
}

void stopwatch_phy(Board *b, bool transmitting)
{
	Stopwatch *watch = &b->stopwatch;

	if (transmitting)
		stop(&watch->ratio, now_ns());
	else if (watch->transmitting && !watch->dark.running)
		start(&watch->dark);
	watch->transmitting = transmitting;
	stopwatch_look(b);
}

/* HDMI 2.0, section 6.1.3.2: the signal stops for a change of ratio, for 1 to 100 ms after it. */
void stopwatch_ratio_written(Board *b, bool by_40, bool changed)
{
	Stopwatch *watch = &b->stopwatch;

	if (watch->transmitting)
		watch->live_ratio_changes += changed;
	else if (by_40 || changed)
		start(&watch->ratio);
}

/* Plugs the monitor in, and measures the time until it has a picture. */
void stopwatch_plug(Board *b)
{
	start(&b->stopwatch.plug);
	timer_del(b->stopwatch.steady_timer);
	b->sink.plugged = true;
	sink_changed(b);
}

void stopwatch_init(Board *b)
{
	Stopwatch *watch = &b->stopwatch;

	watch->steady_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, picture_is_steady, watch);
}
