// SPDX-License-Identifier: GPL-2.0

//! Modelines as `cvt`, `gtf`, `xrandr`, Xorg, `modetest` and the kernel's log have them.

use super::{is_comment, Warnings};
use drm_probe::cmdline::Modeline;
use drm_probe::mode::{Axis, KiloHertz, Mode, ModeFlags};

/// The clock and the eight timings.
const NUMBERS: usize = 9;

/// How many words of a line are read, or of a text that may be one wrapped line.
const MOST_WORDS: usize = 1024;

/// The flags that `modeline=` has words for: the polarities, interlace and doublescan.
const EXPRESSIBLE: u32 = 0x1ff;

/// `modetest`'s names for those, from bit 0.
const MODETEST_FLAGS: [&str; 9] = [
    "phsync",
    "nhsync",
    "pvsync",
    "nvsync",
    "interlace",
    "dblscan",
    "csync",
    "pcsync",
    "ncsync",
];

/// The value of `video=` that gives exactly the signal of `mode`.
pub fn option_for(mode: &Mode) -> String {
    let numbers = Modeline(&mode.on_the_wire()).to_string();
    let (clock, rest) = numbers.split_once(" MHz").unwrap_or_default();
    let clock = clock.trim_end_matches('0').trim_end_matches('.');
    format!("modeline={clock}{}", rest.replace(' ', "_"))
}

/// A value of `video=`, and the flags that it has no words for.
type Reading = (String, u32);

/// The value of `video=` for the first modeline in `text`.
pub(super) fn read(text: &str, warnings: &mut Warnings) -> Option<String> {
    let text = text.replace("\\\n", " ");
    // `modetest` numbers its modes as `#0`.
    let is_read = |line: &&str| !is_comment(line) || line.contains("flags:");
    let mut all = text.lines().filter(is_read).filter_map(read_line);
    // A paste may have wrapped the line.
    let wrapped = || {
        let words = text.lines().filter(is_read).flat_map(str::split_whitespace);
        read_line(&words.take(MOST_WORDS).collect::<Vec<_>>().join(" "))
    };
    let first = all.find(|(it, _)| it.matches('_').count() >= NUMBERS - 1);
    let (option, lost) = first.or_else(wrapped)?;
    if all.any(|(other, _)| other != option) {
        warnings.add("the text has several modelines; using the first");
    }
    if lost != 0 {
        warnings.add(format_args!(
            "video= has no words for the flags {lost:#x}; left out"
        ));
    }
    Some(option)
}

fn is_number(word: &str) -> bool {
    // A row of a hex dump has numbers such as `01`.
    let is_padded = matches!(word.as_bytes(), [b'0', b'0'..=b'9']);
    word.starts_with(|c: char| c.is_ascii_digit())
        && !is_padded
        && word.len() <= 20
        && word
            .bytes()
            .all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
}

fn read_line(line: &str) -> Option<Reading> {
    // A name in quotes may hold anything.
    let mut parts = line.splitn(3, '"');
    let (before, name, after) = (parts.next()?, parts.next(), parts.next());
    let lower = before.to_ascii_lowercase();
    let is_announced = lower.contains("modeline") || lower.contains("newmode");
    let rest = match (name, after) {
        (Some(_), Some(after)) => after,
        _ => line,
    };
    let words: Vec<_> = rest
        .split_whitespace()
        .filter(|word| *word != "MHz")
        .take(MOST_WORDS)
        .collect();

    // The longest run of numbers, and of equal ones the first.
    let run_at = |at: usize| {
        words[at..]
            .iter()
            .take(NUMBERS + 2)
            .take_while(|word| is_number(word))
            .count()
    };
    let start = (0..words.len()).rev().max_by_key(|&at| run_at(at))?;
    let (numbers, tail) = words[start..].split_at(run_at(start));
    let is_bare = start == 0 && numbers.len() > 2;
    if numbers.is_empty() || (numbers.len() < NUMBERS && !is_announced && !is_bare) {
        return None;
    }
    // A list of rates, as plain `xrandr` prints it.
    if !is_announced && numbers.iter().filter(|it| it.contains('.')).count() > 2 {
        return None;
    }
    match (numbers, tail) {
        ([_rate, timings @ .., clock], ["flags:", flags @ ..]) => {
            in_kilohertz(clock, timings, modetest_flags(flags))
        }
        ([_rate, clock, timings @ ..], _) if timings.len() == NUMBERS - 1 => {
            let hex = tail.get(1).and_then(|flags| flags.strip_prefix("0x"));
            let flags = hex.and_then(|hex| u32::from_str_radix(hex, 16).ok());
            let is_kernels = flags.is_some() || clock.parse().is_ok_and(|khz: u32| khz >= 5000);
            // Otherwise the first number is a name without quotes.
            (is_kernels
                .then(|| in_kilohertz(clock, timings, flags.unwrap_or(0)))
                .flatten())
            .or_else(|| Some(in_megahertz(&numbers[1..], tail)))
        }
        _ => Some(in_megahertz(numbers, tail)),
    }
}

/// The words are passed on as they are, so that the kernel's parser finds any mistake in them.
fn in_megahertz(numbers: &[&str], tail: &[&str]) -> Reading {
    // `cvt` prints a decimal comma in some locales.
    let mut words: Vec<_> = numbers.iter().map(|it| it.replace(',', ".")).collect();
    for word in tail.iter().filter(|word| word.len() <= MOST_WORDS) {
        let flag = word
            .trim_end_matches([';', '"', '\'', '`'])
            .to_ascii_lowercase();
        if flag == "at" || !flag.starts_with(|c: char| c.is_alphanumeric() || "+-".contains(c)) {
            break;
        }
        let ends_command = flag.len() != word.len();
        words.push(flag.replace("composite", "csync"));
        if ends_command {
            break;
        }
    }
    (format!("modeline={}", words.join("_")), 0)
}

fn modetest_flags(words: &[&str]) -> u32 {
    let names = words.iter().map(|word| word.trim_end_matches([',', ';']));
    let bits = names.filter_map(|name| MODETEST_FLAGS.iter().position(|it| *it == name));
    bits.fold(0, |flags, bit| flags | 1 << bit)
}

fn in_kilohertz(clock: &str, timings: &[&str], flags: u32) -> Option<Reading> {
    let timings: Option<Vec<u16>> = timings.iter().map(|it| it.parse().ok()).collect();
    let &[a, b, c, d, e, f, g, h] = &timings?[..] else {
        return None;
    };
    let (clock, kept) = (
        KiloHertz(clock.parse().ok()?),
        ModeFlags::from_bits(flags & EXPRESSIBLE),
    );
    let mode = Mode::new(clock, Axis::new(a, b, c, d), Axis::new(e, f, g, h), kept);
    Some((option_for(&mode), flags & !EXPRESSIBLE))
}
