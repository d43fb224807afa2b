// SPDX-License-Identifier: GPL-2.0

//! Timings as programs list them.

use super::{around, axis, leading, megahertz, mode, of_two_fields, polarities, positions};
use super::{integer, Reading, Words};
use drm_probe::mode::ModeFlags;
use std::cell::OnceCell;

const NO_CLOCK: &str = "the line before it lacks the clock in MHz";

/// The last clock in `text`, and the text before and after it.
fn last_clock(text: &str) -> Result<(u32, &str, &str), String> {
    let (before, after) = text.rsplit_once("mhz").ok_or(NO_CLOCK)?;
    let word = before.trim_end().rsplit([' ', '\n']).next();
    Ok((word.and_then(megahertz).ok_or(NO_CLOCK)?, before, after))
}

/// ```text
/// 1920x1080 (0x47) 148.500MHz +HSync +VSync *current +preferred
///       h: width  1920 start 2008 end 2052 total 2200 skew    0 clock  67.50KHz
///       v: height 1080 start 1084 end 1089 total 1125           clock  60.00Hz
/// ```
pub(super) fn xrandr(text: &str, found: &mut dyn FnMut(Reading, bool)) {
    for (before, after) in around(text, "h: width") {
        let read = || {
            let (khz, _, flags) = last_clock(before)?;
            let (line, frame) = (after.split_once("v: height")).ok_or("it lacks the line v:")?;
            let [h, v] = [line, frame].map(|text| {
                let words = Words::new(text);
                let [size] = leading(&words.0).ok_or("it lacks its size")?;
                let [start, end, total] = ["start", "end", "total"].map(|it| words.number(it));
                positions([size, start?, end?, total?])
            });
            mode(khz, h?, v?, Words::new(flags).flags())
        };
        let is_current = last_clock(before).is_ok_and(|(.., flags)| flags.contains("*current"));
        found(read(), is_current);
    }
}

/// ```text
/// 0 1920x1080i@50.00  74.250 1920/528/44/148/+ 1080/4/10/31/+ 50 (50.00) P|D 16:9
/// ```
///
/// Old versions have no signs, and DRM's flags in hex after the rates.
pub(super) fn kmsprint(text: &str, found: &mut dyn FnMut(Reading, bool)) {
    fn lengths(word: &str) -> Option<([u32; 4], Option<bool>)> {
        let parts: Vec<_> = word.split('/').take(6).collect();
        let sign = match parts.get(4..)? {
            [] | ["?"] => None,
            [sign @ ("+" | "-")] => Some(*sign == "+"),
            _ => return None,
        };
        Some((leading(&parts)?, sign))
    }
    for line in text.lines().filter(|line| line.contains('/')) {
        let (words, of_line) = (Words::new(line), OnceCell::new());
        for (at, window) in words.0.windows(3).enumerate() {
            let Some(((h, h_sign), (v, v_sign))) = lengths(window[1]).zip(lengths(window[2]))
            else {
                continue;
            };
            let &(named, is_in_use) = of_line.get_or_init(|| (words.flags(), words.has("crtc")));
            let name = words.0[..at].last().and_then(|it| it.split('@').next());
            let bits = words.0.get(at + 5).filter(|it| it.starts_with("0x"));
            let bits = bits.and_then(|it| integer(it)).filter(|_| h_sign.is_none());
            let flags = polarities(h_sign, v_sign)
                | ModeFlags::INTERLACE.when(name.is_some_and(|it| it.ends_with('i')))
                | ModeFlags::from_bits(bits.unwrap_or(0) & 0x11ff)
                | named;
            let read = || {
                let khz = megahertz(window[0]).ok_or("it lacks the clock in MHz")?;
                mode(khz, axis(h)?, axis(v)?, flags)
            };
            found(read(), is_in_use);
        }
    }
}

/// ```text
/// DTD 1:  1920x1080i  60.000000 Hz  16:9  33.750 kHz  74.250000 MHz
///              Hfront   88 Hsync  44 Hback  148 Hpol P
///              Vfront    2 Vsync   5 Vback   15 Vpol P Vfront +0.5 Odd Field
/// ```
pub(super) fn edid_decode(text: &str, found: &mut dyn FnMut(Reading, bool)) {
    fn size(word: &str) -> Option<(u32, u32, bool)> {
        let (width, height) = word.split_once('x')?;
        let lines = height.trim_end_matches('i');
        Some((width.parse().ok()?, lines.parse().ok()?, lines != height))
    }
    let read = |before: &str, after: &str| {
        let (khz, heading, _) = last_clock(before)?;
        let size = heading.split_whitespace().rev().take(12).find_map(size);
        let (width, height, is_interlaced) = size.ok_or("the line before it lacks the size")?;
        // The next timing's heading may have the same words.
        let words = Words::new(after.split(':').next().unwrap_or(after));
        let [h_front] = leading(&words.0).ok_or("it lacks hfront and a whole number")?;
        // A border lies between the picture and each porch.
        let lengths = |size: u32, front: u32, [sync, back, border]: [&str; 3]| {
            let border = words.number(border).unwrap_or(0);
            let [front, back] = [front, words.number(back)?].map(|it| it.saturating_add(border));
            Ok::<_, String>([size, front, words.number(sync)?, back])
        };
        let h = lengths(width, h_front, ["hsync", "hback", "hborder"])?;
        let mut v = lengths(
            height,
            words.number("vfront")?,
            ["vsync", "vback", "vborder"],
        )?;
        if is_interlaced {
            v = of_two_fields(v);
            v[3] -= u32::from(words.has("both"));
        }
        let sign = |name| words.after(name).first().map(|it| *it == "p");
        let flags =
            polarities(sign("hpol"), sign("vpol")) | ModeFlags::INTERLACE.when(is_interlaced);
        mode(khz, axis(h)?, axis(v)?, flags)
    };
    for (before, after) in around(text, "hfront ") {
        found(read(before, after), false);
    }
}

/// ```text
/// Detailed mode: Clock 74.250 MHz, 708 mm x 398 mm
///                1280 1390 1430 1650 hborder 0
///                 720  725  730  750 vborder 0
///                +hsync +vsync
/// ```
pub(super) fn old_edid_decode(text: &str, found: &mut dyn FnMut(Reading, bool)) {
    let read = |text: &str| {
        let mut lines = text
            .lines()
            .filter(|it| !it.trim().is_empty())
            .map(Words::new);
        let mut next = || lines.next().unwrap_or(Words(Vec::new()));
        let khz = next()
            .0
            .first()
            .and_then(|it| megahertz(it))
            .ok_or(NO_CLOCK)?;
        let mut numbers = || leading::<4>(&next().0).ok_or("it lacks two lines of four numbers");
        let (h, mut v, flags) = (numbers()?, numbers()?, next().flags());
        if flags.contains(ModeFlags::INTERLACE) {
            v = v.map(|it| it.saturating_mul(2));
            v[3] |= 1;
        }
        mode(khz, positions(h)?, positions(v)?, flags)
    };
    for (_, after) in around(text, ": clock ").filter(|(it, _)| it.ends_with("detailed mode")) {
        found(read(after), false);
    }
}
