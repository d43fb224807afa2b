// SPDX-License-Identifier: GPL-2.0

//! The three ways in which a Raspberry Pi is given a mode.

use super::config::Setting;
use crate::foreign::timings::{axis, of_two_fields, polarities};
use crate::foreign::{integer, option_for, Quoted, Warnings};
use drm_probe::mode::{KiloHertz, Mode, ModeFlags};
use drm_probe::report::Summary;
use drm_probe::timing::{dmt, vic::Vic};

/// The groups and modes that stand for the timing of `hdmi_timings` or `hdmi_cvt`.
pub(super) const CUSTOM: [(u32, u32); 2] = [(2, 87), (1, 65)];

/// Group 1 is CTA's formats by VIC, and group 2 VESA's by DMT ID.
pub(super) fn listed(group: u32, code: u32) -> Option<String> {
    let mode = match (group, u8::try_from(code).ok()?) {
        _ if CUSTOM.contains(&(group, code)) => None,
        (1, code) => Vic::from_code(code).map(Vic::mode),
        (2, code @ ..87) => dmt::from_id(code),
        _ => None,
    };
    mode.map(option_for)
}

/// Up to 64 numbers of `value`.
pub(super) fn numbers(name: &str, value: &str) -> Result<Vec<u32>, String> {
    let words = value.split([' ', ',', '\n']).filter(|it| !it.is_empty());
    let number = |word| {
        integer(word).ok_or_else(|| format!("{name}: \"{}\" is no whole number", Quoted(word)))
    };
    words.take(64).map(number).collect()
}

/// The mode of `hdmi_cvt`, for a console of `depth` bits.
pub(super) fn cvt(setting: &Setting<'_>, depth: Option<u32>) -> Result<String, String> {
    let [width, height, rate, ref options @ ..] = numbers(&setting.name, setting.value)?[..] else {
        return Err("hdmi_cvt needs a width, a height and a rate".into());
    };
    // The first option is the picture's aspect, which the timing does not depend on.
    let letter = |at: usize, letter| match options.get(at) {
        None | Some(0) => "",
        Some(_) => letter,
    };
    let (margins, interlaced, reduced) = (letter(1, "m"), letter(2, "i"), letter(3, "R"));
    let depth = depth.map(|it| format!("-{it}")).unwrap_or_default();
    Ok(format!(
        "{width}x{height}M{reduced}{interlaced}{depth}@{rate}{margins}"
    ))
}

/// The mode of `hdmi_timings` or `dpi_timings`.
pub(super) fn timings(
    name: &str,
    numbers: &[u32],
    warnings: &mut Warnings,
) -> Result<String, String> {
    // The last number is the picture's aspect, which people leave out.
    let (Some(timing), ..=17) = (numbers.first_chunk::<16>(), numbers.len()) else {
        return Err(format!(
            "{name} needs 17 numbers, and has {}",
            numbers.len()
        ));
    };
    let [width, h_positive, h_front, h_sync, h_back, rest @ ..] = *timing;
    let [height, v_positive, v_front, v_sync, v_back, _, _, repeats, rate, interlaced, hertz] =
        rest;
    if repeats > 1 {
        warnings.add(format_args!(
            "video= cannot repeat pixels; {name} asks for {repeats} times"
        ));
    }

    let flags = polarities(Some(h_positive != 0), Some(v_positive != 0))
        | ModeFlags::INTERLACE.when(interlaced != 0);
    let named = |why| format!("{name}: {why}");
    let h = axis([width, h_front, h_sync, h_back]).map_err(named)?;
    let clock = KiloHertz(hertz.saturating_add(500) / 1000);

    // People count the vertical blanking of an interlaced mode for a frame or for a field, and its
    // rate in frames or in fields. The reading that comes nearest to the rate is the one meant.
    let lengths = [height, v_front, v_sync, v_back];
    let of_frame = Mode::new(clock, h, axis(lengths).map_err(named)?, flags);
    let of_field = axis(of_two_fields(lengths))
        .ok()
        .filter(|_| interlaced != 0);
    let error = |mode: &Mode| {
        let off = |times: u64| (Summary(mode).centihertz()).abs_diff(u64::from(rate) * times);
        off(100).min(off(200))
    };
    let of_field = of_field.map(|v| Mode { v, ..of_frame });
    let nearer = of_field.filter(|mode| error(mode) < error(&of_frame));
    Ok(option_for(&nearer.unwrap_or(of_frame)))
}
