// SPDX-License-Identifier: GPL-2.0

//! Files with a keyword on each line: `extlinux.conf`, the entries of the Boot Loader
//! Specification, and the `menu.lst` of the first GRUB.

use super::File;
use crate::foreign::{active, first_word, has_video, join, Quoted, Warnings};

/// What U-Boot takes within a label. Any other line ends the label.
const LABEL_KEYWORDS: [&str; 14] = [
    "menu",
    "kernel",
    "linux",
    "append",
    "initrd",
    "fdt",
    "devicetree",
    "fdtdir",
    "devicetreedir",
    "fdtoverlays",
    "devicetree-overlay",
    "localboot",
    "ipappend",
    "kaslrseed",
];

pub(super) fn warn_of_other_entry(booted: &str, warnings: &mut Warnings) {
    let booted = Quoted(booted);
    warnings.add(format_args!(
        "another entry has video=, but \"{booted}\" is the one that boots"
    ));
}

#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    keyword: &'a str,
    value: &'a str,
    /// The entry that it is in, counted from 1, and that entry's name.
    entry: (usize, &'a str),
}

impl Line<'_> {
    fn is(&self, keyword: &str) -> bool {
        self.keyword.eq_ignore_ascii_case(keyword)
    }
}

/// The lines of a text in which `heading` starts an entry.
fn lines<'a>(text: &'a str, heading: &'a str) -> impl Iterator<Item = Line<'a>> + Clone {
    active(text).scan((0, ""), move |entry, text| {
        let (keyword, value) = first_word(text);
        if keyword.eq_ignore_ascii_case(heading) {
            *entry = (entry.0 + 1, value);
        }
        Some(Line {
            text,
            keyword,
            value,
            entry: *entry,
        })
    })
}

/// The label that boots unless a user chooses another.
fn default_label<'a>(text: &'a str, warnings: &mut Warnings) -> (usize, &'a str) {
    let labels = || lines(text, "label").filter(|line| line.is("label"));
    let named = lines(text, "label")
        .filter(|line| line.is("default") || line.is("ontimeout"))
        .last()
        .map(|line| line.value)
        // Syslinux starts its menu in this way.
        .filter(|name| !name.ends_with(".c32"));
    let marked = lines(text, "label")
        .find(|line| line.is("menu") && line.value.eq_ignore_ascii_case("default"))
        .map(|line| line.entry);
    let found = labels().filter(|line| Some(line.value) == named).last();
    let first = labels().next().map_or((0, ""), |line| line.entry);
    let Some(named) = named.map(Quoted) else {
        return marked.unwrap_or(first);
    };
    match found {
        Some(line) if marked.is_some_and(|it| it != line.entry) => warnings.add(format_args!(
            "U-Boot follows \"default {named}\", and not \"menu default\"; keep only one"
        )),
        None if first.0 != 0 => warnings.add(format_args!(
            "the default \"{named}\" is no label, so the first one boots"
        )),
        _ => {}
    }
    found.map_or(first, |line| line.entry)
}

/// The last `append` of the default label, by U-Boot's rules unless the file has Syslinux's menu.
pub(super) fn extlinux(text: &str, warnings: &mut Warnings) -> File {
    let place = "the append line";
    let is_syslinux = lines(text, "label").any(|it| it.is("ui") || it.value.ends_with(".c32"));
    let (booted, name) = default_label(text, warnings);
    let (mut append, mut ended_by, mut is_elsewhere) = ("", None, false);
    for line in lines(text, "label") {
        let is_own = line.entry.0 == booted;
        let is_inherited = line.entry.0 == 0 && is_syslinux;
        if line.is("include") || (line.is("menu") && line.value.starts_with("include ")) {
            warnings.add(format_args!("\"{}\" is not followed", Quoted(line.text)));
        }
        if !line.is("append") {
            if has_video(line.text) && !line.is("menu") && !line.is("label") {
                warnings.stray(line.text, place);
            }
            let is_known = line.is("label") || LABEL_KEYWORDS.iter().any(|it| line.is(it));
            if is_own && booted != 0 && !is_known && !is_syslinux {
                ended_by = ended_by.or(Some(line.text));
            }
        } else if let Some(end) = ended_by.filter(|_| is_own).map(Quoted) {
            warnings.add(format_args!(
                "U-Boot ends the label at \"{end}\", and ignores the append after it; remove that line"
            ));
        } else if is_own || is_inherited {
            if has_video(append) && append != line.value {
                warnings
                    .add("append is given again, and only the last counts; join them in one line");
            }
            append = line.value;
        } else if line.entry.0 == 0 && has_video(line.value) {
            warnings.stray(line.text, "the append line of a label");
        } else {
            is_elsewhere |= has_video(line.value);
        }
    }
    if is_elsewhere && !has_video(append) {
        warn_of_other_entry(name, warnings);
    }
    let line = append.to_owned();
    File { line, place }
}

/// The `options` lines of an entry, which add up, or the arguments of its `kernel` line.
pub(super) fn titled(text: &str, warnings: &mut Warnings) -> File {
    let place = "the options or the kernel line";
    let all = lines(text, "title");
    let titles = || all.clone().filter(|line| line.is("title"));
    let default = all.clone().find_map(|line| {
        let number = line.text.strip_prefix("default")?;
        number.trim_start_matches([' ', '=']).parse().ok()
    });
    // In a file of one entry, the title need not come first.
    let booted = (titles().nth(1)).and(titles().nth(default.unwrap_or(0)).or(titles().next()));
    let is_own = |line: &Line<'_>| booted.is_none_or(|it| it.entry.0 == line.entry.0);
    fn parameters(line: Line<'_>) -> Option<&str> {
        let of_kernel = || line.is("kernel").then(|| first_word(line.value).1);
        line.is("options").then_some(line.value).or_else(of_kernel)
    }

    let line = join(all.clone().filter(is_own).filter_map(parameters));
    let is_missing = !has_video(&line);
    for other in all.filter(|it| has_video(it.text)) {
        match (parameters(other), booted) {
            (None, _) => warnings.stray(other.text, place),
            (_, Some(booted)) if is_missing => warn_of_other_entry(booted.value, warnings),
            _ => {}
        }
    }
    File { line, place }
}
