// SPDX-License-Identifier: GPL-2.0

//! The real monitors of `CORPUS`, on the Rockchip boards as the tool predicts them.

use drm_probe::clock::DisplayPll;
use drm_probe::hdmi::rockchip::{Soc, MAX_CLOCK};
use drm_probe::report::Source;
use drm_probe_tool::board::Rockchip;
use drm_probe_tool::host::{Connector, Monitor};

/// The monitors' ROMs; none without a corpus.
pub(crate) fn roms() -> Vec<Vec<u8>> {
    let path = std::env::var_os("CORPUS").filter(|path| !path.is_empty());
    let text = path.map(|path| std::fs::read_to_string(path).unwrap());
    let rom = |line: &str| {
        let hex = line.rsplit('\t').next().unwrap().trim();
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        (0..hex.len()).step_by(2).map(byte).collect()
    };
    text.unwrap_or_default().lines().map(rom).collect()
}

/// Whether `board` keeps the preferred mode of an HDMI monitor, if that is within its limits.
fn keeps_preferred(board: &Rockchip, rom: &[u8]) -> Option<bool> {
    let mut connector = Connector::new(board);
    connector.monitor = Monitor::Rom(rom.to_vec());
    connector.probe();
    connector.report(Source::Monitor, None, |report| {
        let mut offers = report.offers.iter().map(|(mode, _)| mode);
        let preferred = offers.find(|mode| mode.is_preferred())?;
        let max = board.soc.max_size();
        let counts = report.edid?.is_hdmi()
            && preferred.clock <= MAX_CLOCK
            && u32::from(preferred.h.display) <= max.width
            && u32::from(preferred.v.display) <= max.height;
        counts.then(|| report.kept().any(|mode| mode.is_duplicate_of(preferred)))
    })
}

#[test]
fn with_the_pll_patch_99_percent_of_hdmi_monitors_keep_their_preferred_mode() {
    let mut roms = roms();
    roms.push(crate::monitor());
    for (soc, pll) in [
        (Soc::Rk3399, DisplayPll::Rk3399),
        (Soc::Rk3568, DisplayPll::Rk3568),
    ] {
        let [_, share] = [false, true].map(|any_rate| {
            let board = Rockchip { soc, pll, any_rate };
            let outcomes: Vec<_> = roms
                .iter()
                .filter_map(|rom| keeps_preferred(&board, rom))
                .collect();
            let (kept, all) = (
                outcomes.iter().filter(|&&kept| kept).count(),
                outcomes.len(),
            );
            let share = 100.0 * kept as f64 / all as f64;
            println!("{soc:?}, any rate {any_rate}: {kept} of {all}, {share:.1}%");
            share
        });
        assert!(share >= 99.0, "{soc:?}: {share:.1}%");
    }
}
