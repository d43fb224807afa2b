// SPDX-License-Identifier: GPL-2.0

//! The argument of `--video`, and connectors' names.

use crate::spelling;
use drm_probe::cmdline::{self, ConnectorKind, Modeline, Request};
use drm_probe::connector::Kind;
use drm_probe::mode::Mode;
use drm_probe::report::Text;
use drm_probe::Policy;
use std::fmt;

/// The longest option that is read. It is twice the longest command line of arm64 and x86.
const LONGEST_OPTION: usize = 4096;

/// How much of a long text is shown on each side of a mistake.
const CONTEXT: usize = 160;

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

/// No connector's name is longer.
const LONGEST_NAME: usize = 32;

/// The type of the connector that the kernel calls `name`. It counts from 1.
pub fn kind_of(name: &str) -> Option<Kind> {
    let (kind, number) = (name.rsplit_once('-')).filter(|_| name.len() <= LONGEST_NAME)?;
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

/// The parameter that gives `option` to `connector`, spelt so that it needs no quotes, and for the
/// C parser if that has a spelling of the same meaning.
pub fn parameter(connector: &[u8], option: &[u8]) -> String {
    let respelt = spelling::in_c(option);
    let option = respelt.as_ref().map_or(option, |it| it.as_bytes());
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
    if name.len() > LONGEST_NAME {
        return None;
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

/// What is said of a text that is in no known form.
pub(crate) const UNREADABLE: &str = "drm-probe cannot read it as a mode";

/// A mistake in a [`VideoArgument`]. It prints as a message, the string, and a caret.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Mistake {
    text: Vec<u8>,
    position: usize,
    message: String,
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // `Text` prints one column for each byte.
        let (text, indent) = (Text(&self.text), " ".repeat(self.position));
        write!(f, "--video: {}\n  {text}\n  {indent}^", self.message)
    }
}

impl std::error::Error for Mistake {}

impl Mistake {
    /// The mistake with `remedy` after its message.
    pub fn with_remedy(mut self, remedy: &str) -> Self {
        self.message = format!("{}; {remedy}", self.message);
        self
    }
}

/// The value of a `video=` parameter, the parameter, or a whole kernel command line.
#[derive(Clone, Copy, Debug)]
pub struct VideoArgument<'a>(pub &'a str);

impl<'a> VideoArgument<'a> {
    /// Whether the argument has a `video=`, rather than being the value of one.
    pub fn has_parameter(self) -> bool {
        cmdline::values(self.0.as_bytes()).next().is_some()
    }

    /// The values of `video=`.
    pub fn values(self) -> impl Iterator<Item = &'a [u8]> {
        let bare = (!self.has_parameter()).then(|| self.0.trim().as_bytes());
        cmdline::values(self.0.as_bytes()).chain(bare)
    }

    /// What stands before the colon in each value. The kernel keeps 32 such values.
    fn names(self) -> impl Iterator<Item = &'a [u8]> {
        let name = |value: &'a [u8]| Some(&value[..value.iter().position(|&it| it == b':')?]);
        self.values().filter_map(name).take(32)
    }

    /// A mistake at `position` in `part`, which is a slice of the argument.
    fn mistake(self, part: &[u8], position: usize, message: String) -> Mistake {
        let start = part.as_ptr().addr().saturating_sub(self.0.as_ptr().addr());
        let position = (start + position).min(self.0.len());
        let skipped = position.saturating_sub(CONTEXT);
        let shown = self.0.bytes().take(position + CONTEXT).skip(skipped);
        Mistake {
            text: shown.collect(),
            position: position - skipped,
            message,
        }
    }

    /// The connectors that the argument names, in order. It fails if none of its names is one.
    pub fn connectors(self, policy: Policy) -> Result<Vec<String>, Mistake> {
        let resolved = |name| resolve(std::str::from_utf8(name).ok()?, policy);
        let found: Vec<_> = self.names().filter_map(resolved).collect();
        match self.names().last() {
            Some(name) if found.is_empty() => {
                let message = format!(
                    "the kernel calls no connector \"{}\"; expected a name such as HDMI-A-1 or DP-1",
                    Text(&name[..name.len().min(LONGEST_NAME)])
                );
                Err(self.mistake(name, 0, message))
            }
            _ => Ok(found),
        }
    }

    /// The option for the connector `name`, and what it asks for; `None` if it is for others only.
    pub fn read(self, name: &str, policy: Policy) -> Result<Option<(&'a [u8], Request)>, Mistake> {
        let selected = cmdline::select(self.values(), name.as_bytes(), [], policy);
        let Some(option) = selected.or_else(|| self.values().find(|value| value.is_empty())) else {
            return Ok(None);
        };
        if option.len() > LONGEST_OPTION {
            let message = "no kernel takes so long an option".into();
            return Err(self.mistake(option, LONGEST_OPTION, message));
        }
        match cmdline::parse(option, ConnectorKind::from_name(name.as_bytes()), policy) {
            Ok(request) => Ok(Some((option, request))),
            Err(error) => {
                let mut message = format!("expected {}", error.expected);
                let is_prose = option.contains(&b' ') && !self.0.contains("modeline=");
                let is_whole = option == self.0.trim().as_bytes() && !option.is_empty();
                if is_whole && (error.position == 0 || is_prose) {
                    message = format!("{NO_VIDEO}, and {UNREADABLE}; as a value, {message}");
                }
                Err(self.mistake(option, error.position, message))
            }
        }
    }
}
