// SPDX-License-Identifier: GPL-2.0

//! Timings as people write them into files.

use super::{around, axis, integer, leading, mode, polarities, positions, Reading, Words};
use crate::foreign::active;
use drm_probe::mode::ModeFlags;

/// `text` without the comments of C. Those in a string stay.
pub(in crate::foreign) fn without_comments(text: &str) -> String {
    let (mut code, mut rest) = (String::with_capacity(text.len()), text);
    let mut in_string = false;
    while let Some(letter) = rest.chars().next() {
        let (first, after) = rest.split_at(letter.len_utf8());
        in_string = letter != '\n' && in_string != (letter == '"');
        rest = match (letter, after.chars().next()) {
            ('/', Some('*')) if !in_string => after.split_once("*/").map_or("", |it| it.1),
            ('/', Some('/')) if !in_string => after.trim_start_matches(|it| it != '\n'),
            _ => {
                code += first;
                after
            }
        };
    }
    code
}

/// The nodes of the binding `display-timings` or `panel-timing`.
pub(super) fn device_tree(text: &str, found: &mut dyn FnMut(Reading, bool)) {
    if !text.contains("hactive") {
        return;
    }
    let code = without_comments(text);
    let native = around(&code, "native-mode").next();
    let native = native.and_then(|(_, after)| Words::new(after).0.first().copied());
    for part in code.split('}') {
        let (before, node) = part.rsplit_once('{').unwrap_or(("", part));
        if !node.contains("hactive") {
            continue;
        }
        let words = Words::new(node);
        // A source refers to a node's label, and a decompiled tree to its phandle.
        let is_native = native.is_some_and(|native| match native.strip_prefix('&') {
            Some(label) => (before.rsplit(';').take(1).flat_map(str::split_whitespace))
                .any(|word| word.strip_suffix(':') == Some(label)),
            None => words.after("phandle").first() == Some(&native),
        });
        found(timing_node(&words), is_native);
    }
}

fn timing_node(words: &Words<'_>) -> Reading {
    // A property has one number, or the least, the typical and the greatest.
    let typical = |name| {
        let mut rest = words
            .after(name)
            .iter()
            .skip_while(|it| integer(it).is_some());
        if rest
            .next()
            .is_some_and(|it| it.contains(['+', '*', '/']) || it.starts_with('-'))
        {
            return Err(format!("{name} is an expression; write its value"));
        }
        (words.numbers(name).map(|[_, it, _]| it)).or_else(|_| words.number(name))
    };
    let lengths = |names: [&'static str; 4]| {
        let [size, front, sync, back] = names.map(typical);
        axis([size?, front?, sync?, back?])
    };
    let h = lengths(["hactive", "hfront-porch", "hsync-len", "hback-porch"])?;
    let v = lengths(["vactive", "vfront-porch", "vsync-len", "vback-porch"])?;
    let sign = |name| words.number(name).ok().map(|it| it != 0);
    let flags = polarities(sign("hsync-active"), sign("vsync-active")) | words.flags();
    mode(typical("clock-frequency")? / 1000, h, v, flags)
}

/// The modes of `/etc/fb.modes`, or the output of `fbset`.
pub(super) fn fb_modes(text: &str, found: &mut dyn FnMut(Reading, bool)) {
    if !text.contains("geometry") {
        return;
    }
    let mut code = String::with_capacity(text.len() + 1);
    code.extend(
        text.lines()
            .flat_map(|line| [line.split('#').next().unwrap_or(line), "\n"]),
    );
    for part in code.split("endmode").filter(|it| it.contains("geometry")) {
        let words = Words::new(part);
        if words.numbers::<2>("geometry").is_ok() {
            found(fb_mode(&words), false);
        }
    }
}

fn fb_mode(words: &Words<'_>) -> Reading {
    let [width, height] = words.numbers("geometry")?;
    let [period, left, right, upper, lower, h_sync, v_sync] = words.numbers("timings")?;
    if period == 0 {
        return Err("its timings are 0, as DRM gives fbset none; use kmsprint or modetest".into());
    }
    let is = |name, value| words.after(name).first() == Some(&value);
    let flags = polarities(Some(is("hsync", "high")), Some(is("vsync", "high")))
        | ModeFlags::PCSYNC.when(is("csync", "high"))
        | ModeFlags::INTERLACE.when(is("laced", "true"))
        | ModeFlags::DBLSCAN.when(is("double", "true"));
    let (h, v) = ([width, right, h_sync, left], [height, lower, v_sync, upper]);
    mode(clock_of_period(period), axis(h)?, axis(v)?, flags)
}

/// The kilohertz of a period in picoseconds. That is coarse, so that 108 MHz would come back as
/// 108.003: a multiple of 250 kHz is taken if it has this period.
fn clock_of_period(picoseconds: u32) -> u32 {
    let inverse = |it: u32| (1_000_000_000 + it / 2).checked_div(it).unwrap_or(0);
    let khz = inverse(picoseconds);
    let round = (khz + 125) / 250 * 250;
    let periods = [inverse(round), 1_000_000_000 / round.max(1)];
    if round != 0 && periods.contains(&picoseconds) {
        round
    } else {
        khz
    }
}

/// The variable `modeline` of an Odroid's `boot.ini` or `config.ini`: the size, the clock in kHz, two
/// rates, the eight timings, both polarities, and 1 if it is progressive.
pub(super) fn odroid(text: &str, found: &mut dyn FnMut(Reading, bool)) {
    for line in active(text).filter(|line| line.contains(',')) {
        let list = line.rsplit_once("modeline").map_or(line, |it| it.1);
        let list = list.trim_start_matches([' ', '=', '"', '\'']);
        let list = list.split(['"', '\'', ';', '#']).next().unwrap_or(list);
        let words = list
            .split(',')
            .filter_map(|it| it.split_whitespace().next());
        let words: Vec<_> = words.take(18).collect();
        let count = words.iter().map_while(|word| integer(word)).count();
        if count < 16 && (count < 5 || !line.contains("modeline")) {
            continue;
        }
        let read = || {
            let wrong = || "it needs 16 numbers with commas between them".to_owned();
            let numbers = leading::<16>(&words)
                .filter(|_| count == 16)
                .ok_or_else(wrong)?;
            let [_, height, khz, _, _, a, b, c, d, e, f, g, h, h_sign, v_sign, progressive] =
                numbers;
            let mut v = [e, f, g, h];
            if progressive == 0 && height / 2 == e {
                v = v.map(|it| it.saturating_mul(2));
                v[3] |= 1;
            }
            let flags = polarities(Some(h_sign != 0), Some(v_sign != 0))
                | ModeFlags::INTERLACE.when(progressive == 0);
            mode(khz, positions([a, b, c, d])?, positions(v)?, flags)
        };
        // A list of bytes is no modeline.
        if line.contains("modeline") || (count == 16 && words.first() == words.get(5)) {
            found(read(), false);
        }
    }
}

/// Whether an Odroid's script chooses another mode than that of its `modeline`.
pub(super) fn leaves_modeline_unused(text: &str) -> bool {
    let starts = ["setenv m ", "setenv hdmimode ", "hdmimode="];
    let last = active(text).rfind(|line| starts.iter().any(|it| line.starts_with(it)));
    last.is_some_and(|line| !line.contains("custombuilt"))
}
