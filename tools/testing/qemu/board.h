/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The display path of a Rockchip board, from its PLLs to the monitor.
 *
 * CRU: clock and reset unit. GRF: general register files. VOP: video output processor.
 * DDC: the I2C bus in the cable. SCDC: the sink's status and control registers on that bus.
 * HPD: hot-plug detect. TMDS: the coding on the cable's four pairs.
 * PMU: the SoC's power management unit. PMIC: the board's power management chip.
 *
 * The units are wired to each other too closely to be of use elsewhere, so they are parts of the
 * machine's state and not QEMU devices. Documentation/boards.rst says what is modelled.
 */
#ifndef ROCKCHIP_BOARD_H
#define ROCKCHIP_BOARD_H

#include "hw/boards.h"
#include "hw/irq.h"
#include "qemu/bitops.h"
#include "qemu/timer.h"
#include "qobject/qdict.h"
#include "qobject/qlist.h"

#define TYPE_BOARD MACHINE_TYPE_NAME("rockchip")
OBJECT_DECLARE_TYPE(Board, BoardClass, BOARD)

#define MHZ 1000000ULL

/* The fastest TMDS character rate without scrambling (HDMI 2.0, section 6.1.2). */
#define MAX_PLAIN_TMDS_HZ (340 * MHZ)

typedef enum {
	CLOCK_PIXEL0,
	CLOCK_PIXEL1,
	CLOCK_PIXEL2,
	CLOCK_HDMI_REFERENCE,
	CLOCK_I2S,
	CLOCK_COUNT,
} ClockId;

typedef enum {
	GATE_HDMI_BUS,
	GATE_HDMI_SFR,
	GATE_HDMI_CEC,
	GATE_VIDEO_GRF,
	GATE_COUNT,
} GateId;

typedef struct ClockTree ClockTree;
extern const ClockTree rk3399_clocks, rk3568_clocks;

typedef struct {
	hwaddr base;
	int spi;
} Placement;

#define MAX_I2C 9
#define GPIO_BANKS 5

typedef struct {
	bool is_rk3399;
	const ClockTree *clocks;
	int affinity_shift;
	hwaddr gic_distributor, gic_redistributor, cru, pmu_cru, grf, pmu_grf, pmu;
	Placement uart[2], vop[2], hdmi, i2c[MAX_I2C], dma;
	hwaddr mmu[2], gpio[GPIO_BANKS], i2s;
	/* The controller that "ddc-on-i2c" stands for. */
	int usual_ddc_i2c;
	int i2s_dma_request;
} Soc;

/* The main CRU's registers, then those of the power management unit's CRU. */
#define CRU_SIZE 0x1000
#define GRF_SIZE 0x10000
#define VOP_SIZE 0x2000
#define HDMI_REGISTERS 0x8000
#define PHY_REGISTERS 0x100

typedef enum {
	FORMAT_RGB,
	FORMAT_YCBCR422,
	FORMAT_YCBCR444,
	FORMAT_YCBCR420
} Encoding;

/* One direction of a timing. The vertical one counts the lines of a field. */
typedef struct {
	int active, front, sync, blank;
	bool positive;
} Axis;

/* A rectangle of a frame buffer, and where it is shown. */
typedef struct {
	enum {
		WINDOW_XRGB8888,
		WINDOW_RGB888,
		WINDOW_RGB565,
		WINDOW_XRGB2101010
	} format;
	bool swap_red_blue, upside_down;
	hwaddr address;
	int pitch, source_width, source_height, x, y, width, height;
} Window;

#define MAX_WINDOWS 8

static inline int window_pixel_bytes(const Window *window)
{
	return window->format == WINDOW_RGB565 ? 2 : window->format == WINDOW_RGB888 ? 3 : 4;
}

static inline uint32_t window_row_address(const Window *window, uint32_t row)
{
	return window->address + (window->upside_down ? -row : row) * window->pitch;
}

/* What a VOP or a video port of VOP2 puts out. */
typedef struct {
	Axis h, v;
	bool interlaced;
	uint64_t clock_hz;
	Encoding format;
	int bits;
	/* Whether the clock that leaves with the pixels is Rockchip's for 4:2:0: see hdmi-video.c. */
	bool half_clock;
	/* Whether each pixel lasts two periods of that clock. */
	bool doubled;
	/* Why the pixels are not fit to be sent, or NULL. */
	const char *flaw;
	/* A rule that they, or later the signal, break to no known effect, or NULL. */
	const char *blemish;
	int windows;
	Window window[MAX_WINDOWS];
} Video;

/* A VOP, or a video port of VOP2, as a source of frames and interrupts. */
typedef struct {
	Board *board;
	int index;
	QEMUTimer *timer;
	uint16_t enabled, pending;
	bool commit;
	uint32_t frames;
} Port;

typedef struct {
	uint32_t reg[VOP_SIZE / 4];
	/* Windows change at the start of the frame after a commit. */
	uint32_t latched[VOP_SIZE / 4];
	qemu_irq irq;
} Vop;

typedef struct {
	Board *board;
	qemu_irq irq;
	uint32_t directory, status, fault_address, enabled, pending, auto_gating;
} Mmu;

/* What a power domain can hold. VOP2 is the first. */
typedef enum {
	UNIT_VOP0,
	UNIT_VOP1,
	UNIT_HDMI,
	UNIT_I2S,
	UNIT_COUNT
} UnitId;

/* A pad's number is its bank times 32, plus its number in the bank. */
#define PADS_PER_BANK 32
/* In place of a pad: the lines reach their unit whatever the pin multiplexer says. */
#define NO_MULTIPLEXER 0

/* What the pin multiplexer can connect to a pad. */
#define FUNCTION_I2C(n) (n)
#define FUNCTION_DDC MAX_I2C
#define FUNCTION_CEC (MAX_I2C + 1)

typedef struct {
	Board *board;
	uint32_t reg[0x100 / 4];
} Gpio;

#define MAX_CHIPS 2
#define CHIP_REGISTERS 0x100

typedef struct ChipKind ChipKind;
typedef struct PmicOutput PmicOutput;

/* A power chip on an I2C bus. */
typedef struct {
	const ChipKind *kind;
	int pad, address;
	uint8_t reg[CHIP_REGISTERS];
} Chip;

typedef enum {
	SUPPLY_0V9,
	SUPPLY_1V8,
	SUPPLY_5V,
	SUPPLY_COUNT
} SupplyId;

#define MAX_SOURCES 8

/* One regulator on the way to a load: a PMIC's output, or a fixed one. All zeros is always on. */
typedef struct {
	char name[16];
	const Chip *chip;
	const PmicOutput *output;
	bool has_switch, level;
	unsigned int pad;
} Source;

#define SEGMENT_POINTER_ADDRESS 0x30
#define EDID_ADDRESS 0x50
#define SCDC_ADDRESS 0x54

typedef enum {
	DDC_ACK,
	DDC_NAK,
	DDC_STALL
} DdcResult;

typedef struct {
	uint8_t address, segment, offset;
	bool write;
	int length;
	uint8_t *data;
} DdcTransfer;

typedef struct {
	uint8_t reg[HDMI_REGISTERS];
	uint16_t phy[PHY_REGISTERS];
	qemu_irq irq;
	/* The DDC master's unfinished operation, or 0. */
	uint8_t ddc_operation;
	QEMUTimer *ddc_timer, *cec_timer, *lock_timer;
	/* When the DDC master's bus clear will be over, or 0. */
	int64_t ddc_clear_end_ns;
	/* Where an 8-byte read may start: see hdmi-ddc.c. */
	int ddc_next_burst;
	/* Whether the PHY has power, when it locks, and whether its status was read since. */
	bool phy_powered, phy_polled;
	int64_t phy_lock_ns;
	/* The sampler's lanes and width, and which of its two resets it still needs. */
	uint16_t audio_input;
	bool audio_fifo_stale, audio_misaligned;
	uint8_t hdr_packet[29];
	/* Variations. */
	uint32_t io_width, product_id, phy_type, phy_never_locks, literal_ddc_target;
	uint32_t phy_i2c_status, wide_vblank, scramble_seed;
	uint32_t unclocked_accesses;
	bool phy_unsupplied;
} Hdmi;

typedef struct {
	Board *board;
	uint32_t reg[0x220 / 4];
	qemu_irq irq;
	/* Runs while bytes are on the DDC wire, and holds back the events. */
	QEMUTimer *wire_timer;
	bool addressed;
	uint8_t address, segment, offset;
} I2c;

typedef struct {
	uint32_t reg[0x40 / 4];
	GByteArray *fifo;
	qemu_irq dma_busy;
	QEMUTimer *timer;
} I2s;

/* What an I2S controller is sending. */
typedef struct {
	uint64_t rate_hz;
	int channels;
} I2sStream;

/* What a receiver has gathered from the flags of its samples. */
typedef struct {
	/* How many pairs the present block has had, or 0 before the first block. */
	unsigned int pairs;
	/* The first bytes of the channel status: of that block, and of the last whole one. */
	uint8_t block[5], status[5];
	bool has_status;
	const char *fault;
} Subframes;

enum {
	DDC_FAULT_NONE,
	DDC_FAULT_NAK,
	DDC_FAULT_TIMEOUT,
	DDC_FAULT_GARBLE
};
enum {
	BURSTS_WORK,
	BURSTS_NAK,
	BURSTS_REPEAT
};

/* The monitor and its cable. Tests set the uint32_t fields through control.c. */
typedef struct {
	GByteArray *rom;
	uint8_t scdc[0x100];
	uint32_t plugged, hpd, rx_sense, standby, standby_silences_ddc;
	/* AVMUTE, which lasts until a packet clears it. */
	uint32_t muted;
	/* The board's 5 V feed the monitor's EDID ROM and its HPD line. */
	bool lacks_5v;
	uint32_t hpd_edges, hpd_interval_us;
	QEMUTimer *hpd_timer;
	uint32_t ddc_fault, ddc_fault_count, ddc_fault_skip, ddc_bursts, ddc_wedged, ddc_byte_us;
	uint32_t ddc_on_i2c, ddc_transfers, ddc_bytes, scdc_ignored_writes;
	uint32_t scdc_deaf_ms;
	int64_t scdc_deaf_until_ns;
	uint32_t sda_held, scdc_no_status;
	/* A bad cable: above `cable_khz`, it loses the lanes of a mask and damages characters. */
	uint32_t cable_khz, lost_lanes, errors_per_frame;
	uint32_t character_errors;
	/* While `recording`, each picture that differs from the one before. */
	uint32_t recording;
	QList *pictures;
	GQueue cec_outbox;
	QList *cec_heard;
	GByteArray *audio_heard;
	/* Describes each stretch of `audio_heard`, and whether the last one goes on. */
	QList *sounds;
	bool sound_goes_on;
	Subframes subframes;
} Sink;

/* One measurement. Its result is 0 while it runs. */
typedef struct {
	bool running;
	int64_t start_ns;
	uint32_t us;
} Lap;

typedef struct {
	/* From a plug and from the PHY's stop to a picture, and from a clock ratio to a signal. */
	Lap plug, dark, ratio;
	uint32_t live_ratio_changes;
	bool transmitting;
	/* When the picture came, which counts once the timer has run out. */
	int64_t lit_ns;
	QEMUTimer *steady_timer;
} Stopwatch;

/* What arrives at the monitor. With a `reason`, the rest is filled in as far as the signal got. */
typedef struct {
	const char *reason;
	char detail[160];
	Video video;
	uint64_t tmds_hz;
	bool hdmi, scrambled, clock_arrives;
	/* What the general control packets say, if any are sent. */
	bool sets_mute, clears_mute, announces_depth;
	/* A bit for each data lane. */
	int locked_lanes;
	Encoding format;
	int bits;
	uint8_t avi[13];
} Signal;

struct Board {
	MachineState parent;
	const Soc *soc;
	uint32_t cru[2 * CRU_SIZE / 4];
	uint32_t grf[GRF_SIZE / 4];
	uint32_t pmu_grf[0x400 / 4];
	uint32_t pmu[0x100 / 4];
	uint32_t ddc_pins;
	/* Where the connector's lines are soldered on. */
	uint32_t ddc_pad, cec_pad;
	Gpio gpio[GPIO_BANKS];
	Chip chips[MAX_CHIPS];
	Source supplies[SUPPLY_COUNT][MAX_SOURCES];
	Mmu mmu[2];
	uint32_t iommu_faults;
	Vop vop[2];
	Port port[3];
	Hdmi hdmi;
	I2c i2c[MAX_I2C];
	I2s i2s;
	Sink sink;
	Stopwatch stopwatch;
	QemuConsole *console;
	/* What is still to be typed at the boot loader. */
	GString *keys;
	QEMUTimer *key_timer;
	QList *trace;
	unsigned int trace_length;
};

struct BoardClass {
	MachineClass parent;
	const Soc *soc;
};

static inline int64_t now_ns(void)
{
	return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

/* In most Rockchip registers, the upper half of a write says which bits of the lower half count. */
static inline uint32_t masked_write(uint32_t old, uint32_t value)
{
	return (old & ~(value >> 16)) | (value & value >> 16);
}

static inline bool within_permille(uint64_t actual, uint64_t wanted, int permille)
{
	return (MAX(actual, wanted) - MIN(actual, wanted)) * 1000 <= wanted * permille;
}

/* machine.c */
void board_map(Board *b, const char *name, const MemoryRegionOps *ops, void *opaque, hwaddr base,
	       uint64_t size);

/* loader.c */
#define U_BOOT_ADDRESS 0x200000
void loader_init(Board *b);

/* control.c */
void control_init(Board *b);
void board_trace(Board *b, const char *unit, unsigned int address, uint32_t value);
void put_hex(QDict *dict, const char *key, const uint8_t *bytes, size_t length);

/* cru.c */
void cru_init(Board *b);
uint64_t cru_rate(Board *b, ClockId clock);
bool cru_gate_open(Board *b, GateId gate);
bool cru_display_pll_is_quiet(Board *b);
QDict *cru_describe(Board *b);

/* grf.c */
void grf_init(Board *b);
int grf_hdmi_vop(Board *b);
bool grf_ddc_connected(Board *b);

/* pmu.c */
void power_domains_init(Board *b);
bool pmu_admits(Board *b, UnitId unit);
bool pmu_powers_picture(Board *b, Signal *signal);

/* pinctrl.c */
bool pad_is_gpio(Board *b, int pad);
bool pad_carries(Board *b, int pad, int function);
bool pads_carry_ddc(Board *b, int function);
bool pads_carry_cec(Board *b);

/* gpio.c */
void gpio_init(Board *b);
bool gpio_drives(Board *b, int pad, bool level);

/* pmic.c */
void pmic_init(Board *b);
Chip *chip_at(Board *b, int function, uint8_t address);
void chip_transfer(Board *b, Chip *chip, DdcTransfer *transfer);
bool pmic_find_output(Board *b, const char *name, Source *source);
bool pmic_output_is_on(const Source *source);
int pmic_output_mv(const Source *source);

/* supply.c */
void supplies_init(Board *b);
void supplies_update(Board *b);
bool supplies_are_good(Board *b, Signal *signal);

/* iommu.c */
void iommu_init(Board *b, qemu_irq *irqs);
void iommu_reset(Board *b, int vop);
void iommu_scan(Board *b, int port, const Video *video);
void iommu_read(Board *b, int port, uint32_t address, uint8_t *bytes, int length);
bool iommu_maps_picture(Board *b, Signal *signal);

/* port.c */
void port_init(Board *b, int index);
void port_reset(Port *port);
void port_update(Port *port);
bool port_interrupt_read(Port *port, hwaddr offset, uint64_t *value);
bool port_interrupt_write(Port *port, hwaddr offset, uint32_t value);
void port_decode_axis(Axis *axis, uint32_t total_and_sync, uint32_t start_and_end);
void ports_update(Board *b);
Port *port_feeding_hdmi(Board *b, Video *video);

/* vop.c and vop2.c */
typedef struct {
	int ports;
	uint16_t frame_interrupt, hold_interrupt;
	void (*init)(Board *b, qemu_irq *irqs);
	/* Puts a VOP as it is when power comes. */
	void (*reset)(Board *b, int vop);
	/* Returns false in standby. */
	bool (*video)(Port *port, Video *video);
	void (*latch)(Port *port);
	void (*update_irq)(Port *port);
	/* Returns the index of the port, or -1. */
	int (*hdmi_port)(Board *b);
} VopKind;

extern const VopKind rk3399_vop, rk3568_vop;

static inline const VopKind *vop_kind(Board *b)
{
	return b->soc->is_rk3399 ? &rk3399_vop : &rk3568_vop;
}

/* i2c.c */
void i2c_controller_init(Board *b, int index, qemu_irq irq);

/* i2s.c */
void i2s_init(Board *b, qemu_irq dma_busy);
void i2s_reset(Board *b);
bool i2s_stream(Board *b, I2sStream *stream);

/* sink.c */
void sink_init(Board *b);
void sink_changed(Board *b);
void sink_start_hpd_edges(Board *b);
bool sink_hpd(Sink *sink);
bool sink_rx_sense(Sink *sink);
int64_t sink_carry_bytes(Sink *sink, int count);
DdcResult sink_ddc(Board *b, DdcTransfer *transfer);
bool sink_accepts(Board *b, Signal *signal);
bool sink_is_unmuted(Sink *sink, Signal *signal);
bool sink_cec_receive(Board *b, const uint8_t *message, int length);
void sink_cec_send(Board *b, const uint8_t *message, int length);

/* scdc.c */
void scdc_access(Board *b, DdcTransfer *transfer);
void scdc_forget(Sink *sink);
void scdc_turn_deaf(Board *b);
bool scdc_agrees(Sink *sink, Signal *signal);
void scdc_count_errors(Sink *sink, const Signal *signal);

/* signal.c */
bool signal_trace(Board *b, Signal *signal);
bool G_GNUC_PRINTF(3, 4) no_signal(Signal *signal, const char *reason, const char *format, ...);
void add_blemish(Video *video, const char *blemish);
QDict *signal_describe(Board *b);
void signal_new_frame(Port *port);

/* stopwatch.c */
void stopwatch_init(Board *b);
void stopwatch_plug(Board *b);
void stopwatch_phy(Board *b, bool transmitting);
void stopwatch_ratio_written(Board *b, bool by_40, bool changed);
void stopwatch_look(Board *b);

/* screen.c */
void screen_init(Board *b);

#endif
