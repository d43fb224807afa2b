// SPDX-License-Identifier: GPL-2.0

//! The transmitter's registers, under Synopsys's names. Offsets count registers, not bytes.
//!
//! The prefixes: IH interrupt handler, TX video sampler, VP video packetiser, FC frame composer,
//! AUD audio sampler, MC main controller, CSC colour space converter, A content protection, I2CM
//! an I2C master. An array holds one number, lowest byte first, unless it says otherwise.

use drm_probe_rs::register;

/// One more than the highest offset.
pub(super) const COUNT: usize = 0x7e28;

// Identity
register! {
    /// Design and revision, in this order.
    pub(super) VERSION(u8)[2] @ 0x0000 {}
    pub(super) PRODUCT_ID0(u8) @ 0x0002 {}
    pub(super) PRODUCT_ID1(u8) @ 0x0003 {
        7:6 hdcp;
        5:0 kind;
    }
    pub(super) CONFIG0_ID(u8) @ 0x0004 {
        4:4 i2s => bool;
        1:1 cec => bool;
    }
    /// The type of the PHY.
    pub(super) CONFIG2_ID(u8) @ 0x0006 {}
    pub(super) CONFIG3_ID(u8) @ 0x0007 {
        1:1 dma_audio => bool;
        0:0 parallel_audio => bool;
    }
}

// Interrupts. A status bit is cleared by writing 1.
register! {
    pub(super) IH_PHY_STAT0(u8) @ 0x0104 {
        5:2 rx_sense;
        0:0 hpd => bool;
    }
    pub(super) IH_I2CM_STAT0(u8) @ 0x0105 {
        1:1 done => bool;
        0:0 error => bool;
    }
    pub(super) IH_CEC_STAT0(u8) @ 0x0106 {
        4:4 send_error => bool;
        3:3 arbitration_lost => bool;
        2:2 nack => bool;
        1:1 received => bool;
        0:0 sent => bool;
    }
    pub(super) IH_I2CMPHY_STAT0(u8) @ 0x0108 {
        1:1 done => bool;
        0:0 error => bool;
    }
    /// One for each status register, with the same bits.
    pub(super) IH_MUTES(u8)[10] @ 0x0180 {}
    pub(super) IH_MUTE_FC_STAT2(u8) @ 0x0182 {
        1:0 overflow;
    }
    pub(super) IH_MUTE_PHY_STAT0(u8) @ 0x0184 {}
    pub(super) IH_MUTE_I2CM_STAT0(u8) @ 0x0185 {}
    pub(super) IH_MUTE_CEC_STAT0(u8) @ 0x0186 {}
    pub(super) IH_MUTE(u8) @ 0x01ff {
        1:1 wakeup => bool;
        0:0 all => bool;
    }
    pub(super) VP_MASK(u8) @ 0x0807 {}
    pub(super) FC_MASK0(u8) @ 0x10d2 {}
    pub(super) FC_MASK1(u8) @ 0x10d6 {}
    pub(super) FC_MASK2(u8) @ 0x10da {}
    pub(super) AUD_INT(u8) @ 0x3102 {}
    pub(super) AUD_SPDIFINT(u8) @ 0x3302 {}
    pub(super) AUD_HBR_MASK(u8) @ 0x3404 {}
    pub(super) GP_MASK(u8) @ 0x3505 {}
    pub(super) A_APIINTMSK(u8) @ 0x5008 {}
}

// Video sampler, packetiser and converter
register! {
    pub(super) TX_INVID0(u8) @ 0x0200 {
        4:0 mapping;
    }
    pub(super) TX_INSTUFFING(u8) @ 0x0201 {
        2:0 components;
    }
    /// What the three components are during blanking.
    pub(super) TX_STUFFING_DATA(u8)[6] @ 0x0202 {}
    pub(super) VP_PR_CD(u8) @ 0x0801 {
        7:4 color_depth;
        3:0 repetitions;
    }
    pub(super) VP_STUFF(u8) @ 0x0802 {
        5:5 default_phase => bool;
        2:2 ycc422 => bool;
        1:1 packing => bool;
        0:0 repetition => bool;
    }
    pub(super) VP_REMAP(u8) @ 0x0803 {
        0:0 ten_bits => bool;
    }
    pub(super) VP_CONF(u8) @ 0x0804 {
        6:6 bypass => bool;
        5:5 packing => bool;
        4:4 repetition => bool;
        3:3 ycc422 => bool;
        2:2 skip_repeater => bool;
        1:0 output;
    }
    pub(super) CSC_CFG(u8) @ 0x4100 {
        1:0 decimation;
    }
    pub(super) CSC_SCALE(u8) @ 0x4101 {
        7:4 color_depth;
        1:0 scale;
    }
    /// Three rows of three weights and an offset, each of 15 bits with the high byte first.
    pub(super) CSC_COEF(u8)[24] @ 0x4102 {}
}

// Frame composer: timing
register! {
    pub(super) FC_INVIDCONF(u8) @ 0x1000 {
        7:7 keepout => bool;
        6:6 vsync_high => bool;
        5:5 hsync_high => bool;
        4:4 data_enable_high => bool;
        3:3 hdmi => bool;
        1:1 vblank_alternates => bool;
        0:0 interlaced => bool;
    }
    pub(super) FC_INHACTV(u8)[2] @ 0x1001 {}
    pub(super) FC_INHBLANK(u8)[2] @ 0x1003 {}
    pub(super) FC_INVACTV(u8)[2] @ 0x1005 {}
    pub(super) FC_INVBLANK(u8) @ 0x1007 {}
    pub(super) FC_HSYNCINDELAY(u8)[2] @ 0x1008 {}
    pub(super) FC_HSYNCINWIDTH(u8)[2] @ 0x100a {}
    pub(super) FC_VSYNCINDELAY(u8) @ 0x100c {}
    pub(super) FC_VSYNCINWIDTH(u8) @ 0x100d {}
    pub(super) FC_CTRLDUR(u8) @ 0x1011 {}
    pub(super) FC_EXCTRLDUR(u8) @ 0x1012 {}
    pub(super) FC_EXCTRLSPAC(u8) @ 0x1013 {}
    /// What each channel sends beside a preamble.
    pub(super) FC_CHPREAM(u8)[3] @ 0x1014 {}
    pub(super) FC_PRCONF(u8) @ 0x10e0 {
        7:4 incoming_factor;
        3:0 repetitions;
    }
    pub(super) FC_SCRAMBLER_CTRL(u8) @ 0x10e1 {
        0:0 on => bool;
    }
}

// Frame composer: packets
register! {
    pub(super) FC_AVICONF3(u8) @ 0x1017 {
        3:2 ycc_range;
        1:0 content_type;
    }
    pub(super) FC_GCP(u8) @ 0x1018 {
        2:2 default_phase => bool;
        1:1 set_mute => bool;
        0:0 clear_mute => bool;
    }
    pub(super) FC_AVICONF0(u8) @ 0x1019 {
        6:6 has_active_format;
        5:4 scan;
        1:0 encoding;
    }
    /// Data bytes 2 to 4 of the AVI infoframe.
    pub(super) FC_AVI_DATA(u8)[3] @ 0x101a {}
    pub(super) FC_AVI_BARS(u8)[8] @ 0x101d {}
    pub(super) FC_AUDICONF0(u8) @ 0x1025 {
        6:4 last_channel;
    }
    /// The allocation of channels to speakers.
    pub(super) FC_AUDICONF2(u8) @ 0x1027 {}
    pub(super) FC_VSDIEEEID0(u8) @ 0x1029 {}
    pub(super) FC_VSDSIZE(u8) @ 0x102a {}
    pub(super) FC_VSDIEEEID1(u8)[2] @ 0x1030 {}
    pub(super) FC_VSDPAYLOAD(u8)[24] @ 0x1032 {}
    pub(super) FC_SPDVENDORNAME(u8)[8] @ 0x104a {}
    pub(super) FC_SPDPRODUCTNAME(u8)[16] @ 0x1052 {}
    pub(super) FC_SPDDEVICEINF(u8) @ 0x1062 {}
    pub(super) FC_AUDSCONF(u8) @ 0x1063 {
        0:0 multichannel => bool;
    }
    /// Bytes 3 and 4 of the channel status.
    pub(super) FC_AUDSCHNLS7(u8)[2] @ 0x106e {}
    pub(super) FC_DATAUTO0(u8) @ 0x10b3 {
        4:4 source_name => bool;
        3:3 vendor => bool;
    }
    pub(super) FC_DATAUTO1(u8) @ 0x10b4 {
        3:0 frame_interval;
    }
    pub(super) FC_DATAUTO2(u8) @ 0x10b5 {
        7:4 packets_a_frame;
        3:0 line_spacing;
    }
    pub(super) FC_DATAUTO3(u8) @ 0x10b7 {
        2:2 general_control => bool;
    }
    pub(super) FC_PACKET_TX_EN(u8) @ 0x10e3 {
        7:7 hdr => bool;
    }
    pub(super) FC_DRM_UP(u8) @ 0x1167 {
        0:0 update => bool;
    }
    /// Version and length.
    pub(super) FC_DRM_HB(u8)[2] @ 0x1168 {}
    pub(super) FC_DRM_PB(u8)[27] @ 0x116a {}
}

// PHY
register! {
    pub(super) PHY_CONF0(u8) @ 0x3000 {
        5:5 retention => bool;
        4:4 power_down => bool;
        3:3 transmit => bool;
        2:2 sense => bool;
        1:1 data_enable_high => bool;
        0:0 interface_select => bool;
    }
    pub(super) PHY_TST0(u8) @ 0x3001 {
        5:5 clear => bool;
    }
    pub(super) PHY_STAT0(u8) @ 0x3004 {
        7:4 rx_sense;
        1:1 hpd => bool;
        0:0 locked => bool;
    }
    /// This and the next have the bits of `PHY_STAT0`.
    pub(super) PHY_MASK0(u8) @ 0x3006 {}
    /// A line interrupts while it is at the level of its bit here.
    pub(super) PHY_POL0(u8) @ 0x3007 {}
    pub(super) PHY_I2CM_SLAVE(u8) @ 0x3020 {}
    pub(super) PHY_I2CM_ADDRESS(u8) @ 0x3021 {}
    /// High byte first.
    pub(super) PHY_I2CM_DATAO(u8)[2] @ 0x3022 {}
    pub(super) PHY_I2CM_OPERATION(u8) @ 0x3026 {
        4:4 write => bool;
    }
    pub(super) PHY_I2CM_INT(u8) @ 0x3027 {
        3:3 done_high => bool;
    }
    pub(super) PHY_I2CM_CTLINT(u8) @ 0x3028 {
        7:7 nack_high => bool;
        3:3 arbitration_high => bool;
    }
}

// Audio sampler
register! {
    pub(super) AUD_CONF0(u8) @ 0x3100 {
        7:7 reset => bool;
        5:5 i2s => bool;
        3:0 lanes;
    }
    pub(super) AUD_CONF1(u8) @ 0x3101 {
        7:5 framing;
        4:0 width;
    }
    pub(super) AUD_CONF2(u8) @ 0x3103 {
        /// Adds parity and the channel status from our registers to the samples.
        2:2 insert_status => bool;
        /// The samples of one lane bring those themselves.
        1:1 subframes => bool;
        /// The same for one stream on four lanes, which is sent in packets of its own kind.
        0:0 high_bit_rate => bool;
    }
    pub(super) AUD_N1(u8) @ 0x3200 {}
    pub(super) AUD_N2(u8) @ 0x3201 {}
    pub(super) AUD_N3(u8) @ 0x3202 {
        3:0 high;
    }
    pub(super) AUD_CTS1(u8) @ 0x3203 {}
    pub(super) AUD_CTS2(u8) @ 0x3204 {}
    pub(super) AUD_CTS3(u8) @ 0x3205 {
        4:4 manual => bool;
        3:0 high;
    }
    pub(super) AUD_INPUTCLKFS(u8) @ 0x3206 {
        2:0 factor;
    }
}

// Main controller and content protection
register! {
    pub(super) MC_CLKDIS(u8) @ 0x4001 {
        6:6 hdcp_off => bool;
        5:5 cec_off => bool;
        4:4 csc_off => bool;
        3:3 audio_off => bool;
        2:2 repeater_off => bool;
        1:1 tmds_off => bool;
        0:0 pixel_off => bool;
    }
    /// Writing 0 resets a unit.
    pub(super) MC_SWRSTZ(u8) @ 0x4002 {
        3:3 keep_i2s => bool;
        1:1 keep_tmds => bool;
    }
    pub(super) MC_FLOWCTRL(u8) @ 0x4004 {
        0:0 through_csc => bool;
    }
    pub(super) MC_PHYRSTZ(u8) @ 0x4005 {
        0:0 reset => bool;
    }
    pub(super) MC_HEACPHY_RST(u8) @ 0x4007 {
        0:0 reset => bool;
    }
    pub(super) A_HDCPCFG0(u8) @ 0x5000 {
        2:2 rx_detect => bool;
    }
    pub(super) A_HDCPCFG1(u8) @ 0x5001 {
        1:1 no_encryption => bool;
    }
    pub(super) A_VIDPOLCFG(u8) @ 0x5009 {
        4:4 data_enable_high => bool;
    }
}

// CEC
register! {
    pub(super) CEC_CTRL(u8) @ 0x7d00 {
        2:1 free_time;
        0:0 send => bool;
    }
    /// This and the next have the bits of `IH_CEC_STAT0`.
    pub(super) CEC_MASK(u8) @ 0x7d02 {}
    pub(super) CEC_POLARITY(u8) @ 0x7d03 {}
    /// A bit for each logical address.
    pub(super) CEC_ADDR(u8)[2] @ 0x7d05 {}
    pub(super) CEC_TX_CNT(u8) @ 0x7d07 {}
    pub(super) CEC_RX_CNT(u8) @ 0x7d08 {}
    pub(super) CEC_TX_DATA(u8)[16] @ 0x7d10 {}
    pub(super) CEC_RX_DATA(u8)[16] @ 0x7d20 {}
    pub(super) CEC_LOCK(u8) @ 0x7d30 {
        0:0 holds_message => bool;
    }
}

// DDC master
register! {
    pub(super) I2CM_SLAVE(u8) @ 0x7e00 {}
    pub(super) I2CM_ADDRESS(u8) @ 0x7e01 {}
    pub(super) I2CM_DATAO(u8) @ 0x7e02 {}
    pub(super) I2CM_DATAI(u8) @ 0x7e03 {}
    pub(super) I2CM_OPERATION(u8) @ 0x7e04 {
        5:5 clear_bus => bool;
        4:4 write => bool;
        3:3 read_8_in_segment => bool;
        2:2 read_8 => bool;
        1:1 read_in_segment => bool;
        0:0 read => bool;
    }
    pub(super) I2CM_INT(u8) @ 0x7e05 {
        3:3 done_high => bool;
    }
    pub(super) I2CM_CTLINT(u8) @ 0x7e06 {
        7:7 nack_high => bool;
        3:3 arbitration_high => bool;
    }
    pub(super) I2CM_DIV(u8) @ 0x7e07 {
        3:3 fast => bool;
    }
    pub(super) I2CM_SEGADDR(u8) @ 0x7e08 {}
    /// Writing 0 resets the master.
    pub(super) I2CM_SOFTRSTZ(u8) @ 0x7e09 {}
    pub(super) I2CM_SEGPTR(u8) @ 0x7e0a {}
    /// The high and then the low time of SCL in standard mode, each with the high byte first.
    pub(super) I2CM_SS_SCL_CNT(u8)[4] @ 0x7e0b {}
    pub(super) I2CM_SDA_HOLD(u8) @ 0x7e13 {}
    pub(super) I2CM_READ_BUFF(u8)[8] @ 0x7e20 {}
}
