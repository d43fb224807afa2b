// SPDX-License-Identifier: GPL-2.0
/*
 * The PHY's two supplies, and the 5 V on the connector. Each is a property of the machine, which
 * lists the regulators from the load backwards. With none listed, it is always on.
 *
 * LDO_REG1	an output of the PMIC; if it comes first, its voltage counts too
 * high:149	a fixed regulator that is on while a GPIO drives that pad high; also low:149
 * fixed	a fixed regulator without a switch
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "hdmi.h"

#define TOLERANCE_PERMILLE 100

static const struct Rail {
	const char *name;
	int mv;
} rails[SUPPLY_COUNT] = {
	[SUPPLY_0V9] = { "avdd-0v9", 900 },
	[SUPPLY_1V8] = { "avdd-1v8", 1800 },
	[SUPPLY_5V] = { "hdmi-pwr", 5000 },
};

static bool is_on(Board *b, const Source *source)
{
	if (source->output)
		return pmic_output_is_on(source);
	return !source->has_switch || gpio_drives(b, source->pad, source->level);
}

static bool is_good(Board *b, SupplyId id, Signal *signal)
{
	const Source *chain = b->supplies[id];
	int mv = chain->output ? pmic_output_mv(chain) : 0;

	for (const Source *source = chain; source < chain + MAX_SOURCES; source++)
		if (!is_on(b, source))
			return no_signal(signal, "supply-off", "%s is off at %s", rails[id].name,
					 source->name);
	if (mv && !within_permille(mv, rails[id].mv, TOLERANCE_PERMILLE))
		return no_signal(signal, "supply-voltage", "%s gets %d mV from %s", rails[id].name,
				 mv, chain->name);
	return true;
}

bool supplies_are_good(Board *b, Signal *signal)
{
	return is_good(b, SUPPLY_5V, signal) && is_good(b, SUPPLY_0V9, signal) &&
	       is_good(b, SUPPLY_1V8, signal);
}

/* Follows a change of a PMIC, a GPIO or the pin multiplexer. */
void supplies_update(Board *b)
{
	Signal unused;

	b->hdmi.phy_unsupplied =
		!is_good(b, SUPPLY_0V9, &unused) || !is_good(b, SUPPLY_1V8, &unused);
	if (b->hdmi.phy_unsupplied)
		memset(b->hdmi.phy, 0, sizeof(b->hdmi.phy));
	b->sink.lacks_5v = !is_good(b, SUPPLY_5V, &unused);
	hdmi_update_irq(b);
}

static bool parse_source(Board *b, const char *word, Source *source)
{
	g_strlcpy(source->name, word, sizeof(source->name));
	source->level = sscanf(word, "high:%u", &source->pad) == 1;
	source->has_switch = source->level || sscanf(word, "low:%u", &source->pad) == 1;
	if (source->has_switch)
		return source->pad < GPIO_BANKS * PADS_PER_BANK;
	return !strcmp(word, "fixed") || pmic_find_output(b, word, source);
}

static void set_supply(Object *object, Visitor *v, const char *name, void *opaque, Error **errp)
{
	Board *b = BOARD(object);
	Source chain[MAX_SOURCES] = {};
	g_autofree char *text = NULL;
	g_auto(GStrv) words = NULL;

	if (!visit_type_str(v, name, &text, errp))
		return;
	words = g_strsplit(text, " ", 0);
	for (int i = 0; words[i]; i++) {
		if (i == MAX_SOURCES || !parse_source(b, words[i], &chain[i])) {
			error_setg(errp, "%s cannot come from '%s'", name, words[i]);
			return;
		}
	}
	memcpy(opaque, chain, sizeof(chain));
	supplies_update(b);
}

void supplies_init(Board *b)
{
	for (SupplyId id = 0; id < SUPPLY_COUNT; id++)
		object_property_add(OBJECT(b), rails[id].name, "str", NULL, set_supply, NULL,
				    b->supplies[id]);
}
