// SPDX-License-Identifier: GPL-2.0

//! The units before the frame composer: video sampler, colour space converter and packetiser.
//!
//! The input is full-range RGB, or 4:2:0 that is ready to be sent.

use super::{io::Registers, regs::*};
use drm_probe::{
    hdmi::{Depth, Encoding, Format, Range, Signal},
    Policy,
};

/// The converter's registers. Its rows make G or Y, R or Cr, and B or Cb, from G, R and B.
struct Conversion {
    /// With 0 a weight of 1 is 0x4000, and an offset of 1 is 4. With 1 both are half of that.
    scale: u8,
    rows: [[i16; 4]; 3],
}

impl Conversion {
    const NONE: Self = Self::diagonal(0x2000, 0);

    const fn diagonal(gain: i16, offset: i16) -> Self {
        Self {
            scale: 1,
            rows: [
                [gain, 0, 0, offset],
                [0, gain, 0, offset],
                [0, 0, gain, offset],
            ],
        }
    }

    fn for_signal(signal: &Signal) -> Option<Self> {
        // Offsets count steps of the output, which are finer with 10 bits.
        let offset = |at_8_bits: i16| match signal.format.depth {
            Depth::Eight => at_8_bits,
            Depth::Ten => at_8_bits << 2,
        };
        match (signal.format.encoding, signal.range) {
            (Encoding::Ycbcr420, _) | (Encoding::Rgb, Range::Full) => None,
            // 219 steps of 255.
            (Encoding::Rgb, Range::Limited) => Some(Self::diagonal(0x1b7c, offset(16 * 2))),
            (Encoding::Ycbcr444 | Encoding::Ycbcr422, _) => {
                let matrix = signal.colorimetry.matrix();
                let row = |[red, green, blue]: [i16; 3], zero| [green, red, blue, offset(zero)];
                Some(Self {
                    scale: 0,
                    rows: [
                        row(matrix.y, 16 * 4),
                        row(matrix.cr, 128 * 4),
                        row(matrix.cb, 128 * 4),
                    ],
                })
            }
        }
    }
}

/// Sets all three units up, and starts their clocks. The PHY must be running.
pub(super) fn start(registers: &Registers, signal: &Signal, policy: Policy) {
    let conversion = Conversion::for_signal(signal);
    start_clocks(
        registers,
        conversion.is_some(),
        signal.mode.repeats_pixels(),
    );
    set_packetiser(registers, signal, policy);
    set_converter(
        registers,
        signal.format,
        &conversion.unwrap_or(Conversion::NONE),
    );
    set_sampler(registers, signal.format);

    // The pixels pass through the HDCP unit even though it is not used.
    registers.update(A_HDCPCFG0, |conf| conf.with_rx_detect(false));
    registers.update(A_VIDPOLCFG, |conf| conf.with_data_enable_high(true));
    registers.update(A_HDCPCFG1, |conf| conf.with_no_encryption(true));
}

/// Each clock must come after the one that feeds its unit.
fn start_clocks(registers: &Registers, converts: bool, repeats: bool) {
    registers.gate(|gates| {
        (gates
            .with_hdcp_off(true)
            .with_repeater_off(true)
            .with_csc_off(true))
        .with_audio_off(true)
        .with_tmds_off(true)
        .with_pixel_off(false)
    });
    registers.gate(|gates| gates.with_tmds_off(false));
    registers.gate(|gates| gates.with_csc_off(!converts).with_repeater_off(!repeats));
    registers.write(MC_FLOWCTRL::zeroed().with_through_csc(converts));
}

fn set_sampler(registers: &Registers, format: Format) {
    let mapping = match (format.is_420(), format.depth) {
        (false, Depth::Eight) => 0x01,
        (false, Depth::Ten) => 0x03,
        (true, Depth::Eight) => 0x09,
        (true, Depth::Ten) => 0x0b,
    };
    registers.write(TX_INVID0::zeroed().with_mapping(mapping));
    registers.write(TX_INSTUFFING::zeroed().with_components(0b111));
    registers.write_array::<TX_STUFFING_DATA>(&[0; 6]);
}

/// The general control packet's code for 10 bits (HDMI 1.4, table 6-1), which both units use.
const DEPTH_10: u8 = 5;
const DEPTH_8: u8 = 4;

fn set_converter(registers: &Registers, format: Format, conversion: &Conversion) {
    // Of the three filters for chroma, Rockchip's drivers use this one.
    const SHORT_FILTER: u8 = 1;
    let decimation = if format.encoding == Encoding::Ycbcr422 {
        SHORT_FILTER
    } else {
        0
    };
    let depth = if format.depth == Depth::Ten {
        DEPTH_10
    } else {
        0
    };
    registers.write(CSC_CFG::zeroed().with_decimation(decimation));
    registers.update(CSC_SCALE, |scale| {
        (scale.with_color_depth(depth)).with_scale(conversion.scale)
    });
    let words = conversion
        .rows
        .map(|row| row.map(|value| (value & 0x7fff).to_be_bytes()));
    registers.write_array::<CSC_COEF>(words.as_flattened().as_flattened());
}

fn set_packetiser(registers: &Registers, signal: &Signal, policy: Policy) {
    const FROM_PACKER: u8 = 0;
    const FROM_REMAPPER: u8 = 1;
    const FROM_INPUT: u8 = 3;
    let (format, repeats) = (signal.format, signal.mode.repeats_pixels());
    // A TV stays muted until a general control packet says otherwise, whoever muted it. The C
    // driver sends none at 8 bits, so strict mode does only if it finds AVMUTE in use.
    let found = registers.read(FC_GCP);
    let unmutes = policy == Policy::Lenient || found.set_mute() || found.clear_mute();
    let (depth, output) = match format.encoding {
        Encoding::Ycbcr422 => (0, FROM_REMAPPER),
        _ if format.is_packed() => (DEPTH_10, FROM_PACKER),
        // A sink without deep colour may show nothing if the packet names a depth.
        _ if unmutes => (0, FROM_INPUT),
        _ => (DEPTH_8, FROM_INPUT),
    };
    registers.write(
        VP_PR_CD::zeroed()
            .with_color_depth(depth)
            .with_repetitions(repeats.into()),
    );
    registers.update(FC_DATAUTO3, |auto| {
        auto.with_general_control(unmutes || format.is_packed())
    });
    // The default phase suits only lines of a multiple of 4 pixels, and the packet must say the
    // same as the packetiser. At 8 bits nothing is packed, and the bit is as the C driver has it.
    registers.write(FC_GCP::zeroed().with_clear_mute(unmutes));
    registers.update(VP_STUFF, |stuff| {
        (stuff.with_default_phase(!format.is_packed()))
            .with_repetition(true)
            .with_packing(true)
            .with_ycc422(true)
    });
    registers.write(
        VP_REMAP::zeroed().with_ten_bits(output == FROM_REMAPPER && format.depth == Depth::Ten),
    );
    registers.update(VP_CONF, |conf| {
        (conf.with_repetition(repeats).with_skip_repeater(!repeats))
            .with_bypass(output == FROM_INPUT)
            .with_packing(output == FROM_PACKER)
            .with_ycc422(output == FROM_REMAPPER)
            .with_output(output)
    });
}
