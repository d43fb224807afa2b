// SPDX-License-Identifier: GPL-2.0

//! Modes as values.

use drm_probe::mode::Name;

#[test]
fn every_size_is_named_as_printf_would() {
    for width in 0..=u16::MAX {
        let height = width.rotate_left(5);
        let suffix = ["", "i"][usize::from(width % 3 == 0)];
        let name = Name::new(width, height, !suffix.is_empty());
        assert_eq!(name.to_string(), format!("{width}x{height}{suffix}"));
    }
}
