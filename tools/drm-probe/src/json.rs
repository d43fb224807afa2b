// SPDX-License-Identifier: GPL-2.0

//! A report as JSON. Keys may be added, but none is removed or changes its meaning.

use crate::video::modeline;
use drm_probe::mode::ModeType;
use drm_probe::report::{Choice, Detail, Report, Summary, Text, Verdict};
use serde::Serialize;

/// The JSON object for one connector.
#[derive(Debug, Serialize)]
pub struct Document {
    connector: String,
    status: String,
    sink: Sink,
    video: Option<Video>,
    console: Option<Console>,
    modes: Vec<Mode>,
    rejected: Vec<Rejected>,
    warnings: Vec<String>,
}

#[derive(Debug, Default, Serialize)]
struct Sink {
    name: Option<String>,
    model: Option<String>,
    hdmi: bool,
    audio: bool,
    max_tmds_khz: Option<u32>,
}

#[derive(Debug, Serialize)]
struct Video {
    option: String,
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
}

#[derive(Debug, Serialize)]
struct Rejected {
    #[serde(flatten)]
    mode: Mode,
    reason: String,
    status: Option<&'static str>,
    nearest_clock_khz: Option<u32>,
}

impl Mode {
    fn new<'a>(report: &Report<'a>, mode: &'a drm_probe::mode::Mode) -> Self {
        let (source, duplicates) = report.origins(mode);
        Self {
            name: mode.name().to_string(),
            clock_khz: mode.clock.0,
            refresh_hz: Summary(mode).centihertz() as f64 / 100.0,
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
        }
    }
}

impl Rejected {
    fn new<'a>(report: &Report<'a>, verdict: &'a Verdict) -> Option<Self> {
        Some(Self {
            reason: verdict.reason()?.to_string(),
            status: verdict.rejection?.status.words().map(|(name, _)| name),
            mode: Mode::new(report, &verdict.mode),
            nearest_clock_khz: match verdict.detail {
                Some(Detail::NearestClock(clock)) => Some(clock.0),
                _ => None,
            },
        })
    }
}

impl Document {
    /// What `report` says.
    pub fn new(report: &Report<'_>) -> Self {
        let sink = report.edid.map(|edid| {
            let info = edid.display_info(&mut |_| {});
            Sink {
                name: Some(Text(edid.monitor_name()).to_string()),
                model: Some(edid.panel_id().to_string()),
                hdmi: info.is_hdmi,
                audio: info.has_audio,
                max_tmds_khz: Some(info.max_tmds_clock.0).filter(|&khz| khz != 0),
            }
        });
        let video = report.video.zip(report.request).map(|(video, request)| {
            let mut modes = report.verdicts.iter().map(|it| &it.mode);
            let requested = modes.find(|mode| mode.kind.contains(ModeType::USERDEF));
            Video {
                option: Text(video.option).to_string(),
                read_as: request.to_string(),
                modeline: requested.map(modeline),
            }
        });
        let console = report.console().map(|(mode, choice)| Console {
            mode: Mode::new(report, mode),
            choice: match choice {
                Choice::Requested => "requested",
                Choice::Similar => "similar",
                Choice::Preferred => "preferred",
                _ => "first",
            },
        });
        let lines = report.warnings.split(|&byte| byte == b'\n');
        let of_edid = lines
            .filter(|line| !line.is_empty())
            .map(|line| Text(line).to_string());
        let of_video = report.request.into_iter().flat_map(|it| it.warnings());
        Self {
            connector: Text(report.connector).to_string(),
            status: report.status.to_string(),
            sink: sink.unwrap_or_default(),
            video,
            console,
            modes: report.kept().map(|mode| Mode::new(report, mode)).collect(),
            rejected: (report.verdicts.iter())
                .filter_map(|it| Rejected::new(report, it))
                .collect(),
            warnings: of_edid
                .chain(of_video.map(|it| format!("video=: {it}")))
                .collect(),
        }
    }
}
