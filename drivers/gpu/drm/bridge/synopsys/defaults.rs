// SPDX-License-Identifier: GPL-2.0

//! The registers that the driver leaves at their reset values, in whole or in part.
//!
//! The transmitter has no reset of its own, and a boot loader or another driver may have changed
//! them. The values are those of RK3399's manual.

use super::io::Registers;

/// The offset of a register, its value, and the values of those that follow it.
const RESET_VALUES: &[(usize, &[u8])] = &[
    // VP_STUFF: where the packing phase starts.
    (0x0802, &[0]),
    // FC_AUDICONF0 to 3: the audio infoframe.
    (0x1025, &[0; 4]),
    // FC_AUDSCONF, which can mark samples as silent.
    (0x1063, &[0]),
    // FC_AUDSV, FC_AUDSU and FC_AUDSCHNLS0 to 8: validity, user bits and channel status.
    (0x1065, &[0; 11]),
    // FC_CTRLQHIGH and FC_CTRLQLOW: how the two queues of packets take turns.
    (0x1073, &[0x0f, 0x03]),
    // FC_DATAUTO0 and FC_DATAUTO3: the packets that are sent by themselves.
    (0x10b3, &[0]),
    (0x10b7, &[0x3f]),
    // FC_RDRB0 to 13: how often they are.
    (0x10b8, &[0; 14]),
    // FC_MULTISTREAM_CTRL and FC_PACKET_TX_EN.
    (0x10e2, &[0, 0x1f]),
    // FC_ACTSPC_HDLR_CFG, which blanks a part of the picture.
    (0x10e8, &[0]),
    // FC_GMD_EN: gamut metadata.
    (0x1101, &[0]),
    // FC_DBGFORCE, which replaces the picture or the sound.
    (0x1200, &[0]),
    // PHY_TST0.
    (0x3001, &[0]),
    // The divider and the timings of the PHY's I2C master, and JTAG_PHY_CONFIG, which selects it.
    (0x3029, &[0x0b]),
    (0x302b, &[0, 0x6c, 0, 0x7f, 0, 0x11, 0, 0x24, 0x09, 0x11]),
    // AUD_CTS_DITHER.
    (0x3207, &[0x11]),
    // I2CM_SCDC_READ_UPDATE, by which the DDC master starts transfers of its own.
    (0x7e14, &[0]),
];

pub(super) fn restore(registers: &Registers) {
    for &(first, values) in RESET_VALUES {
        for (offset, &value) in (first..usize::MAX).zip(values) {
            registers.write_at(offset, value);
        }
    }
}
