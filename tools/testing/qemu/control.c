// SPDX-License-Identifier: GPL-2.0
/*
 * How tests reach the board: properties of /machine, for QMP's qom-get and qom-set.
 * tools/testing/vm/board.py is the client, and says what each is for.
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "qobject/qstring.h"
#include "hdmi.h"

#define MAX_TRACE 65536

void board_trace(Board *b, const char *unit, unsigned int address, uint32_t value)
{
	QList *entry;

	if (b->trace_length == MAX_TRACE)
		return;
	b->trace_length++;
	entry = qlist_new();
	qlist_append_str(entry, unit);
	qlist_append_int(entry, address);
	qlist_append_int(entry, value);
	qlist_append(b->trace, entry);
}

void put_hex(QDict *dict, const char *key, const uint8_t *bytes, size_t length)
{
	GString *text = g_string_sized_new(2 * length);

	for (size_t i = 0; i < length; i++)
		g_string_append_printf(text, "%02x", bytes[i]);
	qdict_put(dict, key, qstring_from_gstring(text));
}

/* Registers that are 0 are left out. */
static void put_register(QDict *dict, unsigned int address, uint32_t value)
{
	char key[16];

	snprintf(key, sizeof(key), "%x", address);
	if (value)
		qdict_put_int(dict, key, value);
}

static QDict *describe_registers(Board *b)
{
	QDict *dict = qdict_new(), *hdmi = qdict_new(), *phy = qdict_new(), *grf = qdict_new();
	QDict *scdc = qdict_new();

	for (int i = 0; i < HDMI_REGISTERS; i++)
		put_register(hdmi, i, b->hdmi.reg[i]);
	for (int i = 0; i < PHY_REGISTERS; i++)
		put_register(phy, i, b->hdmi.phy[i]);
	for (int i = 0; i < ARRAY_SIZE(b->grf); i++)
		put_register(grf, 4 * i, b->grf[i]);
	for (int i = 0; i < ARRAY_SIZE(b->sink.scdc); i++)
		put_register(scdc, i, b->sink.scdc[i]);
	qdict_put(dict, "hdmi", hdmi);
	qdict_put(dict, "phy", phy);
	qdict_put(dict, "grf", grf);
	qdict_put(dict, "scdc", scdc);
	return dict;
}

static QDict *take_list(QList **list)
{
	QDict *dict = qdict_new();

	qdict_put(dict, "entries", *list);
	*list = qlist_new();
	return dict;
}

static QDict *take_trace(Board *b)
{
	b->trace_length = 0;
	return take_list(&b->trace);
}

static QDict *take_cec(Board *b)
{
	return take_list(&b->sink.cec_heard);
}

static QDict *take_pictures(Board *b)
{
	return take_list(&b->sink.pictures);
}

static QDict *take_samples(Board *b)
{
	GByteArray *heard = b->sink.audio_heard;
	g_autofree char *text = g_base64_encode(heard->data, heard->len);
	QDict *dict = take_list(&b->sink.sounds);

	qdict_put_str(dict, "base64", text);
	g_byte_array_set_size(heard, 0);
	return dict;
}

static const struct Report {
	const char *name;
	QDict *(*make)(Board *b);
} reports[] = {
	{ "signal", signal_describe },	  { "audio", hdmi_audio_describe },
	{ "clocks", cru_describe },	  { "registers", describe_registers },
	{ "take-trace", take_trace },	  { "take-cec", take_cec },
	{ "take-samples", take_samples }, { "take-pictures", take_pictures },
};

static void get_report(Object *object, Visitor *v, const char *name, void *opaque, Error **errp)
{
	const struct Report *report = opaque;
	QDict *dict = report->make(BOARD(object));
	QObject *value = QOBJECT(dict);

	visit_type_any(v, name, &value, errp);
	qobject_unref(value);
}

static const struct Number {
	const char *name;
	size_t offset;
	void (*changed)(Board *b);
	bool read_only;
} numbers[] = {
	{ "plugged", offsetof(Board, sink.plugged), sink_changed },
	{ "hpd", offsetof(Board, sink.hpd), sink_changed },
	{ "rx-sense", offsetof(Board, sink.rx_sense), sink_changed },
	{ "standby", offsetof(Board, sink.standby), sink_changed },
	{ "standby-silences-ddc", offsetof(Board, sink.standby_silences_ddc) },
	{ "muted", offsetof(Board, sink.muted) },
	{ "hpd-interval-us", offsetof(Board, sink.hpd_interval_us) },
	{ "hpd-edges", offsetof(Board, sink.hpd_edges), sink_start_hpd_edges },
	{ "ddc-fault", offsetof(Board, sink.ddc_fault) },
	{ "ddc-fault-count", offsetof(Board, sink.ddc_fault_count) },
	{ "ddc-fault-skip", offsetof(Board, sink.ddc_fault_skip) },
	{ "ddc-bursts", offsetof(Board, sink.ddc_bursts) },
	{ "ddc-wedged", offsetof(Board, sink.ddc_wedged) },
	{ "ddc-byte-us", offsetof(Board, sink.ddc_byte_us) },
	{ "ddc-on-i2c", offsetof(Board, sink.ddc_on_i2c) },
	{ "ddc-pad", offsetof(Board, ddc_pad) },
	{ "cec-pad", offsetof(Board, cec_pad) },
	{ "iommu-faults", offsetof(Board, iommu_faults) },
	{ "ddc-transfers", offsetof(Board, sink.ddc_transfers) },
	{ "ddc-bytes", offsetof(Board, sink.ddc_bytes) },
	{ "plug-to-picture-us", offsetof(Board, stopwatch.plug.us), stopwatch_plug },
	{ "dark-us", offsetof(Board, stopwatch.dark.us) },
	{ "ratio-to-signal-us", offsetof(Board, stopwatch.ratio.us), .read_only = true },
	{ "ratio-changed-live", offsetof(Board, stopwatch.live_ratio_changes), .read_only = true },
	{ "scdc-deaf-ms", offsetof(Board, sink.scdc_deaf_ms), scdc_turn_deaf },
	{ "scdc-ignored-writes", offsetof(Board, sink.scdc_ignored_writes) },
	{ "scdc-no-status", offsetof(Board, sink.scdc_no_status) },
	{ "sda-held", offsetof(Board, sink.sda_held) },
	{ "cable-khz", offsetof(Board, sink.cable_khz) },
	{ "lost-lanes", offsetof(Board, sink.lost_lanes) },
	{ "errors-per-frame", offsetof(Board, sink.errors_per_frame) },
	{ "recording", offsetof(Board, sink.recording) },
	{ "literal-ddc-target", offsetof(Board, hdmi.literal_ddc_target) },
	{ "io-width", offsetof(Board, hdmi.io_width) },
	{ "product-id", offsetof(Board, hdmi.product_id) },
	{ "phy-type", offsetof(Board, hdmi.phy_type) },
	{ "phy-never-locks", offsetof(Board, hdmi.phy_never_locks), hdmi_update_irq },
	{ "phy-i2c-status", offsetof(Board, hdmi.phy_i2c_status) },
	{ "wide-vblank", offsetof(Board, hdmi.wide_vblank) },
	{ "scramble-registers", offsetof(Board, hdmi.scramble_seed), hdmi_registers_scramble },
	{ "unclocked-accesses", offsetof(Board, hdmi.unclocked_accesses) },
};

static void get_number(Object *object, Visitor *v, const char *name, void *opaque, Error **errp)
{
	const struct Number *number = opaque;

	visit_type_uint32(v, name, (void *)object + number->offset, errp);
}

static void set_number(Object *object, Visitor *v, const char *name, void *opaque, Error **errp)
{
	const struct Number *number = opaque;

	if (visit_type_uint32(v, name, (void *)object + number->offset, errp) && number->changed)
		number->changed(BOARD(object));
}

static void set_edid(Object *object, const char *base64, Error **errp)
{
	Sink *sink = &BOARD(object)->sink;
	gsize length;
	uint8_t *bytes = g_base64_decode(base64, &length);

	g_byte_array_unref(sink->rom);
	sink->rom = g_byte_array_new_take(bytes, length);
	/* It is another monitor. */
	scdc_forget(sink);
	sink->muted = false;
}

static void send_cec(Object *object, const char *base64, Error **errp)
{
	gsize length;
	g_autofree uint8_t *bytes = g_base64_decode(base64, &length);

	sink_cec_send(BOARD(object), bytes, length);
}

static void lose_power(Object *object, bool value, Error **errp)
{
	if (value)
		hdmi_reset(BOARD(object));
}

static void forget_scdc(Object *object, bool value, Error **errp)
{
	if (value)
		scdc_forget(&BOARD(object)->sink);
}

void control_init(Board *b)
{
	Object *object = OBJECT(b);

	b->trace = qlist_new();
	for (int i = 0; i < ARRAY_SIZE(reports); i++)
		object_property_add(object, reports[i].name, "any", get_report, NULL, NULL,
				    (void *)&reports[i]);
	for (int i = 0; i < ARRAY_SIZE(numbers); i++)
		object_property_add(object, numbers[i].name, "uint32", get_number,
				    numbers[i].read_only ? NULL : set_number, NULL,
				    (void *)&numbers[i]);
	object_property_add_str(object, "edid", NULL, set_edid);
	object_property_add_str(object, "send-cec", NULL, send_cec);
	object_property_add_bool(object, "forget-scdc", NULL, forget_scdc);
	object_property_add_bool(object, "lose-power", NULL, lose_power);
}
