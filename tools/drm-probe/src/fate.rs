// SPDX-License-Identifier: GPL-2.0

//! What becomes of the mode of a `video=` string that is checked without a monitor.

use drm_probe::cmdline::Modeline;
use drm_probe::mode::{Mode, ModeType};
use drm_probe::report::{Detail, Report, Summary, FIT_ADVICE};
use drm_probe_tool::video;

/// The clock and the numbers, as `xrandr --newmode` takes them after a name.
fn numbers(mode: &Mode) -> String {
    let text = Modeline(mode).to_string();
    let timings = text.split_once(" MHz").map_or("", |(_, timings)| timings);
    format!("{}{timings}", f64::from(mode.clock.0) / 1000.0)
}

/// The name of CTA-861's format, if `mode` is standard definition with each pixel sent once.
fn repeated_twin(mode: &Mode) -> Option<&'static str> {
    let is_slow = mode.is_interlaced() && !mode.repeats_pixels();
    match (mode.h.display, mode.v.display) {
        (720, 480) if is_slow => Some("480i60"),
        (720, 576) if is_slow => Some("576i50"),
        _ => None,
    }
}

/// The lines on `asked`, which the request in `report` generates. The last is a modeline.
pub(crate) fn lines(report: &Report<'_>, asked: &Mode) -> Vec<String> {
    let wants_fit = report.request.is_some_and(|request| request.fit);
    let all = report.verdicts.iter();
    // With a monitor there would be other modes, and so no fit that is not asked for.
    let found = all
        .filter(|one| one.mode.kind.contains(ModeType::USERDEF))
        .find(|one| wants_fit || one.detail != Some(Detail::Fitted));
    let mode = found.map_or(asked, |one| &one.mode);
    let repeated = if mode.repeats_pixels() {
        ", each pixel sent twice"
    } else {
        ""
    };
    let mut lines = vec![format!("mode:      {}{repeated}", Summary(mode))];
    if let Some(one) = found {
        lines.extend(
            one.waiver()
                .map(|it| format!("warning:   the mode is kept, but {it}")),
        );
        lines.extend(one.reason().map(|it| format!("rejected:  {it}")));
        lines.extend(report.failed_fit().map(|it| format!("warning:   {it}")));
        if let Some(name) = one.rejection.and(repeated_twin(mode)) {
            let parameter = video::parameter(report.connector, name.as_bytes());
            lines.push(format!(
                "remedy:    HDMI sends this size with each pixel twice; write {parameter}"
            ));
        }
        if let Some((fit, fitted)) = report.fit_for(one).zip(one.fitted()) {
            lines.push(format!("remedy:    {fit}"));
            lines.push(format!("fitted:    {}", numbers(&fitted)));
            lines.push(format!("hint:      {FIT_ADVICE}"));
        }
        lines.extend(one.remedy().map(|it| format!("remedy:    {it}")));
    }
    lines.push(video::modeline(mode));
    lines
}
