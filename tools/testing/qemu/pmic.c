// SPDX-License-Identifier: GPL-2.0
/*
 * The power chips on a board's I2C buses: the RK808, RK809 and RK817 PMICs, and the MP8859, which
 * makes one board's 12 V. A PMIC's outputs start switched off and at their lowest voltage, so that
 * the picture owes nothing to a boot loader. Registers other than theirs are plain storage.
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "board.h"

/* In these four registers of RK809 and RK817, the upper half of a write masks the lower half. */
#define RK817_ENABLES 0xb1
#define RK817_ENABLES_END 0xb5

/* A list ends with a NULL name. */
struct PmicOutput {
	const char *name;
	uint8_t enable, enable_bit;
	/* Without a step, the voltage is not modelled. */
	uint8_t select, select_bits;
	int lowest_mv, step_mv;
};

#define RK808_LDO(n, bits, lowest_mv) \
	{ "LDO_REG" #n, 0x24, n - 1, 0x39 + 2 * n, bits, lowest_mv, 100 }

static const PmicOutput rk808_outputs[] = {
	{ "DCDC_REG1", 0x23, 0 },
	{ "DCDC_REG2", 0x23, 1 },
	{ "DCDC_REG3", 0x23, 2 },
	{ "DCDC_REG4", 0x23, 3, 0x38, 4, 1800, 100 },
	{ "SWITCH_REG1", 0x23, 5 },
	{ "SWITCH_REG2", 0x23, 6 },
	RK808_LDO(1, 5, 1800),
	RK808_LDO(2, 5, 1800),
	RK808_LDO(3, 4, 800),
	RK808_LDO(4, 5, 1800),
	RK808_LDO(5, 5, 1800),
	RK808_LDO(6, 5, 800),
	RK808_LDO(7, 5, 800),
	RK808_LDO(8, 5, 1800),
	{},
};

#define RK817_ENABLE(index) RK817_ENABLES + (index) / 4, (index) % 4
#define RK817_LDO(n) { "LDO_REG" #n, RK817_ENABLE(3 + n), 0xca + 2 * n, 7, 600, 25 }

/* The two chips differ in the outputs after the last LDO. */
static const PmicOutput rk809_and_rk817_outputs[] = {
	{ "DCDC_REG1", RK817_ENABLE(0) },
	{ "DCDC_REG2", RK817_ENABLE(1) },
	{ "DCDC_REG3", RK817_ENABLE(2) },
	{ "DCDC_REG4", RK817_ENABLE(3) },
	RK817_LDO(1),
	RK817_LDO(2),
	RK817_LDO(3),
	RK817_LDO(4),
	RK817_LDO(5),
	RK817_LDO(6),
	RK817_LDO(7),
	RK817_LDO(8),
	RK817_LDO(9),
	{ "DCDC_REG5", RK817_ENABLE(13) },
	{ "SWITCH_REG1", RK817_ENABLE(14) },
	{ "SWITCH_REG2", RK817_ENABLE(15) },
	{ "BOOST", RK817_ENABLE(13) },
	{ "OTG_SWITCH", RK817_ENABLE(14) },
	{},
};

struct ChipKind {
	const char *name;
	const PmicOutput *outputs;
	uint8_t after_reset[CHIP_REGISTERS];
};

static const ChipKind kinds[] = {
	{ "rk808", rk808_outputs },
	{ "rk809", rk809_and_rk817_outputs, { [0xed] = 0x80, [0xee] = 0x90 } },
	{ "rk817", rk809_and_rk817_outputs, { [0xed] = 0x81, [0xee] = 0x70 } },
	/* On, at 12 V, and its identity. */
	{ "mp8859", NULL, { [0x01] = 1200 >> 3, [0x04] = 0x80, [0x27] = 0x09, [0x28] = 0x58 } },
};

/* Returns the chip that answers a controller at this address, or NULL. */
Chip *chip_at(Board *b, int function, uint8_t address)
{
	for (Chip *chip = b->chips; chip < b->chips + MAX_CHIPS; chip++)
		if (chip->kind && chip->address == address && pad_carries(b, chip->pad, function))
			return chip;
	return NULL;
}

static void write_register(Chip *chip, uint8_t offset, uint8_t value)
{
	if (chip->kind->outputs == rk809_and_rk817_outputs && offset >= RK817_ENABLES &&
	    offset < RK817_ENABLES_END)
		value = (chip->reg[offset] & ~(value >> 4)) | (value & value >> 4);
	chip->reg[offset] = value;
}

void chip_transfer(Board *b, Chip *chip, DdcTransfer *transfer)
{
	for (int i = 0; i < transfer->length; i++) {
		uint8_t offset = transfer->offset + i;

		if (transfer->write)
			write_register(chip, offset, transfer->data[i]);
		else
			transfer->data[i] = chip->reg[offset];
	}
	supplies_update(b);
}

/* Finds an output by the name of its node in a device tree. */
bool pmic_find_output(Board *b, const char *name, Source *source)
{
	for (Chip *chip = b->chips; chip < b->chips + MAX_CHIPS && chip->kind; chip++) {
		for (const PmicOutput *output = chip->kind->outputs; output && output->name;
		     output++) {
			if (!strcmp(output->name, name)) {
				source->chip = chip;
				source->output = output;
				return true;
			}
		}
	}
	return false;
}

bool pmic_output_is_on(const Source *source)
{
	return source->chip->reg[source->output->enable] & BIT(source->output->enable_bit);
}

/* Returns 0 if the voltage is not modelled. */
int pmic_output_mv(const Source *source)
{
	const PmicOutput *output = source->output;
	int steps = source->chip->reg[output->select] & (BIT(output->select_bits) - 1);

	return output->lowest_mv + steps * output->step_mv;
}

static bool fit_chip(Chip *chip, const char *word)
{
	char name[16];

	if (sscanf(word, "%15[^,],%d,%i", name, &chip->pad, &chip->address) != 3)
		return false;
	for (const ChipKind *kind = kinds; kind < kinds + ARRAY_SIZE(kinds); kind++) {
		if (!strcmp(kind->name, name)) {
			chip->kind = kind;
			memcpy(chip->reg, kind->after_reset, sizeof(chip->reg));
			return true;
		}
	}
	return false;
}

/* Each word of the property "chips" is a kind, a pad of its bus, and its address: rk808,47,0x1b */
static void set_chips(Object *object, const char *text, Error **errp)
{
	g_auto(GStrv) words = g_strsplit(text, " ", 0);

	for (int i = 0; words[i]; i++) {
		if (i == MAX_CHIPS || !fit_chip(&BOARD(object)->chips[i], words[i])) {
			error_setg(errp, "the board cannot take the chip '%s'", words[i]);
			return;
		}
	}
}

void pmic_init(Board *b)
{
	object_property_add_str(OBJECT(b), "chips", NULL, set_chips);
}
