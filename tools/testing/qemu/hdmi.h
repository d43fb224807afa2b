/* SPDX-License-Identifier: GPL-2.0 */
/* The Synopsys DesignWare HDMI transmitter: what its files share. */
#ifndef ROCKCHIP_HDMI_H
#define ROCKCHIP_HDMI_H

#include "board.h"

/* The interrupt handler's write-1-to-clear registers. The mute of each is IH_MUTE above it. */
enum {
	IH_FIRST = 0x100,
	IH_PHY = 0x104,
	IH_DDC,
	IH_CEC,
	IH_PHY_I2C = 0x108,
	IH_LAST
};
#define IH_MUTE 0x80

/* In IH_DDC and IH_PHY_I2C. */
#define I2C_ERROR BIT(0)
#define I2C_DONE BIT(1)

/* A set bit stops the clock. */
#define CLOCK_DISABLE 0x4001
#define STOP_PIXEL BIT(0)
#define STOP_TMDS BIT(1)
#define STOP_REPEATER BIT(2)
#define STOP_AUDIO BIT(3)
#define STOP_CSC BIT(4)
#define STOP_CEC BIT(5)
#define STOP_HDCP BIT(6)

/* A cleared bit resets a unit. */
#define CONTROLLER_RESET 0x4002

#define PHY_STATUS 0x3004
#define PHY_RESET 0x4005

/* A packet is sent if it is both scheduled and enabled. The two registers differ in their order. */
#define SCHEDULED_PACKETS 0x10b7
#define ENABLED_PACKETS 0x10e3

#define GENERAL_CONTROL 0x1018
#define CONTROL_CLEAR_MUTE BIT(0)
#define CONTROL_SET_MUTE BIT(1)
#define CONTROL_DEFAULT_PHASE BIT(2)

/* Sends fixed values in place of the input. */
#define DEBUG_FORCE 0x1200
#define FORCE_VIDEO BIT(0)
#define FORCE_AUDIO BIT(4)

/* In place of the position of the next 8-byte read. */
enum {
	BURST_NOWHERE = -1,
	BURST_ANYWHERE = -2
};

/* A colour space conversion, on the channels in the order G or Y, R or Cr, B or Cb. */
typedef double ColourMatrix[3][4];

/* hdmi.c */
void hdmi_init(Board *b, qemu_irq irq);
void hdmi_reset(Board *b);
void hdmi_update_irq(Board *b);
void hdmi_finish_i2c(Board *b, int status, int masks, bool acknowledged);

/* hdmi-registers.c */
void hdmi_registers_reset(uint8_t *reg);
void hdmi_registers_scramble(Board *b);

/* hdmi-ddc.c */
void hdmi_ddc_init(Board *b);
void hdmi_ddc_written(Board *b, int address);
void hdmi_ddc_resume(Board *b);

/* hdmi-phy.c */
void hdmi_phy_init(Board *b);
uint8_t hdmi_phy_read_status(Board *b);
void hdmi_phy_written(Board *b, int address);
void hdmi_phy_update(Board *b);
bool hdmi_phy_transmits(Board *b, Signal *signal);

/* hdmi-video.c */
void hdmi_video_written(Board *b, int address);
bool hdmi_video_compose(Board *b, Signal *signal);
bool hdmi_video_matrix(Board *b, ColourMatrix matrix);
void hdmi_video_describe_packets(Board *b, const Signal *signal, QDict *dict);

/* hdmi-audio.c */
void hdmi_audio_written(Board *b, int address, uint8_t value);
void hdmi_audio_sample(Board *b, uint32_t *words, int frames);
void hdmi_audio_interrupt(Board *b);
QDict *hdmi_audio_describe(Board *b);

/* hdmi-subframes.c */
void subframes_receive(Subframes *s, uint32_t *words, int count);

/* hdmi-cec.c */
void hdmi_cec_init(Board *b);
void hdmi_cec_written(Board *b, int address);
void hdmi_cec_schedule(Board *b);

#endif
