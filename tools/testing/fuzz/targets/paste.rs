// SPDX-License-Identifier: GPL-2.0

//! Any bytes as an EDID that somebody pasted.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    match drm_probe_tool::paste::decode(text) {
        Ok(found) => {
            assert!(!found.is_empty());
            assert!(found
                .iter()
                .all(|edid| (128..=32768).contains(&edid.bytes.len())));
        }
        Err(error) => assert!(!error
            .to_string()
            .contains(|c: char| c.is_control() && c != '\n')),
    }
});
