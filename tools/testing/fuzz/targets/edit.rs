// SPDX-License-Identifier: GPL-2.0

//! Any bytes as an EDID to repair and to edit. Each result must be one that the C code accepts.

#![no_main]

mod seal;

use drm_probe::edid::validate;
use drm_probe::timing::vic::Vic;
use drm_probe_tool::edit::repair;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let code = bytes.get(12).copied().unwrap_or(0);
    for rom in [bytes.to_vec(), seal::sealed(bytes)] {
        let Ok((mut edid, _)) = repair(&rom) else {
            continue;
        };
        assert_eq!(repair(edid.bytes()).map(|it| it.1), Ok(Vec::new()));
        if let Some(vic) = Vic::from_code(code) {
            let _ = edid.clone().add_mode(vic.mode());
            let _ = edid.prefer_mode(vic.mode());
        }
        let _ = (edid.add_audio(true), edid.remove_ycbcr());
        assert_eq!(validate(edid.bytes()), Ok(()));
    }
});
