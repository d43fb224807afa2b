// SPDX-License-Identifier: GPL-2.0

//! Any numbers for the timing formulas, and their results for the tables.

#![no_main]

use drm_probe::mode::Mode;
use drm_probe::timing::cvt::{Blanking, Cvt};
use drm_probe::timing::gtf::{Curve, Gtf};
use drm_probe::timing::{dmt, tv::Norm, vic::Vic};
use std::hint::black_box;

fn examine(mode: Option<Mode>) {
    if let Some(mode) = mode {
        assert!(mode.is_duplicate_of(&mode));
        black_box((mode.to_string(), mode.name().to_string()));
        black_box((Vic::matching(&mode), Vic::hdmi_code_matching(&mode)));
        black_box(dmt::find(
            mode.h.display,
            mode.v.display,
            mode.vrefresh(),
            true,
        ));
    }
}

libfuzzer_sys::fuzz_target!(|input: ([u32; 3], [bool; 2], u16, [u8; 4], u64)| {
    let ([width, height, hz], [interlaced, margins], m, [c2, k, j2, norm], clock_hz) = input;
    for blanking in [
        Blanking::Normal,
        Blanking::Reduced,
        Blanking::ReducedV2,
        Blanking::ReducedV3,
    ] {
        let cvt = Cvt::new(width, height, hz).blanking(blanking);
        let cvt = cvt.interlaced(interlaced).margins(margins);
        black_box((cvt.name().to_string(), cvt.has_standard_aspect()));
        examine(cvt.mode());
    }
    let gtf = Gtf::new(width, height, hz)
        .interlaced(interlaced)
        .margins(margins);
    examine(gtf.mode());
    examine(gtf.curve(Curve { m, c2, k, j2 }).mode());
    if let Some(norm) = Norm::from_number(norm.into()) {
        let mode = norm.mode(clock_hz, width, height, interlaced);
        examine(mode.map_err(|error| error.to_string()).ok());
    }
});
