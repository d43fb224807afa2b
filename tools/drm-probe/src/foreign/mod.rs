// SPDX-License-Identifier: GPL-2.0

//! What people have in place of a `video=` option: timings, Raspberry Pi lines and boot files.
//!
//! Each is turned into the value of `video=` or the kernel command line that means the same. The
//! kernel's own parser then judges that.
//!
//! A text may have 16 MiB. So a reader goes through it a fixed number of times, and keeps no list
//! that grows with it.

mod boot;
mod firmware;
mod line;
mod modeline;
mod raspberry;
mod timings;
mod warnings;

pub use firmware::{check_firmware, FirmwareFindings};
pub use modeline::option_for;

use crate::paste;
use crate::video::{self, NO_VIDEO, UNREADABLE};
use drm_probe::cmdline::{self, ConnectorKind};
use drm_probe::Policy;
use warnings::{Quoted, Warnings};

/// What is said of an EDID that is given in place of a mode.
pub const IS_AN_EDID: &str = "this is an EDID, not a mode; give it without --video";

/// The argument of `--video` in the kernel's terms.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Translation {
    /// A value of `video=`, or a kernel command line.
    pub line: String,
    /// Whether `line` is known to be a command line, even if it has no `video=`.
    pub is_command_line: bool,
    /// Whether `line` is what the text gives to a kernel, rather than made from another form.
    pub is_verbatim: bool,
    /// The connector that the input names by other means, or the first of a Raspberry Pi's two.
    pub connector: Option<String>,
    /// What the user should know about how the input was read.
    pub warnings: Vec<String>,
}

impl Translation {
    fn value(line: String) -> Self {
        Self {
            line,
            ..Self::default()
        }
    }

    fn command_line(line: String, warnings: &mut Warnings) -> Self {
        line::check(&line, warnings);
        Self {
            is_command_line: true,
            is_verbatim: true,
            ..Self::value(line)
        }
    }
}

/// Translates `text`. What is in the kernel's terms already stays as it is.
pub fn translate(text: &str) -> Result<Translation, String> {
    translate_file("", &paste::lines(text.as_bytes()))
}

/// The same for the [`paste::lines`] of a file. Its `name` tells what the text alone may not.
pub fn translate_file(name: &str, text: &str) -> Result<Translation, String> {
    let mut warnings = Warnings::default();
    let name = name.to_ascii_lowercase();
    let found = match boot::read(&name, text, &mut warnings)? {
        Some(file) => of_boot_file(file, text, &mut warnings)?,
        None => of_other_text(&name, text, &mut warnings)?,
    };
    Ok(Translation {
        warnings: warnings.into_vec(),
        ..found
    })
}

fn of_boot_file(
    boot::File { line, place }: boot::File,
    text: &str,
    warnings: &mut Warnings,
) -> Result<Translation, String> {
    if raspberry::has_display_lines(text) {
        let parameters = raspberry::parameters(text).filter(|_| !has_video(&line));
        let remedy = parameters.map(|it| format!("; {it} does, in {place}"));
        warnings.add(format_args!(
            "the lines for a Raspberry Pi's config.txt do nothing in this file{}",
            remedy.unwrap_or_default()
        ));
    } else if !has_video(&line) {
        // An Odroid's script, or a whole device tree.
        if let Some(option) = timings::read(text, warnings)? {
            return Ok(Translation::value(option));
        }
    }
    Ok(Translation::command_line(line, warnings))
}

fn of_other_text(name: &str, text: &str, warnings: &mut Warnings) -> Result<Translation, String> {
    // Both of a Raspberry Pi's files may be in one paste.
    let has_command_line = active(text).any(|it| it.contains("root=") && has_video(it));
    if !has_command_line && raspberry::is_config(name, text) {
        return raspberry::read(text, warnings);
    }
    if active(text).any(has_video) {
        let line = line::of_text(name, text, warnings);
        return Ok(Translation::command_line(line, warnings));
    }
    if let Some(option) = timings::read(text, warnings)? {
        return Ok(Translation::value(option));
    }
    let first_word = active(text).next().map_or("", |line| first_word(line).0);
    let is_our_modeline = first_word.contains("modeline=");
    if !is_our_modeline {
        let option = modeline::read(text, warnings).or_else(|| timings::by_code(text, warnings));
        if let Some(option) = option {
            return Ok(Translation::value(option));
        }
    }
    let line = join(active(text));
    if is_value(&line, active(text).nth(1).is_none() || is_our_modeline) {
        return Ok(Translation {
            is_verbatim: true,
            ..Translation::value(line)
        });
    }
    if line.split(' ').any(|word| word.starts_with("root=")) {
        return Ok(Translation::command_line(line, warnings));
    }
    if text.len() < 1 << 20 && paste::decode(text.as_bytes()).is_ok() {
        return Err(IS_AN_EDID.into());
    }
    Err(format!(
        "{NO_VIDEO}, and {UNREADABLE}. It reads modelines, the timings of xrandr --verbose, \
         kmsprint, edid-decode, fb.modes, a device tree, an Odroid and a Raspberry Pi, and boot \
         loaders' files"
    ))
}

/// Whether `line` is meant as the value of `video=`, so that a caret can show what is wrong in it.
fn is_value(line: &str, is_one_line: bool) -> bool {
    let is_option =
        |text: &str| cmdline::parse(text.as_bytes(), ConnectorKind::Plain, Policy::Lenient).is_ok();
    if let Some((name, option)) = line.split_once(':') {
        let is_name = video::resolve(name, Policy::Lenient).is_some()
            || (is_option(option) && !name.contains([' ', '=']));
        return is_name && is_one_line;
    }
    let (word, rest) = first_word(line);
    let is_size = word.starts_with(|c: char| c.is_ascii_digit()) && word.contains(['x', 'X']);
    let is_alone = !word.is_empty() && rest.is_empty();
    is_option(word) || (is_one_line && (is_alone || is_size || word.contains("modeline=")))
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// The lines of `text` that are neither empty nor comments, trimmed.
fn active(text: &str) -> impl DoubleEndedIterator<Item = &str> + Clone {
    let lines = text.lines().map(str::trim);
    lines.filter(|line| !line.is_empty() && !is_comment(line))
}

/// One line of `parts`, without the backslashes that continue them.
fn join<'a>(parts: impl Iterator<Item = &'a str> + Clone) -> String {
    let mut line = String::with_capacity(parts.clone().map(|it| it.len() + 1).sum());
    for part in parts.map(|it| it.trim_end_matches('\\').trim()) {
        line.extend((!line.is_empty() && !part.is_empty()).then_some(' '));
        line += part;
    }
    line
}

/// The first word of `text`, and the rest.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// Whether `text` mentions `video=` or a firmware EDID.
pub fn has_video(text: &str) -> bool {
    text.contains("video=") || text.contains("edid_firmware=")
}

/// A whole number, in decimal or after `0x` in hex.
fn integer(word: &str) -> Option<u32> {
    match word.strip_prefix("0x").or(word.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => word.parse().ok(),
    }
}
