// SPDX-License-Identifier: GPL-2.0

//! A kernel command line, and the ways in which a parameter on it gets lost.

use super::{active, has_video, join, Quoted, Warnings};
use std::collections::HashMap;

/// `COMMAND_LINE_SIZE` of arm64 and x86, less the NUL.
const LONGEST: usize = 2047;

/// The words of `line`, as the kernel's `next_arg()` finds them: quotes protect spaces.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut in_quotes = false;
    let words = line.split(move |letter: char| {
        in_quotes ^= letter == '"';
        letter.is_ascii_whitespace() && !in_quotes
    });
    words.filter(|word| !word.is_empty())
}

fn name_and_value(word: &str) -> (&str, &str) {
    let (name, value) = word.split_once('=').unwrap_or((word, ""));
    (name.trim_matches('"'), value.trim_matches('"'))
}

/// The name and the value of each parameter that is for the kernel, rather than for init.
pub(super) fn parameters(line: &str) -> impl Iterator<Item = (&str, &str)> {
    (words(line).take_while(|word| *word != "--")).map(name_and_value)
}

/// The command line that a text is, or a file such as `cmdline.txt`.
pub(super) fn of_text(file: &str, text: &str, warnings: &mut Warnings) -> String {
    let first = active(text).next().unwrap_or_default();
    let mut later = active(text).skip(1).filter(|line| has_video(line));
    if file == "cmdline.txt" {
        later.for_each(|line| warnings.stray(line, "the first line"));
        return first.to_owned();
    }
    if first.contains("root=") && !first.ends_with('\\') && later.next().is_some() {
        warnings.add("the lines are read as one; in cmdline.txt, only the first would count");
    }
    join(active(text))
}

/// Warns of what keeps a parameter on `line` from having its effect.
pub(super) fn check(line: &str, warnings: &mut Warnings) {
    let mut options = HashMap::new();
    let mut is_for_init = false;
    for word in words(line) {
        let (name, value) = name_and_value(word);
        let shown = Quoted(word);
        is_for_init |= word == "--";
        if is_for_init && has_video(word) {
            warnings.add(format_args!(
                "{shown} stands after --, so it goes to init; move it before that"
            ));
        } else if word.starts_with('"') && has_video(word) && has_two_parameters(word) {
            warnings.add(format_args!(
                "the quotes reach the kernel, and make one parameter of {shown}; remove them"
            ));
        } else if name != "video" && name.trim_matches('\'').eq_ignore_ascii_case("video") {
            if word.contains('=') {
                warnings.add(format_args!(
                    "the kernel does not know {shown}; write video="
                ));
            }
        } else if name == "video" && options.len() < 32 {
            let connector = value.split_once(':').map(|(connector, _)| connector);
            if let Some(old) = options.insert(connector, value).filter(|old| *old != value) {
                warnings.add(format_args!(
                    "video={} does not count, as a later one replaces it; join them in one",
                    Quoted(old)
                ));
            }
        } else if name == "nomodeset" && !is_for_init {
            warnings.add("nomodeset keeps most display drivers from starting; remove it");
        }
    }
    // The last parameter that matters may be cut in its middle.
    let ends = words(line).filter(|word| has_video(word)).last();
    let end = ends.map_or(0, |it| it.as_ptr().addr() - line.as_ptr().addr() + it.len());
    if end > LONGEST {
        warnings.add(format_args!(
            "arm64 and x86 cut the command line after {LONGEST} bytes, and {end} are needed here"
        ));
    }
}

/// Whether the spaces in `word` are other than those of a modeline.
fn has_two_parameters(word: &str) -> bool {
    word.contains(' ') && (!word.contains("modeline=") || !word.starts_with("\"video="))
}
