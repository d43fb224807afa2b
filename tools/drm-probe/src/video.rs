// SPDX-License-Identifier: GPL-2.0

//! The argument of `--video`, and connectors' names.

use drm_probe::cmdline::{self, ConnectorKind, Modeline, Request};
use drm_probe::connector::Kind;
use drm_probe::mode::Mode;
use drm_probe::report::Text;
use drm_probe::Policy;
use std::fmt;

/// The kernel's names for the types of connector, in the order of their numbers.
const KINDS: [&str; 21] = [
    "Unknown",
    "VGA",
    "DVI-I",
    "DVI-D",
    "DVI-A",
    "Composite",
    "SVIDEO",
    "LVDS",
    "Component",
    "DIN",
    "DP",
    "HDMI-A",
    "HDMI-B",
    "TV",
    "eDP",
    "Virtual",
    "DSI",
    "DPI",
    "Writeback",
    "SPI",
    "USB",
];

/// The type of the connector that the kernel calls `name`. It counts from 1.
pub fn kind_of(name: &str) -> Option<Kind> {
    let (kind, number) = name.rsplit_once('-')?;
    let is_number = number.bytes().all(|it| it.is_ascii_digit()) && number >= "1";
    let kind = KINDS.iter().position(|it| *it == kind && is_number)?;
    Some(Kind(kind as u32))
}

/// Whether the name of some connector starts with `prefix`.
pub(crate) fn starts_a_name(prefix: &str) -> bool {
    kind_of(prefix).is_some()
        || KINDS
            .iter()
            .any(|kind| format!("{kind}-").starts_with(prefix))
}

/// The parameter that gives `option` to `connector`, spelt so that it needs no quotes.
pub fn parameter(connector: &[u8], option: &[u8]) -> String {
    let words = option.split(u8::is_ascii_whitespace);
    let words = words.map(|word| Text(word).to_string().replace('"', ""));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    format!("video={}:{}", Text(connector), words.join("_"))
}

/// The connector for which `name` stands: itself, or one that has it for an alias.
pub(crate) fn resolve(name: &str, policy: Policy) -> Option<String> {
    if kind_of(name).is_some() {
        return Some(name.to_owned());
    }
    let number = &name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
    let mut names = KINDS.iter().map(|kind| format!("{kind}-{number}"));
    names.find(|it| {
        let mut aliases = cmdline::aliases(it.as_bytes(), []);
        policy == Policy::Lenient
            && kind_of(it).is_some()
            && aliases.any(|alias| alias.as_bytes() == name.as_bytes())
    })
}

/// A mode as `xorg.conf` and `cvt` write it. They have no flag for a repeated pixel.
pub fn modeline(mode: &Mode) -> String {
    let mode = &mode.on_the_wire();
    let numbers = Modeline(mode).to_string().replace(" MHz", "");
    format!("Modeline \"{}\" {numbers}", mode.name())
}

/// What is said of a text that has no `video=`.
pub const NO_VIDEO: &str = "there is no video= in this text";

/// A mistake in a [`VideoArgument`]. It prints as a message, the string, and a caret.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Mistake {
    text: String,
    position: usize,
    message: String,
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // `Text` prints one column for each byte.
        let (text, indent) = (Text(self.text.as_bytes()), " ".repeat(self.position));
        write!(f, "--video: {}\n  {text}\n  {indent}^", self.message)
    }
}

impl std::error::Error for Mistake {}

/// The value of a `video=` parameter, the parameter, or a whole kernel command line.
#[derive(Clone, Copy, Debug)]
pub struct VideoArgument<'a>(pub &'a str);

impl<'a> VideoArgument<'a> {
    fn values(self) -> Vec<&'a [u8]> {
        let values: Vec<_> = cmdline::values(self.0.as_bytes()).collect();
        match values.is_empty() {
            true => vec![self.0.trim().as_bytes()],
            false => values,
        }
    }

    /// A mistake at `position` in `part`, which is a slice of the argument.
    fn mistake(self, part: &[u8], position: usize, message: String) -> Mistake {
        let start = part.as_ptr().addr().saturating_sub(self.0.as_ptr().addr());
        Mistake {
            text: self.0.to_owned(),
            position: (start + position).min(self.0.len()),
            message,
        }
    }

    /// The last connector that the argument names, if it names any.
    pub fn connector(self, policy: Policy) -> Result<Option<String>, Mistake> {
        let names = self.values().into_iter().filter_map(|value| {
            let colon = value.iter().position(|&byte| byte == b':')?;
            Some(&value[..colon])
        });
        let resolved = |name: &&[u8]| resolve(&String::from_utf8_lossy(name), policy);
        let names: Vec<_> = names.collect();
        match (names.iter().rev().find_map(resolved), names.last()) {
            (None, Some(name)) => {
                let message = format!(
                    "the kernel calls no connector \"{}\"; expected a name such as HDMI-A-1 or DP-1",
                    Text(name)
                );
                Err(self.mistake(name, 0, message))
            }
            (found, _) => Ok(found),
        }
    }

    /// The option for the connector `name`, and what it asks for; `None` if it is for others only.
    pub fn read(self, name: &str, policy: Policy) -> Result<Option<(&'a [u8], Request)>, Mistake> {
        let values = self.values();
        let empty = values.iter().copied().find(|value| value.is_empty());
        let Some(option) = cmdline::select(values, name.as_bytes(), [], policy).or(empty) else {
            return Ok(None);
        };
        match cmdline::parse(option, ConnectorKind::from_name(name.as_bytes()), policy) {
            Ok(request) => Ok(Some((option, request))),
            Err(error) => {
                let mut message = format!("expected {}", error.expected);
                if error.position == 0 && option == self.0.trim().as_bytes() && !option.is_empty() {
                    message = format!("{NO_VIDEO}, and as its value, {message}");
                }
                Err(self.mistake(option, error.position, message))
            }
        }
    }
}
