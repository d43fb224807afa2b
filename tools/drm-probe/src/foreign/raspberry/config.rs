// SPDX-License-Identifier: GPL-2.0

//! Which display lines of a Raspberry Pi's `config.txt` count.

use crate::foreign::{integer, Quoted, Warnings};

/// How the names of the display's settings start.
const STARTS: [&str; 13] = [
    "hdmi_",
    "config_hdmi_",
    "display_",
    "overscan_",
    "disable_overscan",
    "framebuffer_",
    "max_framebuffer_",
    "dpi_",
    "sdtv_",
    "lcd_",
    "cec_",
    "edid_content_type",
    "enable_tvout",
];

/// A model, and another whose lines it reads too.
const KIN: [(&str, &str); 12] = [
    ("pi3+", "pi3"),
    ("pi400", "pi4"),
    ("pi500", "pi5"),
    ("cm1", "pi1"),
    ("cm3", "pi3"),
    ("cm3+", "pi3+"),
    ("cm3+", "pi3"),
    ("cm4", "pi4"),
    ("cm4s", "pi4"),
    ("cm5", "pi5"),
    ("pi0w", "pi0"),
    ("pi02", "pi0w"),
];

/// How many settings of different names are kept.
const MOST_SETTINGS: usize = 128;

const LONGEST_FILTER: usize = 64;

/// The filters that a line stands under. One replaces another of its kind, and `[all]` ends all.
#[derive(Clone, Copy, Default)]
struct Filters<'a> {
    is_off: bool,
    port: Option<u32>,
    /// Those that the file cannot settle: the model, the monitor, the serial number, and any other.
    open: [Option<&'a str>; 4],
}

impl<'a> Filters<'a> {
    fn add(&mut self, filter: &'a str) {
        // Each line under a filter compares it.
        let end = filter.char_indices().nth(LONGEST_FILTER);
        let filter = end.map_or(filter, |(at, _)| &filter[..at]);
        let name = filter.get(..12).unwrap_or(filter).to_ascii_lowercase();
        let starts = |starts: &[&str]| starts.iter().any(|it| name.starts_with(it));
        match &*name {
            "all" => *self = Self::default(),
            // `tryboot` is for one boot after an update.
            "none" | "tryboot" => self.is_off = true,
            _ if starts(&["hdmi:"]) => self.port = name.get(5..).and_then(integer),
            _ if starts(&["pi", "cm", "board-type"]) => self.open[0] = Some(filter),
            _ if starts(&["edid="]) => self.open[1] = Some(filter),
            _ if starts(&["0x"]) => self.open[2] = Some(filter),
            _ => self.open[3] = Some(filter),
        }
    }
}

/// Whether a Raspberry Pi that passes the filter `assumed` passes `filter`.
fn passes(assumed: &str, filter: &str) -> bool {
    let same = str::eq_ignore_ascii_case;
    same(assumed, filter)
        || (KIN.iter()).any(|(model, kin)| same(assumed, model) && passes(kin, filter))
}

/// A line such as `hdmi_cvt:1=800 480 60`.
pub(super) struct Setting<'a> {
    pub(super) name: String,
    pub(super) port: Option<u32>,
    pub(super) value: &'a str,
    pub(super) line: &'a str,
}

fn setting(line: &str) -> Option<Setting<'_>> {
    let (key, value) = line.split_once(['=', ' '])?;
    let (name, port) = key.split_once(':').unwrap_or((key, ""));
    let starts =
        |start: &&str| (name.get(..start.len())).is_some_and(|it| it.eq_ignore_ascii_case(start));
    // Every new system has `display_auto_detect`, which loads overlays for DSI.
    (name.len() <= 32 && STARTS.iter().any(starts) && name != "display_auto_detect").then(|| {
        Setting {
            name: name.to_ascii_lowercase(),
            port: integer(port),
            value: value.trim_start_matches(['=', ' ']).trim_matches('"'),
            line,
        }
    })
}

/// The display's lines in `text`, whether they count or not.
fn all(text: &str) -> impl Iterator<Item = (Filters<'_>, Setting<'_>)> {
    let mut filters = Filters::default();
    text.lines().filter_map(move |line| {
        let line = line.split('#').next().unwrap_or_default().trim();
        let line = line.split_once("vcgencmd ").map_or(line, |it| it.1.trim());
        if let Some((filter, _)) = line.strip_prefix('[').and_then(|it| it.split_once(']')) {
            filters.add(filter);
        }
        Some((filters, setting(line)?))
    })
}

pub(in crate::foreign) fn has_display_lines(text: &str) -> bool {
    // A name such as `display_mode` is in other boards' files too.
    let is_own = |name: &str| name.starts_with("hdmi_") || name.starts_with("dpi_");
    all(text).any(|(_, it)| {
        is_own(&it.name) || it.name.ends_with("_rotate") || it.name.contains("overscan_")
    })
}

/// The last value of each setting for each port.
///
/// The file does not tell which model or monitor it runs with. That of its last filter is assumed.
pub(super) fn settings<'a>(text: &'a str, warnings: &mut Warnings) -> Vec<Setting<'a>> {
    let mut assumed = Filters::default().open;
    for (filters, _) in all(text).filter(|(filters, _)| !filters.is_off) {
        for (assumed, filter) in assumed.iter_mut().zip(filters.open) {
            *assumed = filter.or(*assumed);
        }
    }
    for filter in assumed.into_iter().flatten().map(Quoted) {
        warnings.add(format_args!(
            "some lines count only under [{filter}]; taking that to hold"
        ));
    }
    for line in text.lines().filter(|line| line.starts_with("include ")) {
        warnings.add(format_args!("\"{}\" is not followed", Quoted(line)));
    }

    let mut settings: Vec<Setting<'a>> = Vec::new();
    for (filters, mut new) in all(text) {
        let mut open = assumed
            .into_iter()
            .zip(filters.open)
            .filter_map(|(a, b)| a.zip(b));
        let failed = open.find(|(assumed, filter)| !passes(assumed, filter));
        let line = Quoted(new.line);
        if filters.is_off {
            warnings.add(format_args!(
                "\"{line}\" does not count, as it is under [none] or [tryboot]; [all] ends that"
            ));
        } else if let Some((_, filter)) = failed {
            warnings.add(format_args!(
                "\"{line}\" is for [{}]; left out",
                Quoted(filter)
            ));
        } else {
            new.port = new.port.or(filters.port);
            let port = new.port.unwrap_or(0);
            settings.retain(|old| old.name != new.name || old.port.unwrap_or(0) != port);
            if settings.len() == MOST_SETTINGS {
                settings.remove(0);
            }
            settings.push(new);
        }
    }
    settings
}
