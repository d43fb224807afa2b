// SPDX-License-Identifier: GPL-2.0

//! The monitor's audio formats and its address for CEC.

use crate::edid::Builder;
use crate::program::{json, text};

#[test]
fn the_formats_of_every_audio_block_and_the_address_are_shown() {
    let mut edid = Builder::new();
    edid.cta(0x40).video(&[16]).hdmi(&[0, 0]);
    edid.audio(&[[0x09, 0x07, 0x05]])
        .audio(&[[0x67, 0x40, 0x01]]);
    let report = text(&["-"], edid.bytes());
    for line in [
        "audio:     PCM, up to 2 channels, 32/44.1/48 kHz, 16/24 bits\n",
        "audio:     TrueHD, up to 8 channels, 192 kHz\n",
        "cec:       physical address 1.0.0.0\n",
    ] {
        assert!(report.contains(line), "{report}");
    }
    let sink = &json(&["-"], edid.bytes())["sink"];
    assert_eq!(sink["audio_formats"][1]["rates_hz"][0], 192_000);
    assert_eq!(sink["cec_address"], "1.0.0.0");
}
