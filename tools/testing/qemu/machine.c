// SPDX-License-Identifier: GPL-2.0
/* The machines "rk3399" and "rk3568": processors, memory, and where each unit sits. */

#include "qemu/osdep.h"
#include "exec/address-spaces.h"
#include "hw/arm/boot.h"
#include "hw/arm/bsa.h"
#include "hw/char/serial-mm.h"
#include "hw/intc/arm_gicv3_common.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qemu/units.h"
#include "system/system.h"
#include "target/arm/cpu.h"
#include "target/arm/gtimer.h"
#include "hdmi.h"

#define REGISTER_SPACE 0xf0000000
#define SHARED_INTERRUPTS 320
#define UART_BAUD 1500000
#define DMA_EVENTS 16

/* A transport for a root disk, where neither SoC has anything. vm/debian.py adds its node. */
#define VIRTIO_BASE 0xfffe0000
#define VIRTIO_SPI (SHARED_INTERRUPTS - 1)

static const Soc rk3399 = {
	.is_rk3399 = true,
	.clocks = &rk3399_clocks,
	.gic_distributor = 0xfee00000,
	.gic_redistributor = 0xfef00000,
	.cru = 0xff760000,
	.pmu_cru = 0xff750000,
	.grf = 0xff770000,
	.pmu_grf = 0xff320000,
	.pmu = 0xff310000,
	.uart = { { 0xff1a0000, 100 }, { 0xff190000, 98 } },
	.vop = { { 0xff900000, 118 }, { 0xff8f0000, 119 } },
	.hdmi = { 0xff940000, 23 },
	.i2c = { { 0xff3c0000, 57 },
		 { 0xff110000, 59 },
		 { 0xff120000, 35 },
		 { 0xff130000, 34 },
		 { 0xff3d0000, 56 },
		 { 0xff140000, 38 },
		 { 0xff150000, 37 },
		 { 0xff160000, 36 },
		 { 0xff3e0000, 58 } },
	.usual_ddc_i2c = 3,
	.mmu = { 0xff903f00, 0xff8f3f00 },
	.gpio = { 0xff720000, 0xff730000, 0xff780000, 0xff788000, 0xff790000 },
	.dma = { 0xff6d0000, 5 },
	.i2s = 0xff8a0000,
	.i2s_dma_request = 4,
};

static const Soc rk3568 = {
	.clocks = &rk3568_clocks,
	.affinity_shift = 8,
	.gic_distributor = 0xfd400000,
	.gic_redistributor = 0xfd460000,
	.cru = 0xfdd20000,
	.pmu_cru = 0xfdd00000,
	.grf = 0xfdc60000,
	.pmu_grf = 0xfdc20000,
	.pmu = 0xfdd90000,
	.uart = { { 0xfe660000, 118 }, { 0xfe650000, 117 } },
	.vop = { { 0xfe040000, 148 } },
	.hdmi = { 0xfe0a0000, 45 },
	.i2c = { { 0xfdd40000, 46 },
		 { 0xfe5a0000, 47 },
		 { 0xfe5b0000, 48 },
		 { 0xfe5c0000, 49 },
		 { 0xfe5d0000, 50 },
		 { 0xfe5e0000, 51 } },
	.usual_ddc_i2c = 5,
	.mmu = { 0xfe043e00, 0xfe043f00 },
	.gpio = { 0xfdd60000, 0xfe740000, 0xfe750000, 0xfe760000, 0xfe770000 },
	.dma = { 0xfe550000, 16 },
	.i2s = 0xfe400000,
	.i2s_dma_request = 0,
};

void board_map(Board *b, const char *name, const MemoryRegionOps *ops, void *opaque, hwaddr base,
	       uint64_t size)
{
	MemoryRegion *region = g_new(MemoryRegion, 1);

	memory_region_init_io(region, OBJECT(b), ops, opaque, name, size);
	memory_region_add_subregion(get_system_memory(), base, region);
}

static void create_memory(MachineState *machine)
{
	MemoryRegion *storage = g_new(MemoryRegion, 1);

	if (machine->ram_size > REGISTER_SPACE) {
		error_report("this machine takes at most %d MiB", (int)(REGISTER_SPACE / MiB));
		exit(1);
	}
	memory_region_add_subregion(get_system_memory(), 0, machine->ram);

	/* Registers that are not modelled keep what is written to them. */
	memory_region_init_ram(storage, NULL, "registers", 4 * GiB - REGISTER_SPACE, &error_fatal);
	memory_region_add_subregion_overlap(get_system_memory(), REGISTER_SPACE, storage, -1);
}

static void create_cpus(Board *b)
{
	for (int i = 0; i < b->parent.smp.cpus; i++) {
		Object *cpu = object_new(b->parent.cpu_type);

		object_property_set_int(cpu, "mp-affinity", i << b->soc->affinity_shift,
					&error_abort);
		object_property_set_bool(cpu, "has_el3", false, &error_abort);
		object_property_set_bool(cpu, "has_el2", false, &error_abort);
		if (b->parent.firmware)
			object_property_set_int(cpu, "rvbar", U_BOOT_ADDRESS, &error_abort);
		qdev_realize(DEVICE(cpu), NULL, &error_fatal);
	}
}

static DeviceState *create_gic(Board *b)
{
	DeviceState *gic = qdev_new(gicv3_class_name());
	SysBusDevice *bus = SYS_BUS_DEVICE(gic);
	QList *redistributors = qlist_new();
	int cpus = b->parent.smp.cpus;

	qdev_prop_set_uint32(gic, "num-cpu", cpus);
	qdev_prop_set_uint32(gic, "num-irq", SHARED_INTERRUPTS + GIC_INTERNAL);
	qlist_append_int(redistributors, cpus);
	qdev_prop_set_array(gic, "redist-region-count", redistributors);
	sysbus_realize_and_unref(bus, &error_fatal);
	sysbus_mmio_map(bus, 0, b->soc->gic_distributor);
	sysbus_mmio_map(bus, 1, b->soc->gic_redistributor);

	for (int i = 0; i < cpus; i++) {
		DeviceState *cpu = DEVICE(qemu_get_cpu(i));
		int private = SHARED_INTERRUPTS + i * GIC_INTERNAL;

		qdev_connect_gpio_out(cpu, GTIMER_PHYS,
				      qdev_get_gpio_in(gic, private + ARCH_TIMER_NS_EL1_IRQ));
		qdev_connect_gpio_out(cpu, GTIMER_VIRT,
				      qdev_get_gpio_in(gic, private + ARCH_TIMER_VIRT_IRQ));
		sysbus_connect_irq(bus, i, qdev_get_gpio_in(cpu, ARM_CPU_IRQ));
		sysbus_connect_irq(bus, i + cpus, qdev_get_gpio_in(cpu, ARM_CPU_FIQ));
	}
	return gic;
}

typedef struct {
	qemu_irq output;
	uint32_t levels;
} SharedIrq;

static void set_shared_irq(void *opaque, int line, int level)
{
	SharedIrq *shared = opaque;

	shared->levels = deposit32(shared->levels, line, 1, level);
	qemu_set_irq(shared->output, shared->levels != 0);
}

/* Returns that many lines, any of which raises `irq`. */
static qemu_irq *share_irq(qemu_irq irq, int lines)
{
	SharedIrq *shared = g_new0(SharedIrq, 1);

	shared->output = irq;
	return qemu_allocate_irqs(set_shared_irq, shared, lines);
}

static DeviceState *create_dma(Board *b, qemu_irq irq)
{
	DeviceState *dma = qdev_new("pl330");
	MemoryRegion *last_page = g_new(MemoryRegion, 1);
	/* The abort line and the events share an interrupt. */
	g_autofree qemu_irq *lines = share_irq(irq, DMA_EVENTS + 1);

	object_property_set_link(OBJECT(dma), "memory", OBJECT(get_system_memory()), &error_abort);
	qdev_prop_set_uint8(dma, "num_periph_req", 16);
	qdev_prop_set_uint8(dma, "num_events", DMA_EVENTS);
	sysbus_realize_and_unref(SYS_BUS_DEVICE(dma), &error_fatal);
	sysbus_mmio_map(SYS_BUS_DEVICE(dma), 0, b->soc->dma.base);

	/* Linux looks for the identity at the end of the SoC's window, where the registers repeat. */
	memory_region_init_alias(last_page, OBJECT(b), "dma-alias",
				 sysbus_mmio_get_region(SYS_BUS_DEVICE(dma), 0), 0, 4 * KiB);
	memory_region_add_subregion(get_system_memory(), b->soc->dma.base + 12 * KiB, last_page);

	for (int i = 0; i <= DMA_EVENTS; i++)
		sysbus_connect_irq(SYS_BUS_DEVICE(dma), i, lines[i]);
	return dma;
}

static uint64_t read_zero(void *opaque, hwaddr offset, unsigned int size)
{
	return 0;
}

static void ignore_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
}

static const MemoryRegionOps absent_ops = {
	.read = read_zero,
	.write = ignore_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
};

/* Plain storage there would pass for a fractional divisor of 32 bits, which no such UART has. */
static void omit_uart_extensions(hwaddr base)
{
	g_autofree char *name = g_strdup_printf("uart-%" HWADDR_PRIx, base);
	MemoryRegion *zeros = g_new(MemoryRegion, 1);

	memory_region_init_io(zeros, NULL, &absent_ops, NULL, name, 0x40);
	memory_region_add_subregion_overlap(get_system_memory(), base + 0xc0, zeros, 1);
}

static void create_vops(Board *b, DeviceState *gic)
{
	qemu_irq vop_irqs[2], mmu_irqs[2];
	qemu_irq *lines = NULL;

	/* Each VOP shares its interrupt with its MMUs. */
	for (int i = 0; i < 2; i++) {
		if (b->soc->vop[i].base)
			lines = share_irq(qdev_get_gpio_in(gic, b->soc->vop[i].spi), 3);
		vop_irqs[i] = lines[2];
		mmu_irqs[i] = lines[i];
	}
	for (int i = 0; i < vop_kind(b)->ports; i++)
		port_init(b, i);
	vop_kind(b)->init(b, vop_irqs);
	iommu_init(b, mmu_irqs);
}

static void board_init(MachineState *machine)
{
	static struct arm_boot_info boot = { .psci_conduit = QEMU_PSCI_CONDUIT_SMC };
	Board *b = BOARD(machine);
	const Soc *soc = b->soc;
	DeviceState *gic, *dma;

	create_memory(machine);
	create_cpus(b);
	gic = create_gic(b);
	dma = create_dma(b, qdev_get_gpio_in(gic, soc->dma.spi));
	for (int i = 0; i < 2; i++) {
		serial_mm_init(get_system_memory(), soc->uart[i].base, 2,
			       qdev_get_gpio_in(gic, soc->uart[i].spi), UART_BAUD, serial_hd(i),
			       DEVICE_LITTLE_ENDIAN);
		omit_uart_extensions(soc->uart[i].base);
	}
	sysbus_create_simple("virtio-mmio", VIRTIO_BASE, qdev_get_gpio_in(gic, VIRTIO_SPI));

	stopwatch_init(b);
	cru_init(b);
	grf_init(b);
	power_domains_init(b);
	gpio_init(b);
	pmic_init(b);
	supplies_init(b);
	create_vops(b, gic);
	sink_init(b);
	hdmi_init(b, qdev_get_gpio_in(gic, soc->hdmi.spi));
	for (int i = 0; i < MAX_I2C && soc->i2c[i].base; i++)
		i2c_controller_init(b, i, qdev_get_gpio_in(gic, soc->i2c[i].spi));
	i2s_init(b, qdev_get_gpio_in(dma, soc->i2s_dma_request));
	screen_init(b);
	control_init(b);
	if (machine->firmware)
		loader_init(b);

	boot.ram_size = machine->ram_size;
	arm_load_kernel(ARM_CPU(first_cpu), machine, &boot);
}

static void board_instance_init(Object *object)
{
	BOARD(object)->soc = BOARD_GET_CLASS(object)->soc;
}

static void soc_class_init(ObjectClass *object_class, void *data)
{
	MachineClass *machine = MACHINE_CLASS(object_class);
	const Soc *soc = data;

	BOARD_CLASS(object_class)->soc = soc;
	machine->desc =
		soc->is_rk3399 ? "Rockchip RK3399 display path" : "Rockchip RK3568 display path";
	machine->init = board_init;
	machine->max_cpus = 4;
	machine->default_cpu_type = ARM_CPU_TYPE_NAME("cortex-a53");
	machine->default_ram_size = 1 * GiB;
	machine->default_ram_id = "ram";
}

static const TypeInfo board_types[] = {
	{
		.name = TYPE_BOARD,
		.parent = TYPE_MACHINE,
		.abstract = true,
		.instance_size = sizeof(Board),
		.instance_init = board_instance_init,
		.class_size = sizeof(BoardClass),
	},
	{
		.name = MACHINE_TYPE_NAME("rk3399"),
		.parent = TYPE_BOARD,
		.class_init = soc_class_init,
		.class_data = (void *)&rk3399,
	},
	{
		.name = MACHINE_TYPE_NAME("rk3568"),
		.parent = TYPE_BOARD,
		.class_init = soc_class_init,
		.class_data = (void *)&rk3568,
	},
};

DEFINE_TYPES(board_types)
