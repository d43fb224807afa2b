// SPDX-License-Identifier: GPL-2.0
/* Follows the picture from the VOP to the monitor, and says where it is lost. */

#include "qemu/osdep.h"
#include "hdmi.h"

#define MAX_PICTURES 4096

bool no_signal(Signal *signal, const char *reason, const char *format, ...)
{
	va_list arguments;

	signal->reason = reason;
	va_start(arguments, format);
	vsnprintf(signal->detail, sizeof(signal->detail), format, arguments);
	va_end(arguments);
	return false;
}

void add_blemish(Video *video, const char *blemish)
{
	if (!video->blemish)
		video->blemish = blemish;
}

bool signal_trace(Board *b, Signal *signal)
{
	*signal = (Signal){};
	if (!b->sink.plugged)
		return no_signal(signal, "unplugged", "there is no cable");
	if (b->sink.standby)
		return no_signal(signal, "standby", "the monitor sleeps");
	if (!pmu_powers_picture(b, signal) || !supplies_are_good(b, signal))
		return false;
	if (!port_feeding_hdmi(b, &signal->video))
		return no_signal(signal, "no-source", "no running VOP is routed to the controller");
	if (!signal->video.clock_hz)
		return no_signal(signal, "pixel-clock", "the VOP's clock is stopped");
	if (signal->video.flaw)
		return no_signal(signal, "vop-limit", "%s", signal->video.flaw);
	return hdmi_video_compose(b, signal) && hdmi_phy_transmits(b, signal) &&
	       sink_accepts(b, signal) && sink_is_unmuted(&b->sink, signal) &&
	       iommu_maps_picture(b, signal);
}

static QDict *describe_axis(const Axis *axis)
{
	QDict *dict = qdict_new();

	qdict_put_int(dict, "active", axis->active);
	qdict_put_int(dict, "front", axis->front);
	qdict_put_int(dict, "sync", axis->sync);
	qdict_put_int(dict, "blank", axis->blank);
	qdict_put_bool(dict, "positive", axis->positive);
	return dict;
}

QDict *signal_describe(Board *b)
{
	static const char *const formats[] = { "rgb", "ycbcr422", "ycbcr444", "ycbcr420" };
	int port = vop_kind(b)->hdmi_port(b);
	QDict *dict = qdict_new();
	Signal signal;

	if (!signal_trace(b, &signal))
		qdict_put_str(dict, "reason", signal.reason);
	if (signal.video.blemish)
		qdict_put_str(dict, "blemish", signal.video.blemish);
	qdict_put_str(dict, "detail", signal.detail);
	qdict_put(dict, "h", describe_axis(&signal.video.h));
	qdict_put(dict, "v", describe_axis(&signal.video.v));
	qdict_put_bool(dict, "interlaced", signal.video.interlaced);
	qdict_put_int(dict, "clock_hz", signal.video.clock_hz >> signal.video.doubled);
	qdict_put_int(dict, "tmds_hz", signal.tmds_hz);
	qdict_put_bool(dict, "hdmi", signal.hdmi);
	qdict_put_bool(dict, "scrambled", signal.scrambled);
	qdict_put_str(dict, "format", formats[signal.format]);
	qdict_put_int(dict, "bits", signal.bits);
	qdict_put_int(dict, "port", port);
	qdict_put_int(dict, "frames", port < 0 ? 0 : b->port[port].frames);
	hdmi_video_describe_packets(b, &signal, dict);
	return dict;
}

static void record_picture(Board *b)
{
	QList *pictures = b->sink.pictures;
	const QListEntry *last = QTAILQ_LAST(&pictures->head);
	QDict *picture = signal_describe(b);

	qdict_put_int(picture, "frames", 0);
	if (qlist_size(pictures) == MAX_PICTURES ||
	    (last && qobject_is_equal(qlist_entry_obj(last), QOBJECT(picture))))
		qobject_unref(picture);
	else
		qlist_append(pictures, picture);
}

/* Lets the monitor see a frame of `port`, if anything can come of that. */
void signal_new_frame(Port *port)
{
	Board *b = port->board;
	uint8_t news = b->sink.muted ? CONTROL_CLEAR_MUTE : CONTROL_SET_MUTE;
	Signal signal;

	if ((!b->sink.recording && !b->sink.errors_per_frame &&
	     !(b->hdmi.reg[GENERAL_CONTROL] & news)) ||
	    vop_kind(b)->hdmi_port(b) != port->index)
		return;
	if (signal_trace(b, &signal) && b->sink.recording)
		record_picture(b);
	if (signal.locked_lanes && (signal.sets_mute || signal.clears_mute))
		b->sink.muted = signal.sets_mute;
	scdc_count_errors(&b->sink, &signal);
}
