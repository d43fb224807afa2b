// SPDX-License-Identifier: GPL-2.0

//! The display lines of a Raspberry Pi's `config.txt`, as a `video=` option for each port.

mod config;
mod modes;

pub(super) use config::has_display_lines;

use super::{active, has_video, integer, Quoted, Translation, Warnings};
use crate::spelling;
use config::Setting;
use drm_probe::cmdline::{Force, PanelOrientation, Request, Rotation};

/// Settings that `video=` cannot express, with the value that is meant, and what does the same.
const OTHER_WAYS: [(&str, Option<&str>, &str); 7] = [
    ("hdmi_drive", Some("2"), AUDIO),
    ("hdmi_force_edid_audio", Some("1"), AUDIO),
    (
        "hdmi_drive",
        Some("1"),
        "--write-edid makes the EDID of a DVI sink for the mode",
    ),
    (
        "hdmi_ignore_edid",
        None,
        "--write-edid makes an EDID that replaces the monitor's",
    ),
    ("hdmi_edid_file", Some("1"), FIRMWARE),
    ("hdmi_edid_filename", None, FIRMWARE),
    (
        "hdmi_pixel_encoding",
        None,
        "for RGB, edit the EDID with --no-ycbcr",
    ),
];
const AUDIO: &str = "if there is no sound, add --audio --write-edid FILE for an EDID that has it";
const FIRMWARE: &str = "load the file with drm.edid_firmware=";

/// The numbers of `hdmi_timings`, if `text` is only those. No modeline has a 0 or a 1 second.
fn bare_timings(text: &str) -> Option<Vec<u32>> {
    let numbers = modes::numbers("", text.trim().trim_matches('"')).ok()?;
    (matches!(numbers[..], [(2..), 0 | 1, ..]) && numbers.len() > 11).then_some(numbers)
}

/// Whether `text` is for a Raspberry Pi's firmware.
pub(super) fn is_config(file: &str, text: &str) -> bool {
    let is_own = |line: &str| line.starts_with("dtoverlay=") || line.starts_with("dtparam=");
    file == "config.txt"
        || has_display_lines(text)
        || active(text).any(is_own)
        || bare_timings(text).is_some()
}

/// The settings of one port. Each is taken out when it has found its place in the option.
struct Port<'a, 'w> {
    settings: Vec<Setting<'a>>,
    warnings: &'w mut Warnings,
}

impl<'a> Port<'a, '_> {
    fn take(&mut self, name: &str) -> Option<Setting<'a>> {
        let at = self.settings.iter().position(|it| it.name == name)?;
        Some(self.settings.remove(at))
    }

    /// Takes a setting if it is a whole number.
    fn number(&mut self, name: &str) -> Option<u32> {
        let number = integer(self.settings.iter().find(|it| it.name == name)?.value)?;
        self.take(name).and(Some(number))
    }

    /// The mode of the settings that start with `bus`, and whether it is one of CTA's.
    fn mode(&mut self, bus: &str, is_safe: bool) -> Result<Option<(String, bool)>, String> {
        let (names, mut custom) = ([format!("{bus}_timings"), format!("{bus}_cvt")], None);
        while let Some(at) = self.settings.iter().position(|it| names.contains(&it.name)) {
            custom = Some(self.settings.remove(at));
        }
        let mut number = |name, safe| {
            let number = self.number(&format!("{bus}_{name}"));
            number.or(is_safe.then_some(safe)).unwrap_or(0)
        };
        let (group, code) = (number("group", 2), number("mode", 4));
        let listed = modes::listed(group, code);
        if let Some(custom) = &custom {
            // A line alone is not meant to be the whole file.
            if (group, code) != (0, 0) && !modes::CUSTOM.contains(&(group, code)) {
                self.warnings.add(format_args!(
                    "a Raspberry Pi uses {} only with {bus}_group=2 and {bus}_mode=87",
                    custom.name
                ));
            }
        }
        let mode = match (listed, custom) {
            (Some(listed), _) => return Ok(Some((listed, group == 1))),
            (None, Some(it)) if it.name.ends_with("cvt") => {
                modes::cvt(&it, self.number("framebuffer_depth"))?
            }
            (None, Some(it)) => modes::timings(
                &it.name,
                &modes::numbers(&it.name, it.value)?,
                self.warnings,
            )?,
            (None, None) if code == 0 => return Ok(None),
            (None, None) => {
                return Err(format!(
                    "{bus}_mode needs {bus}_group=1 and a VIC, {bus}_group=2 and a DMT ID, or \
                     {bus}_timings or hdmi_cvt"
                ))
            }
        };
        Ok(Some((mode, false)))
    }

    /// The Pi counts quarter turns clockwise, and DRM degrees the other way.
    fn turn(&mut self, request: &mut Request, has_mode: bool) {
        const TURNS: [(Rotation, Option<PanelOrientation>); 4] = [
            (Rotation::NONE, None),
            (Rotation::ROTATE_270, Some(PanelOrientation::RightSideUp)),
            (Rotation::ROTATE_180, Some(PanelOrientation::UpsideDown)),
            (Rotation::ROTATE_90, Some(PanelOrientation::LeftSideUp)),
        ];
        let general = self.number("display_rotate");
        let value = self.number("display_hdmi_rotate").or(general).unwrap_or(0);
        let (angle, side) = TURNS[value as usize % TURNS.len()];
        let flips = Rotation::REFLECT_X.when(value & 0x10000 != 0)
            | Rotation::REFLECT_Y.when(value & 0x20000 != 0);
        if has_mode {
            request.rotation = angle | flips;
            return;
        }
        request.panel_orientation = side;
        if flips != Rotation::NONE {
            self.warnings
                .add("video= can flip the picture only together with a mode; left out");
        }
    }

    fn overscan(&mut self, request: &mut Request, is_safe: bool, is_tv: bool) {
        let margins = &mut request.tv_margins;
        for (name, margin) in [
            ("overscan_left", &mut margins.left),
            ("overscan_right", &mut margins.right),
            ("overscan_top", &mut margins.top),
            ("overscan_bottom", &mut margins.bottom),
        ] {
            *margin = self.number(name).unwrap_or(if is_safe { 24 } else { 0 });
        }
        let has_default = self.number("disable_overscan").unwrap_or(0) == 0 && is_tv;
        if has_default && *margins != Default::default() {
            self.warnings.add(
                "without disable_overscan=1, a Raspberry Pi adds 48 pixels to each margin of a TV, \
                 or 32 in SD; they are not in the option",
            );
        }
    }

    /// The option, which is empty if the lines give none.
    fn option(mut self) -> Result<String, String> {
        let is_safe = self.number("hdmi_safe") == Some(1);
        let mode = match self.mode("hdmi", is_safe)? {
            None => self.mode("dpi", false)?,
            mode => mode,
        };
        let (mode, is_tv) = mode.unwrap_or_default();
        let mut request = Request::default();
        let is_on = self.number("hdmi_force_hotplug") == Some(1) || is_safe;
        let is_off = self.number("hdmi_ignore_hotplug") == Some(1);
        request.force = (is_off.then_some(Force::Off)).or(is_on.then_some(Force::On));
        self.turn(&mut request, !mode.is_empty());
        self.overscan(&mut request, is_safe, is_tv);

        for setting in self.settings.iter().filter(|it| it.value != "0") {
            let way = OTHER_WAYS.iter().find(|(name, value, _)| {
                *name == setting.name && value.is_none_or(|it| it == setting.value)
            });
            let (line, way) = (Quoted(setting.line), way.map_or("left out", |it| it.2));
            self.warnings
                .add(format_args!("{line} has no equal in video=; {way}"));
        }
        Ok(spelling::option(&mode, &request))
    }
}

/// The option of each port that has one, and its connector if the lines name the port.
fn options(text: &str, warnings: &mut Warnings) -> Result<Vec<(Option<u32>, String)>, String> {
    if let Some(numbers) = bare_timings(text) {
        return Ok(vec![(
            None,
            modes::timings("hdmi_timings", &numbers, warnings)?,
        )]);
    }
    let (mut rest, mut options) = (config::settings(text, warnings), Vec::new());
    let mut failure = None;
    for port in [0, 1] {
        let settings: Vec<_>;
        (settings, rest) = rest
            .into_iter()
            .partition(|it| it.port.unwrap_or(0) == port);
        let named = settings.iter().find_map(|it| it.port);
        match (Port { settings, warnings }).option() {
            Ok(option) if option.is_empty() => {}
            Ok(option) => options.push((named, option)),
            Err(why) => failure = Some((port, why)),
        }
    }
    for setting in rest {
        let line = Quoted(setting.line);
        warnings.add(format_args!("{line} is for neither port 0 nor 1; left out"));
    }
    match failure {
        Some((_, why)) if options.is_empty() => return Err(why),
        Some((port, why)) => warnings.add(format_args!("port {port} is left out: {why}")),
        None => {}
    }
    Ok(options)
}

fn connector(port: Option<u32>) -> String {
    format!("HDMI-A-{}", port.unwrap_or(0) + 1)
}

fn command_line(options: &[(Option<u32>, String)]) -> String {
    let parameter = |(port, option): &(_, _)| format!("video={}:{option}", connector(*port));
    options.iter().map(parameter).collect::<Vec<_>>().join(" ")
}

/// The parameters that do what the lines in `text` would do on a Raspberry Pi.
pub(super) fn parameters(text: &str) -> Option<String> {
    let options = options(text, &mut Warnings::default()).ok()?;
    (!options.is_empty()).then(|| command_line(&options))
}

/// What the lines in `text` set.
pub(super) fn read(text: &str, warnings: &mut Warnings) -> Result<Translation, String> {
    for line in active(text).filter(|line| has_video(line)) {
        warnings.stray(line, "the line of cmdline.txt");
    }
    let options = options(text, warnings)?;
    Ok(match &options[..] {
        // One option serves whichever connector the user means.
        [(port, option)] => Translation {
            connector: port.map(|_| connector(*port)),
            ..Translation::value(option.clone())
        },
        _ => Translation {
            is_command_line: true,
            connector: Some(connector(None)),
            ..Translation::value(command_line(&options))
        },
    })
}
