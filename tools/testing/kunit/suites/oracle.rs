// SPDX-License-Identifier: GPL-2.0

//! The timing formulas, the tables and the `video=` parser against the kernel's C functions.

use crate::{
    compare::{c_has_positive_1080p, Differences},
    generate::Generator,
};
use core::fmt::Debug;
use drm_probe::mode::ModeFlags;
use drm_probe_rs::{bindings::*, compat::prelude::*, kms::DisplayMode};
use kernel::alloc::flags;

/// A debug kernel, which is there to check memory and locks, is too slow for all.
const INPUTS: usize = if cfg!(CONFIG_KASAN) { 2000 } else { 100_000 };

/// Only on arm64 does the C code survive its divisions by zero. Elsewhere it is no oracle for
/// inputs that could lead to one, and must not be given them.
const C_TAKES_ALL: bool = cfg!(CONFIG_ARM64);

/// Whether the C code's CVT and GTF can be given this height and rate.
fn c_takes(height: u32, hz: u32) -> bool {
    C_TAKES_ALL || (matches!(height, 2..=8192) && matches!(hz, 1..=500))
}

/// `text` for the C parser, with its NUL.
///
/// In Linux 7.3 `simple_strtol()` stops at the largest number. An older one wraps around, so it is
/// given that number in place of a larger one.
fn for_the_c(text: &CStr) -> Result<KVec<u8>> {
    let beyond = c"18446744073709551616".as_char_ptr();
    // SAFETY: This is a C string, and the place for its end is optional.
    let wraps = unsafe { kernel::bindings::simple_strtoul(beyond, core::ptr::null_mut(), 10) } == 0;
    let mut result = KVec::new();
    let runs = (text.to_bytes_with_nul()).chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    for run in runs {
        let digits = core::str::from_utf8(run)
            .ok()
            .filter(|_| run[0].is_ascii_digit());
        let run = match wraps && digits.is_some_and(|it| it.parse::<u64>().is_err()) {
            true => b"18446744073709551615",
            false => run,
        };
        result.extend_from_slice(run, flags::GFP_KERNEL)?;
    }
    Ok(result)
}

/// Compares two modes that may be null, and frees them. Returns whether there was one.
///
/// # Safety
///
/// Each must be null or from `drm_mode_create()`.
unsafe fn modes(differences: &mut Differences<'_>, [c, rust]: [*mut drm_display_mode; 2]) -> bool {
    differences.value("has a mode", &!c.is_null(), &!rust.is_null());
    // SAFETY: Each mode is valid unless it is null, and is ours to free.
    unsafe {
        if !c.is_null() && !rust.is_null() {
            differences.mode(DisplayMode::from_raw(c), DisplayMode::from_raw(rust));
        }
        kfree(c.cast());
        kfree(rust.cast());
    }
    !c.is_null()
}

/// The number of inputs that differed, and of those for which `compare` returned true.
fn run<T: Debug>(
    inputs: impl Iterator<Item = T>,
    mut compare: impl FnMut(&T, &mut Differences<'_>) -> bool,
) -> (usize, usize) {
    let (mut failed, mut fruitful) = (0, 0);
    for input in inputs {
        let mut report = |difference: core::fmt::Arguments<'_>| {
            if failed < 10 {
                pr_info!("{input:?}: {difference}\n");
            }
        };
        let mut differences = Differences::new(&mut report);
        fruitful += usize::from(compare(&input, &mut differences));
        failed += usize::from(differences.count != 0);
    }
    (failed, fruitful)
}

/// An endless series of inputs, the same in each run.
fn generated<T>(mut make: impl FnMut(&mut Generator) -> T) -> impl Iterator<Item = T> {
    let mut generator = Generator::new(1);
    core::iter::repeat_with(move || make(&mut generator))
}

#[kunit_tests(drm_probe_rs_oracle)]
mod tests {
    use super::*;
    use crate::rig::Rig;

    #[test]
    fn cvt_equals_the_c() -> Result {
        let rig = Rig::new()?;
        let inputs = generated(Generator::cvt).filter(|i| c_takes(i.height, i.hz));
        let (failed, fruitful) = run(inputs.take(INPUTS), |i, differences| {
            let [width, height, hz] = [i.width, i.height, i.hz].map(|n| n as c_int);
            let both = [drm_cvt_mode, drm_rs_cvt_mode];
            // SAFETY: Both take these numbers, and return a new mode or null.
            unsafe {
                modes(
                    differences,
                    both.map(|f| {
                        f(
                            rig.as_raw(),
                            width,
                            height,
                            hz,
                            i.reduced,
                            i.interlaced,
                            i.margins,
                        )
                    }),
                )
            }
        });
        assert_eq!(failed, 0);
        assert!(fruitful > INPUTS * 9 / 10);
        Ok(())
    }

    #[test]
    fn gtf_equals_the_c() -> Result {
        let rig = Rig::new()?;
        let inputs = generated(Generator::gtf).filter(|i| {
            // An offset below 100% keeps the blanking from filling the line.
            c_takes(i.height, i.hz) && (C_TAKES_ALL || i.c2.max(i.j2) < 200)
        });
        let (failed, fruitful) = run(inputs.take(INPUTS), |i, differences| {
            let [width, height, hz] = [i.width, i.height, i.hz].map(|n| n as c_int);
            let (m, c2, k, j2) = (i.m.into(), i.c2.into(), i.k.into(), i.j2.into());
            let both = [drm_gtf_mode_complex, drm_rs_gtf_mode_complex];
            // SAFETY: Both take these numbers, and return a new mode or null.
            unsafe {
                modes(
                    differences,
                    both.map(|f| {
                        f(
                            rig.as_raw(),
                            width,
                            height,
                            hz,
                            i.interlaced,
                            i.margins.into(),
                            m,
                            c2,
                            k,
                            j2,
                        )
                    }),
                )
            }
        });
        assert_eq!(failed, 0);
        assert!(fruitful > INPUTS * 9 / 10);
        Ok(())
    }

    #[test]
    fn analog_tv_timings_equal_the_c() -> Result {
        // Fewer, because the C code prints an error for each that it refuses.
        let rig = Rig::new()?;
        let inputs = generated(Generator::tv)
            .filter(|i| C_TAKES_ALL || matches!(i.clock_hz, 1..=1_000_000_000));
        let (failed, fruitful) = run(inputs.take(INPUTS / 10), |i, differences| {
            let both = [drm_analog_tv_mode, drm_rs_analog_tv_mode];
            // SAFETY: Both take these numbers and this norm, and return a new mode or null.
            unsafe {
                modes(
                    differences,
                    both.map(|f| {
                        f(
                            rig.as_raw(),
                            drm_connector_tv_mode(i.norm),
                            i.clock_hz as c_ulong,
                            i.width,
                            i.height,
                            i.interlaced,
                        )
                    }),
                )
            }
        });
        assert_eq!(failed, 0);
        assert!(fruitful > INPUTS / 200);
        Ok(())
    }

    #[test]
    fn the_video_parser_and_its_modes_equal_the_c() -> Result {
        let rig = Rig::new()?;
        let zeroed = flags::GFP_KERNEL | flags::__GFP_ZERO;
        let mut connector = KBox::<drm_connector>::new_uninit(zeroed)?;
        let connector = connector.as_mut_ptr();
        let inputs = generated(|generator| (generator.video(), generator.connector_type()));
        let (failed, accepted) = run(inputs.take(INPUTS), |(text, kind), differences| {
            let theirs = for_the_c(text.as_c_str());
            let ours = text.as_c_str().as_char_ptr();
            let theirs = theirs.as_ref().map_or(ours, |it| it.as_ptr().cast());
            let parsers = [
                drm_mode_parse_command_line_for_connector,
                drm_rs_mode_parse_command_line_for_connector,
            ];
            let both = [(parsers[0], theirs), (parsers[1], ours)];
            // SAFETY: The parsers read only the connector's type, and fill in a plain struct.
            let [(accepted, mut c), (ours, mut rust)] = both.map(|(parse, text)| unsafe {
                let mut request = core::mem::zeroed();
                (*connector).connector_type = *kind as c_int;
                (parse(text, connector, &mut request), request)
            });
            differences.value("accepted", &accepted, &ours);
            if !accepted {
                // The C parser leaves what it had read so far. A bad string is ignored whole here.
                // SAFETY: A null string is allowed, and gives the empty request.
                unsafe {
                    drm_mode_parse_command_line_for_connector(core::ptr::null(), connector, &mut c)
                };
            }
            differences.cmdline(&c, &rust);
            let hz = if c.refresh_specified { c.refresh } else { 60 };
            if c.xres != 0 && c.yres != 0 && !c_takes(c.yres as u32, hz as u32) {
                return accepted;
            }
            // SAFETY: Both take this request, and return a new mode or null.
            unsafe {
                let c = drm_mode_create_from_cmdline_mode(rig.as_raw(), &mut c);
                modes(
                    differences,
                    [
                        c,
                        drm_rs_mode_create_from_cmdline_mode(rig.as_raw(), &mut rust),
                    ],
                );
            }
            accepted
        });
        assert_eq!(failed, 0);
        assert!((INPUTS / 4..INPUTS * 3 / 4).contains(&accepted));
        Ok(())
    }

    #[test]
    fn every_vic_equals_the_c_and_is_recognised_alike() -> Result {
        let rig = Rig::new()?;
        let (failed, known) = run(0..=u8::MAX, |&code, differences| {
            // SAFETY: Both take any code, and return a new mode or null.
            unsafe {
                let both = [
                    drm_display_mode_from_cea_vic,
                    drm_rs_display_mode_from_cea_vic,
                ]
                .map(|f| f(rig.as_raw(), code));
                if !both[0].is_null() {
                    differences.value(
                        "match",
                        &drm_match_cea_mode(both[0]),
                        &drm_rs_match_cea_mode(both[0]),
                    );
                }
                modes(differences, both)
            }
        });
        assert_eq!((failed, known), (0, 154));
        Ok(())
    }

    #[test]
    fn every_dmt_mode_is_found_alike() -> Result {
        let rig = Rig::new()?;
        let sizes = drm_probe::timing::dmt::modes()
            .map(|mode| (mode.h.display, mode.v.display, mode.vrefresh()));
        let inputs = sizes.flat_map(|size| [(size, false), (size, true)]);
        // SAFETY: The rig's device is valid.
        let c_is_right = unsafe { c_has_positive_1080p(rig.as_raw()) };
        let (failed, found) = run(inputs, |&((width, height, hz), reduced), differences| {
            let both = [drm_mode_find_dmt, drm_rs_mode_find_dmt];
            // SAFETY: Both take any numbers, and return a new mode or null.
            unsafe {
                let found = both.map(|f| {
                    f(
                        rig.as_raw(),
                        width.into(),
                        height.into(),
                        hz as c_int,
                        reduced,
                    )
                });
                if !c_is_right && (width, height, hz) == (1920, 1080, 60) {
                    // All else must still be equal.
                    if let Some(c) = found[0].as_mut() {
                        c.flags = (ModeFlags::PHSYNC | ModeFlags::PVSYNC).bits();
                    }
                }
                modes(differences, found)
            }
        });
        assert_eq!(failed, 0);
        assert!(found >= 88);
        Ok(())
    }
}
