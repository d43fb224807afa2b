// SPDX-License-Identifier: GPL-2.0

//! Recovery, on the real monitors of `CORPUS`.

use crate::harness::{assert_lenient_keeps_strict, read};
use drm_probe::edid::{validate, Error};
use drm_probe::Policy;

#[test]
#[ignore = "needs CORPUS"]
fn lenient_keeps_what_strict_gives_for_real_monitors() {
    for (name, rom) in crate::monitors::monitors() {
        let name = &name;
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
