// SPDX-License-Identifier: GPL-2.0

//! The real monitors of `CORPUS`, on the Rockchip boards as the tool predicts them.

use drm_probe::hdmi::Sink;
use drm_probe::report::Source;
use drm_probe::rockchip::pll::DisplayPll;
use drm_probe::rockchip::{Soc, MAX_CLOCK};
use drm_probe_tool::board::{Hardware, Rockchip};
use drm_probe_tool::host::{Connector, Monitor};

pub(crate) fn roms() -> Vec<Vec<u8>> {
    let monitors = crate::monitors::monitors();
    monitors.into_iter().map(|(_, rom)| rom).collect()
}

/// What a board does for an HDMI monitor.
struct Outcome {
    /// Whether the silicon could send the preferred mode, given its clock.
    is_possible: bool,
    is_kept: bool,
    has_a_mode: bool,
}

fn outcome(board: &dyn Hardware, rom: &[u8]) -> Option<Outcome> {
    let mut connector = Connector::new(board);
    connector.monitor = Monitor::Rom(rom.to_vec());
    connector.probe();
    connector.report(Source::Monitor, None, |report| {
        let mut offers = report.offers.iter().map(|(mode, _)| mode);
        let preferred = offers.find(|mode| mode.is_preferred())?;
        let max = board.max_size();
        let sink = Sink::new(&report.edid?);
        sink.is_hdmi.then(|| Outcome {
            is_possible: preferred.clock <= MAX_CLOCK
                && u32::from(preferred.h.display) <= max.width
                && u32::from(preferred.v.display) <= max.height
                && board.obstacle(preferred, Some(&sink)).is_none(),
            is_kept: report.kept().any(|mode| mode.is_duplicate_of(preferred)),
            has_a_mode: report.kept().next().is_some(),
        })
    })
}

fn share<'a>(of: impl Iterator<Item = &'a Outcome>, counts: fn(&Outcome) -> bool) -> f64 {
    let (some, all) = of.fold((0, 0), |(some, all), it| {
        (some + u32::from(counts(it)), all + 1)
    });
    100.0 * f64::from(some) / f64::from(all)
}

/// Prints the manual's table.
#[test]
#[ignore = "needs CORPUS"]
fn with_the_patches_99_percent_of_hdmi_monitors_keep_a_preferred_mode_that_can_be_sent() {
    let mut roms = roms();
    roms.push(crate::monitor());
    for (soc, pll) in [
        (Soc::Rk3399, DisplayPll::Rk3399),
        (Soc::Rk3568, DisplayPll::Rk3568),
    ] {
        let board = |any_rate| Rockchip { soc, pll, any_rate };
        let boards: [(_, &dyn Hardware); 2] = [
            ("without", &board(false).without_ycbcr420()),
            ("with", &board(true)),
        ];
        let [_, (kept, some)] = boards.map(|(with, board)| {
            let all: Vec<_> = roms.iter().filter_map(|rom| outcome(board, rom)).collect();
            let possible = all.iter().filter(|it| it.is_possible);
            let kept = share(possible, |it| it.is_kept);
            let some = share(all.iter(), |it| it.has_a_mode);
            println!(
                "{soc:?} {with} the patches, {} HDMI monitors: {:.1}% get their preferred mode \
                 ({kept:.1}% where it can be sent), {some:.1}% some mode",
                all.len(),
                share(all.iter(), |it| it.is_kept),
            );
            (kept, some)
        });
        assert!(kept >= 99.0, "{soc:?}: {kept:.1}%");
        assert!(some >= 99.9, "{soc:?}: {some:.1}%");
    }
}
