// SPDX-License-Identifier: GPL-2.0

//! Timings in the forms that other programs print or read, apart from modelines.

mod files;
mod listings;

pub(super) use files::without_comments;

use super::{integer, option_for, Warnings};
use drm_probe::mode::{Axis, KiloHertz, Mode, ModeFlags};
use drm_probe::report::Summary;
use drm_probe::timing::{dmt, vic::Vic};

/// A timing in a text, or what it lacks.
type Reading = Result<Mode, String>;

/// Finds the timings of one form in a text of small letters, and tells of each whether the text
/// marks it as the one in use.
type Reader = fn(&str, &mut dyn FnMut(Reading, bool));

const READERS: [(&str, Reader); 7] = [
    ("xrandr's mode", listings::xrandr),
    ("kmsprint's mode", listings::kmsprint),
    ("edid-decode's timing", listings::edid_decode),
    ("edid-decode's timing", listings::old_edid_decode),
    ("the device tree's timing", files::device_tree),
    ("the mode for fbset", files::fb_modes),
    ("the Odroid's modeline", files::odroid),
];

/// The value of `video=` for the timing in `text`: of several the one in use, or else the first.
pub(super) fn read(text: &str, warnings: &mut Warnings) -> Result<Option<String>, String> {
    let text = text.to_ascii_lowercase();
    for (form, reader) in READERS {
        let (mut chosen, mut are_several) = (None::<(Reading, bool)>, false);
        reader(&text, &mut |reading, is_marked| {
            are_several |= chosen.as_ref().is_some_and(|(it, _)| *it != reading);
            if chosen.as_ref().is_none_or(|&(_, was)| is_marked && !was) {
                chosen = Some((reading, is_marked));
            }
        });
        let Some((reading, is_marked)) = chosen else {
            continue;
        };
        let mode = reading.map_err(|why| format!("cannot read {form}: {why}"))?;
        if are_several {
            let which = if is_marked {
                "the one in use"
            } else {
                "the first"
            };
            let mode = Summary(&mode);
            warnings.add(format_args!(
                "the text has several timings; using {which}, {mode}"
            ));
        }
        if files::leaves_modeline_unused(&text) {
            warnings.add("an Odroid uses this modeline only if its mode is set to custombuilt");
        }
        return Ok(Some(option_for(&mode)));
    }
    Ok(None)
}

/// The value of `video=` for the first line such as `VIC 16:` or `DMT 0x52:` of `edid-decode`.
pub(super) fn by_code(text: &str, warnings: &mut Warnings) -> Option<String> {
    let mut modes = text.lines().filter_map(|line| {
        let (list, code) = super::first_word(line.split_once(':')?.0.trim());
        let code = u8::try_from(integer(code)?).ok()?;
        match list {
            "VIC" => Vic::from_code(code).map(Vic::mode),
            "DMT" => dmt::from_id(code),
            _ => None,
        }
    });
    let first = modes.next()?;
    if modes.any(|other| other != first) {
        warnings.add("the text has several timings; using the first");
    }
    Some(option_for(first))
}

/// An axis from its visible part, front porch, sync pulse and back porch.
pub(super) fn axis(lengths: [u32; 4]) -> Result<Axis, String> {
    let mut end = 0u32;
    positions(lengths.map(|length| {
        end = end.saturating_add(length);
        end
    }))
}

/// An axis from its numbers in a modeline.
fn positions(numbers: [u32; 4]) -> Result<Axis, String> {
    match numbers.map(u16::try_from) {
        [Ok(a), Ok(b), Ok(c), Ok(d)] => Ok(Axis::new(a, b, c, d)),
        _ => Err("a total exceeds 65535".into()),
    }
}

/// The lengths of a frame, from its height and the blanking of a field that has a half line more.
pub(super) fn of_two_fields([height, front, sync, back]: [u32; 4]) -> [u32; 4] {
    let [front, sync, back] = [front, sync, back].map(|it| it.saturating_mul(2));
    [height, front, sync, back | 1]
}

/// The flags for the two sync pulses, each of which is positive, negative or not given.
pub(super) fn polarities(h: Option<bool>, v: Option<bool>) -> ModeFlags {
    ModeFlags::PHSYNC.when(h == Some(true))
        | ModeFlags::NHSYNC.when(h == Some(false))
        | ModeFlags::PVSYNC.when(v == Some(true))
        | ModeFlags::NVSYNC.when(v == Some(false))
}

/// A mode in which each pixel is sent once: one that is sent twice counts twice.
fn mode(khz: u32, h: Axis, v: Axis, flags: ModeFlags) -> Reading {
    let times = 1 + u32::from(flags.contains(ModeFlags::DBLCLK));
    let h = [h.display, h.sync_start, h.sync_end, h.total].map(|it| u32::from(it) * times);
    let (clock, flags) = (
        KiloHertz(khz.saturating_mul(times)),
        flags.without(ModeFlags::DBLCLK),
    );
    match khz {
        0 => Err("its clock is 0".into()),
        _ => Ok(Mode::new(clock, positions(h)?, v, flags)),
    }
}

/// A clock in megahertz, perhaps with a decimal comma, as kilohertz.
fn megahertz(word: &str) -> Option<u32> {
    let mhz: f64 = (word.len() <= 20)
        .then(|| word.replace(',', "."))?
        .parse()
        .ok()?;
    (0.0..65_536.0)
        .contains(&mhz)
        .then(|| (mhz * 1000.0).round() as u32)
}

/// The first words of a timing's text, among which its numbers are found by their names.
struct Words<'a>(Vec<&'a str>);

impl<'a> Words<'a> {
    /// No form has so many, and this bounds the work for one.
    const MOST: usize = 256;

    fn new(text: &'a str) -> Self {
        let words = text.split([' ', '\n', '=', '<', '>', '(', ')', ';', '|']);
        Self(words.filter(|it| !it.is_empty()).take(Self::MOST).collect())
    }

    fn has(&self, word: &str) -> bool {
        self.0.contains(&word)
    }

    /// The words after the first `name`.
    fn after(&self, name: &str) -> &[&'a str] {
        let at = self.0.iter().position(|word| *word == name);
        at.and_then(|at| self.0.get(at + 1..)).unwrap_or_default()
    }

    /// The `N` numbers after `name`.
    fn numbers<const N: usize>(&self, name: &str) -> Result<[u32; N], String> {
        leading(self.after(name)).ok_or_else(|| match N {
            1 => format!("it lacks {name} and a whole number"),
            _ => format!("it lacks {name} and {N} whole numbers"),
        })
    }

    fn number(&self, name: &str) -> Result<u32, String> {
        self.numbers(name).map(|[number]| number)
    }

    /// The flags that are written as in a modeline.
    fn flags(&self) -> ModeFlags {
        let sign = |plus, minus| (self.has(plus) || self.has(minus)).then(|| self.has(plus));
        polarities(sign("+hsync", "-hsync"), sign("+vsync", "-vsync"))
            | ModeFlags::INTERLACE.when(self.has("interlace") || self.has("interlaced"))
            | ModeFlags::DBLSCAN.when(self.has("doublescan") || self.has("dblscan"))
            | ModeFlags::CSYNC.when(self.has("csync"))
            | ModeFlags::PCSYNC.when(self.has("+csync") || self.has("pcsync"))
            | ModeFlags::NCSYNC.when(self.has("-csync") || self.has("ncsync"))
            | ModeFlags::DBLCLK.when(self.has("2x") || self.has("doubleclk"))
    }
}

/// The first `N` of `words`, if they are whole numbers.
fn leading<const N: usize>(words: &[&str]) -> Option<[u32; N]> {
    let numbers = words.iter().take(N).map_while(|word| integer(word));
    numbers.collect::<Vec<_>>().try_into().ok()
}

/// For each `marker` in `text`, what stands before and after it, up to its neighbours.
fn around<'a>(text: &'a str, marker: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    text.split(marker).zip(text.split(marker).skip(1))
}
