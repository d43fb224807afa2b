// SPDX-License-Identifier: GPL-2.0
/*
 * Stands in for what surrounds U-Boot on a real board: the stages that set up memory and start it,
 * a disk to read Linux from, and somebody at its console. vm/uboot.py is the client.
 */

#include "qemu/osdep.h"
#include "chardev/char.h"
#include "exec/cpu-common.h"
#include "hw/loader.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qemu/units.h"
#include "system/system.h"
#include "board.h"

/* The first stage describes the memory here: LPDDR4, one rank of 32 bits, 8 banks, 1024 columns. */
#define RK3399_OS_REG2 0x308
#define GEOMETRY 0xe200
#define ROW_BITS_SHIFT 6
#define SMALLEST_MEMORY (256 * MiB)
#define LARGEST_MEMORY (2 * GiB)

#define KEY_NS SCALE_MS

/* The property "load" takes an address, a space, and the file to put there. */
static void load(Object *object, const char *text, Error **errp)
{
	g_autoptr(GError) error = NULL;
	g_autofree char *data = NULL;
	char *path;
	uint64_t address = g_ascii_strtoull(text, &path, 0), memory = MACHINE(object)->ram_size;
	gsize size;

	if (!g_file_get_contents(path + !!*path, &data, &size, &error))
		error_setg(errp, "%s", error->message);
	else if (address > memory || size > memory - address)
		error_setg(errp, "%s does not fit in the board's memory", path + 1);
	else
		cpu_physical_memory_write(address, data, size);
}

static void press_key(void *opaque)
{
	Board *b = opaque;

	if (b->keys->len && qemu_chr_be_can_write(serial_hd(0))) {
		qemu_chr_be_write(serial_hd(0), (uint8_t *)b->keys->str, 1);
		g_string_erase(b->keys, 0, 1);
	}
	if (b->keys->len)
		timer_mod(b->key_timer, now_ns() + KEY_NS);
}

/* The property "keys" takes text for the console. */
static void type_keys(Object *object, const char *text, Error **errp)
{
	Board *b = BOARD(object);

	g_string_append(b->keys, text);
	press_key(b);
}

void loader_init(Board *b)
{
	const char *image = b->parent.firmware;
	uint64_t memory = b->parent.ram_size;

	if (!b->soc->is_rk3399 || !is_power_of_2(memory) || memory < SMALLEST_MEMORY ||
	    memory > LARGEST_MEMORY) {
		error_report("U-Boot needs rk3399, with 256, 512, 1024 or 2048 MiB");
		exit(1);
	}
	if (load_image_targphys(image, U_BOOT_ADDRESS, memory - U_BOOT_ADDRESS) < 0) {
		error_report("cannot load %s", image);
		exit(1);
	}
	b->pmu_grf[RK3399_OS_REG2 / 4] = GEOMETRY | ctz64(memory / SMALLEST_MEMORY)
							    << ROW_BITS_SHIFT;
	b->keys = g_string_new(NULL);
	b->key_timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, press_key, b);
	object_property_add_str(OBJECT(b), "load", NULL, load);
	object_property_add_str(OBJECT(b), "keys", NULL, type_keys);
}
