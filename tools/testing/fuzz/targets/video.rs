// SPDX-License-Identifier: GPL-2.0

//! Any bytes as a `video=` option, a kernel command line, and `drm.edid_firmware`.

#![no_main]

use drm_probe::cmdline::{self, ConnectorKind, Fields, Request};
use drm_probe::{probe::firmware_for, timing::dmt, Policy};
use std::hint::black_box;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let [strict, lenient] = [Policy::Strict, Policy::Lenient].map(|policy| {
        black_box(cmdline::select(
            cmdline::values(text),
            b"HDMI-A-1",
            [text],
            policy,
        ));
        cmdline::parse(text, ConnectorKind::DigitalOnRequest, policy)
    });
    if let Ok(request) = strict {
        assert_eq!(lenient, strict, "what the C accepts keeps its meaning");
        assert_eq!(
            Request::from(&Fields::from(&request)).mode(),
            request.mode()
        );
    }
    match lenient {
        Ok(request) => {
            black_box((
                request.to_string(),
                request.mode_name(),
                Fields::from(&request),
            ));
            black_box(request.pick(dmt::modes().copied()));
            request
                .warnings()
                .for_each(|warning| drop(warning.to_string()));
        }
        Err(error) => assert!(error.position <= text.len(), "{error}"),
    }
    black_box((
        cmdline::aliases(text, []).count(),
        firmware_for(text, b"DP-1"),
    ));
});
