// SPDX-License-Identifier: GPL-2.0

//! A report as JSON. Keys may be added, but none is removed or changes its meaning.

use crate::sound::{cec_address, AudioFormat};
use crate::video::{modeline, parameter};
use drm_probe::mode::{ModeType, Origin};
use drm_probe::report::{Choice, Doubts, Report, Summary, Text, Verdict, FIT_ADVICE, REMEDY};
use serde::Serialize;

/// The JSON object for one connector.
#[derive(Debug, Serialize)]
pub struct Document {
    connector: String,
    status: String,
    sink: Sink,
    video: Option<Video>,
    /// The `video=` parameters for this connector and for others.
    pub parameters: Vec<String>,
    console: Option<Console>,
    modes: Vec<Mode>,
    rejected: Vec<Rejected>,
    warnings: Vec<String>,
    remedies: Vec<String>,
}

#[derive(Debug, Default, Serialize)]
struct Sink {
    name: Option<String>,
    model: Option<String>,
    hdmi: bool,
    audio: bool,
    audio_formats: Vec<AudioFormat>,
    cec_address: Option<String>,
    max_tmds_khz: Option<u32>,
    native: Option<Size>,
    preference: Vec<Preferred>,
}

#[derive(Debug, Serialize)]
struct Size {
    hdisplay: u16,
    vdisplay: u16,
}

#[derive(Debug, Serialize)]
struct Preferred {
    name: String,
    clock_khz: u32,
    refresh_hz: f64,
}

#[derive(Debug, Serialize)]
struct Video {
    option: String,
    parameter: String,
    read_as: String,
    modeline: Option<String>,
}

#[derive(Debug, Serialize)]
struct Console {
    #[serde(flatten)]
    mode: Mode,
    choice: &'static str,
}

#[derive(Debug, Serialize)]
struct Mode {
    name: String,
    clock_khz: u32,
    refresh_hz: f64,
    hdisplay: u16,
    hsync_start: u16,
    hsync_end: u16,
    htotal: u16,
    vdisplay: u16,
    vsync_start: u16,
    vsync_end: u16,
    vtotal: u16,
    flags: u32,
    interlaced: bool,
    preferred: bool,
    requested: bool,
    source: String,
    duplicates: Vec<String>,
    warning: Option<String>,
    remedy: Option<String>,
}

#[derive(Debug, Serialize)]
struct Rejected {
    #[serde(flatten)]
    mode: Mode,
    reason: String,
    status: Option<&'static str>,
    nearest_clock_khz: Option<u32>,
    fitted: Option<Fitted>,
}

#[derive(Debug, Serialize)]
struct Fitted {
    clock_khz: u32,
    refresh_hz: f64,
    modeline: String,
}

fn refresh_hz(mode: &drm_probe::mode::Mode) -> f64 {
    Summary(mode).centihertz() as f64 / 100.0
}

/// All that can be done about a rejection, in one sentence.
pub fn remedy(report: &Report<'_>, verdict: &Verdict) -> Option<String> {
    let general = verdict.remedy()?;
    Some(match report.fit_for(verdict) {
        Some(fit) => format!("{general}, or try this, which a monitor may refuse: {fit}"),
        None => general.to_owned(),
    })
}

impl Mode {
    fn new<'a>(report: &Report<'a>, doubts: &Doubts<'_>, mode: &'a drm_probe::mode::Mode) -> Self {
        let excess = doubts.about(mode);
        let (source, duplicates) = report.origins(mode);
        Self {
            name: mode.name().to_string(),
            clock_khz: mode.clock.0,
            refresh_hz: refresh_hz(mode),
            hdisplay: mode.h.display,
            hsync_start: mode.h.sync_start,
            hsync_end: mode.h.sync_end,
            htotal: mode.h.total,
            vdisplay: mode.v.display,
            vsync_start: mode.v.sync_start,
            vsync_end: mode.v.sync_end,
            vtotal: mode.v.total,
            flags: mode.flags.bits(),
            interlaced: mode.is_interlaced(),
            preferred: mode.is_preferred(),
            requested: mode.kind.contains(ModeType::USERDEF),
            source: source.to_string(),
            duplicates: duplicates.map(|it| it.to_string()).collect(),
            warning: excess.map(|it| it.to_string()),
            remedy: excess.map(|it| it.remedy().to_owned()),
        }
    }
}

impl Rejected {
    fn new<'a>(report: &Report<'a>, doubts: &Doubts<'_>, verdict: &'a Verdict) -> Option<Self> {
        Some(Self {
            reason: verdict.reason()?.to_string(),
            status: verdict.rejection?.status.words().map(|(name, _)| name),
            mode: Mode {
                remedy: remedy(report, verdict),
                ..Mode::new(report, doubts, &verdict.mode)
            },
            nearest_clock_khz: verdict.nearest_clock().map(|clock| clock.0),
            fitted: verdict.fitted().map(|mode| Fitted {
                clock_khz: mode.clock.0,
                refresh_hz: refresh_hz(&mode),
                modeline: modeline(&mode),
            }),
        })
    }
}

impl Document {
    /// What `report` says.
    pub fn new(report: &Report<'_>) -> Self {
        let doubts = &report.doubts();
        let sink = report.edid.map(|edid| {
            let info = edid.display_info(&mut |_| {});
            Sink {
                name: Some(Text(edid.monitor_name()).to_string()),
                model: Some(edid.panel_id().to_string()),
                hdmi: info.is_hdmi,
                audio: info.has_audio,
                audio_formats: AudioFormat::of(&edid),
                cec_address: cec_address(&edid),
                max_tmds_khz: Some(info.max_tmds_clock.0).filter(|&khz| khz != 0),
                native: (edid.native_resolution())
                    .map(|(hdisplay, vdisplay)| Size { hdisplay, vdisplay }),
                preference: (edid.format_preference())
                    .map(|mode| Preferred {
                        name: mode.name().to_string(),
                        clock_khz: mode.clock.0,
                        refresh_hz: refresh_hz(&mode),
                    })
                    .collect(),
            }
        });
        let video = report.video.zip(report.request).map(|(video, request)| {
            // A mode that is kept comes first, but a fitted one counts only if it was asked for.
            let modes = report.verdicts.iter().map(|it| &it.mode);
            let mut modes = modes.filter(|mode| mode.kind.contains(ModeType::USERDEF));
            let requested =
                modes.find(|mode| request.fit || report.origins(mode).0 != Origin::Fitted);
            Video {
                option: Text(video.option).to_string(),
                parameter: parameter(report.connector, video.option),
                read_as: request.to_string(),
                modeline: requested.map(modeline),
            }
        });
        let console = report.console().map(|(mode, choice)| Console {
            mode: Mode::new(report, doubts, mode),
            choice: match choice {
                Choice::Requested => "requested",
                Choice::Similar => "similar",
                Choice::Preferred => "preferred",
                _ => "first",
            },
        });
        let (warnings, remedies) = messages(report, doubts);
        Self {
            connector: Text(report.connector).to_string(),
            status: report.status.to_string(),
            sink: sink.unwrap_or_default(),
            parameters: Vec::from_iter(video.as_ref().map(|it| it.parameter.clone())),
            video,
            console,
            modes: report
                .kept()
                .map(|mode| Mode::new(report, doubts, mode))
                .collect(),
            rejected: (report.verdicts.iter())
                .filter_map(|it| Rejected::new(report, doubts, it))
                .collect(),
            warnings,
            remedies,
        }
    }
}

/// The report's warnings, and its remedies and hints.
fn messages(report: &Report<'_>, doubts: &Doubts<'_>) -> (Vec<String>, Vec<String>) {
    let (mut warnings, mut remedies) = (Vec::new(), Vec::new());
    for line in report.warnings.split(|&byte| byte == b'\n') {
        match line.strip_prefix(REMEDY.as_bytes()) {
            Some(remedy) => remedies.push(Text(remedy).to_string()),
            None if line.is_empty() => {}
            None => warnings.push(Text(line).to_string()),
        }
    }
    let of_video = report.request.into_iter().flat_map(|it| it.warnings());
    warnings.extend(of_video.map(|it| format!("video=: {it}")));
    warnings.extend(report.failed_fit().map(str::to_owned));
    let mut wanted = report.verdicts.iter().filter(|it| !it.role().is_empty());
    if let Some(fit) = wanted.find_map(|it| report.fit_for(it)) {
        remedies.extend([fit.to_string(), FIT_ADVICE.to_owned()]);
    }
    remedies.extend(report.standard_twin().map(|it| it.to_string()));
    let waived = report
        .verdicts
        .iter()
        .find_map(|it| Some((it, it.waiver()?)));
    warnings.extend(waived.map(|(one, why)| format!("{}, is kept, but {why}", Summary(&one.mode))));
    for doubt in doubts.foremost().iter().flatten() {
        warnings.push(doubt.to_string());
        remedies.push(doubt.1.remedy().to_owned());
    }
    (warnings, remedies)
}
