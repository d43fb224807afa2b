// SPDX-License-Identifier: GPL-2.0

//! The display lines of a Raspberry Pi's `config.txt`.

use super::modeline::option_for;
use super::Translation;
use drm_probe::mode::{Axis, KiloHertz, Mode, ModeFlags};
use drm_probe::report::Summary;
use drm_probe::timing::{dmt, vic::Vic};

/// The `hdmi_mode` that stands for the timing of `hdmi_timings` or `hdmi_cvt`.
const CUSTOM_MODE: u32 = 87;

/// A line such as `hdmi_cvt:1=800 480 60`.
struct Setting<'a> {
    name: String,
    port: Option<u32>,
    value: &'a str,
}

impl Setting<'_> {
    fn numbers(&self) -> Result<Vec<u32>, String> {
        let words = self
            .value
            .split([' ', '\t', ','])
            .filter(|word| !word.is_empty());
        let number = |word: &str| {
            let wrong = format!(
                "{}: \"{}\" is no whole number",
                self.name,
                word.escape_default()
            );
            word.parse().map_err(|_| wrong)
        };
        words.map(number).collect()
    }
}

fn settings(text: &str) -> Vec<Setting<'_>> {
    let (mut found, mut section) = (Vec::new(), None);
    for line in text.lines() {
        let line = line.split('#').next().unwrap_or_default().trim();
        let line = line.strip_prefix("vcgencmd ").unwrap_or(line).trim_start();
        if let Some(filter) = line.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
            let filter = filter.to_ascii_lowercase();
            section = filter
                .strip_prefix("hdmi:")
                .and_then(|port| port.parse().ok());
        }
        let (key, value) = line.split_once(['=', ' ', '\t']).unwrap_or((line, ""));
        let (name, port) = key.split_once(':').unwrap_or((key, ""));
        found.push(Setting {
            name: name.to_ascii_lowercase(),
            port: port.parse().ok().or(section),
            value: value.trim_start_matches(['=', ' ', '\t']),
        });
    }
    found
}

/// The mode that the lines in `text` set, if they set one. As on the Pi, the last line counts.
pub(super) fn read(text: &str) -> Result<Option<Translation>, String> {
    let settings = settings(text);
    let last = |names: &[&str]| settings.iter().rfind(|it| names.contains(&&*it.name));
    let custom = last(&["hdmi_timings", "hdmi_cvt", "dpi_timings"]);
    let Some(main) = custom.or_else(|| last(&["hdmi_mode"])) else {
        return Ok(None);
    };
    let number = |name: &str| {
        let same_port = |it: &&Setting<'_>| it.port.unwrap_or(0) == main.port.unwrap_or(0);
        let setting = settings
            .iter()
            .filter(same_port)
            .rfind(|it| it.name == name)?;
        setting.value.parse::<u32>().ok()
    };

    let mut warnings = Vec::new();
    let mut line = match &*main.name {
        "hdmi_mode" => option_for(&listed(number("hdmi_group"), number("hdmi_mode"))?),
        "hdmi_cvt" => cvt(&main.numbers()?)?,
        _ => option_for(&timings(main, &mut warnings)?),
    };
    if let Some(mode) = number("hdmi_mode").filter(|&it| custom.is_some() && it != CUSTOM_MODE) {
        let name = &main.name;
        warnings.push(format!(
            "with hdmi_mode={mode}, a Raspberry Pi does not use {name}"
        ));
    }
    if number("hdmi_force_hotplug") == Some(1) {
        line += ",e";
    }
    Ok(Some(Translation {
        connector: main
            .port
            .map(|port| format!("HDMI-A-{}", port.saturating_add(1))),
        ..Translation::value(line, warnings)
    }))
}

/// Group 1 is CTA's formats by VIC, and group 2 VESA's by DMT ID.
fn listed(group: Option<u32>, code: Option<u32>) -> Result<Mode, String> {
    let code = code.and_then(|code| u8::try_from(code).ok()).unwrap_or(0);
    let mode = match group {
        Some(1) => Vic::from_code(code).map(Vic::mode),
        Some(2) if u32::from(code) < CUSTOM_MODE => dmt::from_id(code),
        _ => None,
    };
    let wrong = "hdmi_mode needs hdmi_group=1 and a VIC, hdmi_group=2 and a DMT ID, \
                 or hdmi_timings or hdmi_cvt";
    mode.copied().ok_or(wrong.into())
}

fn cvt(numbers: &[u32]) -> Result<String, String> {
    let &[width, height, rate, ref options @ ..] = numbers else {
        return Err("hdmi_cvt needs a width, a height and a rate".into());
    };
    // The first option is the picture's aspect, which the timing does not depend on.
    let letter = |at: usize, letter| match options.get(at) {
        None | Some(0) => "",
        Some(_) => letter,
    };
    let (margins, interlaced, reduced) = (letter(1, "m"), letter(2, "i"), letter(3, "R"));
    Ok(format!(
        "{width}x{height}M{reduced}{interlaced}@{rate}{margins}"
    ))
}

fn timings(setting: &Setting<'_>, warnings: &mut Vec<String>) -> Result<Mode, String> {
    let (name, numbers) = (&setting.name, setting.numbers()?);
    // The last number is the picture's aspect, which people leave out.
    let (Some(timing), ..=17) = (numbers.first_chunk::<16>(), numbers.len()) else {
        return Err(format!(
            "{name} needs 17 numbers, and has {}",
            numbers.len()
        ));
    };
    let [width, h_positive, h_front, h_sync, h_back, rest @ ..] = *timing;
    let [height, v_positive, v_front, v_sync, v_back, _, _, repeats, rate, interlaced, hertz] =
        rest;
    if repeats > 1 {
        warnings.push(format!(
            "video= cannot repeat pixels; {name} asks for {repeats} times"
        ));
    }

    let either = |number, set, clear| if number != 0 { set } else { clear };
    let flags = either(h_positive, ModeFlags::PHSYNC, ModeFlags::NHSYNC)
        | either(v_positive, ModeFlags::PVSYNC, ModeFlags::NVSYNC)
        | ModeFlags::INTERLACE.when(interlaced != 0);
    let too_large = || format!("{name}: a total exceeds 65535");
    let h = axis([width, h_front, h_sync, h_back]).ok_or_else(too_large)?;
    let clock = KiloHertz(hertz.saturating_add(500) / 1000);

    // People count the vertical blanking of an interlaced mode for a frame or for a field, and its
    // rate in frames or in fields. The reading that comes nearest to the rate is the one meant.
    let twice = |lines: u32| lines.saturating_mul(2);
    let of_field = [height, twice(v_front), twice(v_sync), twice(v_back) | 1];
    let readings = [
        axis([height, v_front, v_sync, v_back]),
        axis(of_field).filter(|_| interlaced != 0),
    ];
    let error = |mode: &Mode| {
        let off = |rate: u32| Summary(mode).centihertz().abs_diff(u64::from(rate) * 100);
        off(rate).min(off(twice(rate)))
    };
    let modes = readings
        .into_iter()
        .flatten()
        .map(|v| Mode::new(clock, h, v, flags));
    modes.min_by_key(error).ok_or_else(too_large)
}

/// An axis from its visible part, front porch, sync pulse and back porch.
fn axis(lengths: [u32; 4]) -> Option<Axis> {
    let end =
        |count| u16::try_from(lengths[..count].iter().copied().map(u64::from).sum::<u64>()).ok();
    Some(Axis::new(end(1)?, end(2)?, end(3)?, end(4)?))
}
