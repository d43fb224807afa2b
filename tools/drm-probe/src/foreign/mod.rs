// SPDX-License-Identifier: GPL-2.0

//! What people have in place of a `video=` option: modelines, Raspberry Pi lines and boot files.
//!
//! Each is turned into the value of `video=` or the kernel command line that means the same. The
//! kernel's own parser then judges that.

mod boot;
mod firmware;
mod modeline;
mod raspberry;

pub use firmware::{check_firmware, FirmwareFindings};
pub use modeline::option_for;

use drm_probe::cmdline;

/// The argument of `--video` in the kernel's terms.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Translation {
    /// A value of `video=`, or a kernel command line.
    pub line: String,
    /// Whether `line` is known to be a command line, even if it has no `video=`.
    pub is_command_line: bool,
    /// The connector that the input names by other means.
    pub connector: Option<String>,
    /// What the user should know about how the input was read.
    pub warnings: Vec<String>,
}

impl Translation {
    fn value(line: String, warnings: Vec<String>) -> Self {
        Self {
            line,
            warnings,
            ..Self::default()
        }
    }
}

/// Translates `text`. What is in the kernel's terms already stays as it is.
pub fn translate(text: &str) -> Result<Translation, String> {
    let plain = plain_text(text);
    if let Some(translation) = boot::command_line(&plain) {
        return Ok(translation);
    }
    let active = plain.lines().filter(|line| !is_comment(line));
    let line = active.collect::<Vec<_>>().join(" ");
    let first_word = line.split_whitespace().next().unwrap_or_default();
    if cmdline::values(line.as_bytes()).next().is_none() && !first_word.contains("modeline=") {
        if let Some(translation) = raspberry::read(&plain)?.or_else(|| modeline::read(&plain)) {
            return Ok(translation);
        }
    }
    let is_value = first_word.contains("modeline=") || is_start_of_value(first_word);
    Ok(Translation {
        is_command_line: !is_value
            && (line.split_whitespace().count() != 1 || line.contains("edid_firmware=")),
        ..Translation::value(line, Vec::new())
    })
}

/// Whether `word` starts with a size, or with a connector's name.
fn is_start_of_value(word: &str) -> bool {
    let name = word.split_once(':').map(|(name, _)| name);
    word.starts_with(|c: char| c.is_ascii_digit()) || name.is_some_and(|name| !name.contains('='))
}

/// Undoes what editors and web pages do to text. A NUL ends a line, as in U-Boot's environment.
fn plain_text(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace("\\\n", " ");
    let plain = |letter| match letter {
        '\u{feff}' => None,
        '\r' | '\0' => Some('\n'),
        '\u{a0}' => Some(' '),
        '\u{201c}' | '\u{201d}' | '\u{2033}' => Some('"'),
        '\u{2013}' | '\u{2212}' => Some('-'),
        _ => Some(letter),
    };
    text.chars().filter_map(plain).collect()
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}
