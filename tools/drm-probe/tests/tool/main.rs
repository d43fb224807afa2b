// SPDX-License-Identifier: GPL-2.0

//! Tests of the `drm-probe` command, and through its connector, of the probe and the report.

#[path = "../../../../tests/common/edid.rs"]
mod edid;

#[path = "../../../../tests/common/corpus.rs"]
mod monitors;

mod advice;
mod boot;
mod command;
mod conform;
mod corpus;
mod dumps;
mod edit;
mod fit;
mod foreign;
mod paste;
mod probe;
mod program;
mod raspberry;
mod remedies;
mod save;
mod sizes;
mod sound;
mod stock;
mod timings;

use edid::{Builder, Timing};

/// An HDMI monitor with sound that prefers 2560x1440. Its dump has repeated lines.
fn monitor() -> Vec<u8> {
    let mut edid = Builder::new();
    edid.timing(Timing::QHD)
        .timing(Timing::FULL_HD)
        .name("ab cd 12 34");
    edid.cta(0x40).video(&[16, 4, 5]).hdmi(&[0x10, 0]);
    edid.bytes().to_vec()
}

/// A DVI panel that has one mode.
fn panel() -> Vec<u8> {
    Builder::new()
        .timing(Timing::PANEL)
        .name("Panel")
        .bytes()
        .to_vec()
}
