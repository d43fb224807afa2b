// SPDX-License-Identifier: GPL-2.0
/*
 * The IOMMU through which a VOP reads its frame buffers. It has no TLB: each read walks the tables.
 *
 * RK3399 has one MMU in each VOP. VOP2 has one for each of its two bus masters. Which window uses
 * which is not known, so the model reads through the first, and needs a page to be mapped in both.
 */

#include "qemu/osdep.h"
#include "exec/cpu-common.h"
#include "board.h"

enum {
	DIRECTORY = 0x00,
	STATUS = 0x04,
	COMMAND = 0x08,
	FAULT_ADDRESS = 0x0c,
	INTERRUPT_RAW = 0x14,
	INTERRUPT_CLEAR = 0x18,
	INTERRUPT_ENABLE = 0x1c,
	INTERRUPT_STATUS = 0x20,
	AUTO_GATING = 0x24,
};

enum {
	START_PAGING,
	STOP_PAGING,
	START_STALL,
	STOP_STALL,
	FORGET_TLB,
	FAULT_DONE,
	RESET
};

#define STATUS_PAGING BIT(0)
#define STATUS_FAULT BIT(1)
#define STATUS_STALL BIT(2)
#define STATUS_IDLE (BIT(3) | BIT(4))
#define INTERRUPT_FAULT BIT(0)

#define ENTRY_VALID BIT(0)
#define ENTRY_READABLE BIT(1)
#define TABLE_ENTRIES 1024
#define IOMMU_PAGE 4096

#define MMU_SIZE 0x100

/* Keeps the last page table, since the lines of a window follow each other. */
typedef struct {
	const Mmu *mmu;
	int loaded;
	uint32_t table[TABLE_ENTRIES];
} Walk;

/* RK3568's entries keep address bits 35 to 32 in their bits 11 to 8, and 39 to 36 in 7 to 4. */
static hwaddr address_in(const Mmu *mmu, uint32_t entry)
{
	hwaddr high = extract32(entry, 8, 4) | extract32(entry, 4, 4) << 4;

	return QEMU_ALIGN_DOWN(entry, IOMMU_PAGE) | (mmu->board->soc->is_rk3399 ? 0 : high << 32);
}

static void load_table(Walk *walk, int index)
{
	const Mmu *mmu = walk->mmu;
	uint8_t bytes[4];
	uint32_t entry;

	cpu_physical_memory_read(address_in(mmu, mmu->directory) + 4 * index, bytes, 4);
	entry = ldl_le_p(bytes);
	if (entry & ENTRY_VALID)
		cpu_physical_memory_read(address_in(mmu, entry), walk->table, sizeof(walk->table));
	else
		memset(walk->table, 0, sizeof(walk->table));
	walk->loaded = index;
}

static bool translate(Walk *walk, uint32_t address, hwaddr *physical)
{
	uint32_t page = address / IOMMU_PAGE, entry;

	*physical = address;
	if (!(walk->mmu->status & STATUS_PAGING))
		return true;
	if (walk->loaded != page / TABLE_ENTRIES)
		load_table(walk, page / TABLE_ENTRIES);
	entry = le32_to_cpu(walk->table[page % TABLE_ENTRIES]);
	*physical = address_in(walk->mmu, entry) + address % IOMMU_PAGE;
	return entry & ENTRY_VALID && entry & ENTRY_READABLE;
}

static int vop_of(const Mmu *mmu)
{
	return mmu->board->soc->is_rk3399 ? mmu - mmu->board->mmu : 0;
}

static bool serves(const Mmu *mmu, int port)
{
	return !mmu->board->soc->is_rk3399 || vop_of(mmu) == port;
}

/* What is not mapped reads as zeros. */
void iommu_read(Board *b, int port, uint32_t address, uint8_t *bytes, int length)
{
	Walk walk = { &b->mmu[b->soc->is_rk3399 ? port : 0], -1 };

	for (int done = 0, part; done < length; done += part) {
		hwaddr physical;

		part = MIN(length - done, IOMMU_PAGE - (address + done) % IOMMU_PAGE);
		if (translate(&walk, address + done, &physical))
			cpu_physical_memory_read(physical, bytes + done, part);
		else
			memset(bytes + done, 0, part);
	}
}

static bool maps_window(Walk *walk, const Window *window, uint32_t *fault)
{
	int length = window->source_width * window_pixel_bytes(window);
	hwaddr physical;

	for (int row = 0; row < window->source_height; row++) {
		uint32_t start = window_row_address(window, row);

		for (int at = 0; at < length; at += IOMMU_PAGE - *fault % IOMMU_PAGE) {
			*fault = start + at;
			if (!translate(walk, *fault, &physical))
				return false;
		}
	}
	return true;
}

/* Returns the MMU that cannot translate all of a frame, with the first such address, or NULL. */
static Mmu *find_fault(Board *b, int port, const Video *video, uint32_t *fault)
{
	for (Mmu *mmu = b->mmu; mmu < b->mmu + ARRAY_SIZE(b->mmu); mmu++) {
		if (serves(mmu, port) && mmu->status & STATUS_PAGING) {
			Walk walk = { mmu, -1 };

			for (int i = 0; i < video->windows; i++)
				if (!maps_window(&walk, &video->window[i], fault))
					return mmu;
		}
	}
	return NULL;
}

bool iommu_maps_picture(Board *b, Signal *signal)
{
	uint32_t fault;

	return !find_fault(b, vop_kind(b)->hdmi_port(b), &signal->video, &fault) ||
	       no_signal(signal, "iommu-fault", "the VOP may not read at %#010x", fault);
}

static void update_irq(Mmu *mmu)
{
	qemu_set_irq(mmu->irq, (mmu->pending & mmu->enabled) != 0);
}

/* The port reads a frame. A fault stands until the driver ends it. */
void iommu_scan(Board *b, int port, const Video *video)
{
	uint32_t fault;
	Mmu *mmu = find_fault(b, port, video, &fault);

	if (!mmu || mmu->status & STATUS_FAULT)
		return;
	b->iommu_faults++;
	mmu->status |= STATUS_FAULT;
	mmu->fault_address = fault;
	mmu->pending |= INTERRUPT_FAULT;
	update_irq(mmu);
}

static void reset_mmu(Mmu *mmu)
{
	*mmu = (Mmu){ .board = mmu->board, .irq = mmu->irq };
	update_irq(mmu);
}

void iommu_reset(Board *b, int vop)
{
	for (int i = 0; i < ARRAY_SIZE(b->mmu); i++)
		if (vop_of(&b->mmu[i]) == vop)
			reset_mmu(&b->mmu[i]);
}

static void run_command(Mmu *mmu, uint32_t command)
{
	switch (command) {
	case START_PAGING:
		mmu->status |= STATUS_PAGING;
		break;
	case STOP_PAGING:
		mmu->status &= ~STATUS_PAGING;
		break;
	case START_STALL:
		/* Only while it translates, and has no fault. */
		if (mmu->status == STATUS_PAGING)
			mmu->status |= STATUS_STALL;
		break;
	case STOP_STALL:
		mmu->status &= ~STATUS_STALL;
		break;
	case FAULT_DONE:
		mmu->status &= ~STATUS_FAULT;
		break;
	case RESET:
		reset_mmu(mmu);
		break;
	}
}

static uint64_t mmu_read(void *opaque, hwaddr offset, unsigned int size)
{
	Mmu *mmu = opaque;

	if (!pmu_admits(mmu->board, UNIT_VOP0 + vop_of(mmu)))
		return 0;
	switch (offset) {
	case DIRECTORY:
		return mmu->directory;
	case STATUS:
		return mmu->status | STATUS_IDLE;
	case FAULT_ADDRESS:
		return mmu->fault_address;
	case INTERRUPT_RAW:
		return mmu->pending;
	case INTERRUPT_ENABLE:
		return mmu->enabled;
	case INTERRUPT_STATUS:
		return mmu->pending & mmu->enabled;
	case AUTO_GATING:
		return mmu->auto_gating;
	default:
		return 0;
	}
}

static void mmu_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	Mmu *mmu = opaque;

	if (!pmu_admits(mmu->board, UNIT_VOP0 + vop_of(mmu)))
		return;
	switch (offset) {
	case DIRECTORY:
		mmu->directory = value & (mmu->board->soc->is_rk3399 ? ~0xfff : ~0xf);
		break;
	case COMMAND:
		run_command(mmu, value);
		break;
	case INTERRUPT_CLEAR:
		mmu->pending &= ~value;
		break;
	case INTERRUPT_ENABLE:
		mmu->enabled = value;
		break;
	case AUTO_GATING:
		mmu->auto_gating = value;
		break;
	}
	update_irq(mmu);
}

static const MemoryRegionOps mmu_ops = {
	.read = mmu_read,
	.write = mmu_write,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

/* Each MMU shares the interrupt of its VOP. `irqs` has the lines that are left over for them. */
void iommu_init(Board *b, qemu_irq *irqs)
{
	for (int i = 0; i < ARRAY_SIZE(b->mmu); i++) {
		b->mmu[i] = (Mmu){ .board = b, .irq = irqs[i] };
		board_map(b, "iommu", &mmu_ops, &b->mmu[i], b->soc->mmu[i], MMU_SIZE);
	}
}
