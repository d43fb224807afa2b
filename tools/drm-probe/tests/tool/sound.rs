// SPDX-License-Identifier: GPL-2.0

//! The monitor's audio formats and its address for CEC.

use crate::edid::Builder;
use crate::program::{assert_has, json, output, text};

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

fn with_speakers(speakers: u8) -> Vec<u8> {
    let mut edid = Builder::new();
    edid.cta(0x40).video(&[16]).audio(&[[0x09, 0x07, 0x07]]);
    edid.data_block(4, &[], &[speakers, 0, 0]).hdmi(&[0, 0]);
    edid.bytes().to_vec()
}

#[test]
fn a_speaker_block_without_the_front_pair_gets_it_in_the_eld_and_by_an_edit() {
    use drm_probe::edid::{Context, Edid, Link};
    use drm_probe::Policy::{Lenient, Strict};
    let in_eld = |bytes: &[u8], policy| {
        let edid = Edid::new(bytes, Context::new(Link::Hdmi, policy)).unwrap();
        edid.eld().bytes[7]
    };
    // To hdmi-codec, a block that names none of the speakers it knows means stereo.
    for (stated, right) in [
        (0x7e, 0x7f),
        (0x04, 0x05),
        (0x0b, 0x0b),
        (0, 0),
        (0x80, 0x80),
    ] {
        let edid = with_speakers(stated);
        assert_eq!(
            (in_eld(&edid, Lenient), in_eld(&edid, Strict)),
            (right, stated)
        );
        let report = text(&["-"], &edid);
        assert_eq!(
            report.contains("lacks the front pair"),
            stated != right,
            "{report}"
        );
        let mended = output(&["-", "--audio", "--write-edid", "-"], &edid);
        assert_eq!(mended, with_speakers(right));
    }
    assert_has(
        &text(&["-", "--strict"], &with_speakers(0x7e)),
        "(0x7e) lacks the front pair, without which hdmi-codec refuses even stereo\nremedy: ",
    );
}
