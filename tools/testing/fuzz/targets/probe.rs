// SPDX-License-Identifier: GPL-2.0

//! Whole probes and their reports. The input is a ROM, and after its last whole block a byte of
//! settings and a `video=` option.

#![no_main]

mod seal;

use drm_probe::cmdline::{self, ConnectorKind};
use drm_probe::connector::Kind;
use drm_probe::mode::Mode;
use drm_probe::report::Source;
use drm_probe::rockchip::{pll::DisplayPll, Soc};
use drm_probe::Policy;
use drm_probe_tool::board::{Hardware, Rockchip, Unlimited};
use drm_probe_tool::host::{Connector, Monitor};
use drm_probe_tool::json::Document;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (rom, rest) = bytes.split_at(bytes.len() / 128 * 128);
    let (settings, option) = rest.split_first().unwrap_or((&0, &[]));
    let is_set = |bit: u8| settings >> bit & 1 != 0;

    let board = Rockchip {
        soc: Soc::Rk3568,
        pll: DisplayPll::Rk3568,
        any_rate: is_set(0),
    };
    let hardware: &dyn Hardware = if is_set(1) { &board } else { &Unlimited };
    let mut connector = Connector::new(hardware);
    connector.kind = if is_set(2) {
        Kind::DISPLAY_PORT
    } else {
        Kind::HDMI_A
    };
    connector.policy = if is_set(3) {
        Policy::Strict
    } else {
        Policy::Lenient
    };
    connector.request =
        cmdline::parse(option, ConnectorKind::Plain, connector.policy).unwrap_or_default();

    // The second probe finds the modes of the first.
    for rom in [rom.to_vec(), seal::sealed(rom)] {
        connector.monitor = Monitor::Rom(rom);
        let count = connector.probe();
        connector.report(Source::Monitor, None, |report| {
            let kept: Vec<&Mode> = report.kept().collect();
            assert!(kept.len() <= count);
            for (place, mode) in kept.iter().enumerate() {
                assert!(mode.clock.0 != 0 && mode.h.is_sound() && mode.v.is_sound());
                // By default, rates that are 1000/1001 apart are both kept.
                let is_twin = |other: &&Mode| {
                    other.is_duplicate_of(mode)
                        && (is_set(3)
                            || other.clock.0.abs_diff(mode.clock.0) <= mode.clock.0 / 2048)
                };
                assert!(!kept[..place].iter().any(is_twin));
            }
            assert!(!report
                .to_string()
                .contains(|c: char| c.is_control() && c != '\n'));
            std::hint::black_box(Document::new(report));
        });
    }
});
