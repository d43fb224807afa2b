// SPDX-License-Identifier: GPL-2.0

//! Real monitors, from the file that `CORPUS` names: a name, a tab and hex digits on each line.

use crate::harness::{assert_lenient_keeps_strict, read};
use drm_probe::edid::{validate, Error};
use drm_probe::Policy;

#[test]
#[ignore = "needs CORPUS"]
fn lenient_keeps_what_strict_gives_for_real_monitors() {
    let path = std::env::var_os("CORPUS").expect("CORPUS is set");
    let corpus = std::fs::read_to_string(path).expect("CORPUS names a text file");
    assert!(!corpus.is_empty());
    for line in corpus.lines() {
        let (name, hex) = line.split_once('\t').expect("a tab follows the name");
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).expect("hex digits follow");
        let rom: Vec<_> = (0..hex.len()).step_by(2).map(byte).collect();

        let (strict, lenient) = (read(&rom, Policy::Strict), read(&rom, Policy::Lenient));
        match (strict.bytes, lenient.bytes) {
            (Ok(bytes), Ok(recovered)) => {
                assert!(strict.health.bad || bytes == recovered, "{name}");
                assert_lenient_keeps_strict(name, &bytes);
            }
            (Err(Error::Unreadable { block: 1.. }), Ok(recovered)) => {
                assert_eq!(validate(&recovered), Ok(()), "{name}");
                assert_lenient_keeps_strict(name, &recovered);
            }
            (strict, lenient) => assert_eq!(strict, lenient, "{name}"),
        }
    }
}
