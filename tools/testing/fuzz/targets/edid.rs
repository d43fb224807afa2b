// SPDX-License-Identifier: GPL-2.0

//! Any bytes as an EDID: as they are, and with their checksums put right.

#![no_main]

mod seal;

use drm_probe::edid::{self, Context, Edid, Flaw, Link};
use drm_probe::{hdmi::Sink, mode::ModeList, Policy};
use drm_probe_tool::host::Modes;
use std::hint::black_box;

fn parse(bytes: &[u8], context: Context) {
    let Some(edid) = Edid::new(bytes, context) else {
        return;
    };
    let flaws = &mut |flaw: Flaw| assert!(!flaw.to_string().is_empty());
    let info = edid.display_info(flaws);
    assert_eq!(edid.vics().count(), info.vic_count);
    black_box((edid.eld(), edid.tile(), edid.sads().count()));
    black_box((
        edid.speaker_allocation(),
        edid.product_id(),
        edid.physical_address(),
    ));
    black_box((
        edid.is_hdmi(),
        edid.has_audio(),
        edid.panel_id().to_string(),
    ));

    black_box((edid.format_preference().count(), edid.native_resolution()));

    let mut modes = Modes::default();
    assert_eq!(edid.add_modes(&mut modes, flaws), modes.modes().count());
    let sink = Sink::new(&edid);
    for mode in modes.modes() {
        black_box((mode.vrefresh(), sink.needs_420(&mode)));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let sealed = seal::sealed(bytes);
    for policy in [Policy::Strict, Policy::Lenient] {
        parse(bytes, Context::new(Link::DisplayPort, policy));
        parse(&sealed, Context::new(Link::Hdmi, policy));
        for mut file in [bytes.to_vec(), sealed.clone()] {
            if let Ok(len) = edid::accept(&mut file, policy, &mut |_| {}) {
                assert_eq!(edid::validate(&file[..len]), Ok(()));
            }
        }
    }
});
