// SPDX-License-Identifier: GPL-2.0

//! Making an EDID for one mode, to be loaded with `drm.edid_firmware`.

use crate::encode::{
    self, Descriptor, BASIC_AUDIO, DUMMY, FULL_RANGE, HDMI, SPEAKERS, STEREO_PCM, UNDERSCAN,
};
use crate::host::read_back;
use drm_probe::edid::Block;
use drm_probe::hdmi::MAX_PLAIN_TMDS;
use drm_probe::mode::{Mode, ModeFlags};
use drm_probe::Policy;
use std::fmt;

/// An EDID, and the mode that Linux finds in it.
#[derive(Clone, Debug)]
pub struct Made {
    /// The file's contents.
    pub bytes: Vec<u8>,
    /// It differs from the wanted mode at most by the rounding of its clock, and in having a
    /// polarity for each sync.
    pub mode: Mode,
}

/// No EDID gives Linux the mode.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Inexpressible(&'static str);

impl fmt::Display for Inexpressible {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "an EDID cannot give Linux {}; put the modeline in video= instead",
            self.0
        )
    }
}

impl std::error::Error for Inexpressible {}

impl Inexpressible {
    /// Fails for the kinds of mode that no EDID has.
    pub(crate) fn check(mode: &Mode) -> Result<(), Self> {
        if mode.flags.contains(ModeFlags::DBLSCAN) {
            return Err(Self("a doublescan mode"));
        }
        if (mode.flags).intersects(ModeFlags::CSYNC | ModeFlags::PCSYNC | ModeFlags::NCSYNC) {
            return Err(Self("composite sync"));
        }
        Ok(())
    }

    pub(crate) const TIMINGS: Self = Self("these timings");
}

/// What the monitor of a new EDID has besides its mode. The default is a DVI sink.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    /// Whether it is an HDMI sink with stereo sound.
    pub audio: bool,
    /// The CTA code of the mode, to be listed.
    pub vic: Option<u8>,
    /// Whether it is on an HDMI connector, where a mode above 340 MHz needs scrambling.
    pub on_hdmi: bool,
}

/// An EDID that prefers `mode`.
pub fn make(mode: &Mode, extras: Extras) -> Result<Made, Inexpressible> {
    Inexpressible::check(mode)?;
    let mode = &mode.on_the_wire();
    let cta = cta_extension(mode, extras);
    let plain = encode::descriptors(mode).map(|timing| assemble(mode, timing, cta.as_slice()));
    let displayid = encode::displayid_extension(mode, true);
    let large = cta.map_or(vec![displayid], |cta| encode::with_maps(&[cta, displayid]));
    let made = plain
        .chain([assemble(mode, DUMMY, &large)])
        .find_map(|bytes| {
            let found = read_back(&bytes, Policy::Strict)
                .into_iter()
                .find(Mode::is_preferred)?;
            encode::is_same_timing(&found, mode).then_some(Made { bytes, mode: found })
        });
    made.ok_or(Inexpressible::TIMINGS)
}

/// The CTA-861 extension, if there is anything to put in one.
fn cta_extension(mode: &Mode, extras: Extras) -> Option<Block> {
    let scrambles = extras.on_hdmi && mode.clock > MAX_PLAIN_TMDS;
    let is_hdmi = extras.audio || scrambles;
    let video = [0x41, extras.vic.unwrap_or(0)];
    // The HDMI Forum's vendor block, with SCDC and a limit of at least 600 MHz.
    let limit = mode.clock.0.div_ceil(5000).clamp(120, 255) as u8;
    let forum = [0x67, 0xd8, 0x5d, 0xc4, 1, limit, 0x80, 0];
    let blocks = [
        (extras.vic.is_some(), &video[..]),
        (extras.audio, STEREO_PCM),
        (extras.audio, SPEAKERS),
        (is_hdmi, FULL_RANGE),
        (is_hdmi, HDMI),
        (scrambles, &forum[..]),
    ];
    let wanted = blocks.iter().filter(|(is_wanted, _)| *is_wanted);
    let bytes: Vec<u8> = wanted.flat_map(|(_, bytes)| *bytes).copied().collect();
    let flags = UNDERSCAN | if extras.audio { BASIC_AUDIO } else { 0 };
    (!bytes.is_empty()).then(|| encode::cta_extension(flags, &bytes))
}

fn assemble(mode: &Mode, timing: Descriptor, extensions: &[Block]) -> Vec<u8> {
    let name = format!("{:13.13}", format!("{}\n", mode.name()));
    let parts: [&[u8]; 12] = [
        &encode::HEADER,
        // The maker "LNX", no product code or serial number, made in 2020.
        &[0x31, 0xd8, 0, 0, 0, 0, 0, 0, 0, 30],
        // EDID 1.3, digital, of unknown size, gamma 2.2, sRGB, the first timing is preferred.
        &[1, 3, 0x80, 0, 0, 120, 0x0e],
        &[0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54],
        // No established or standard timings.
        &[0; 3],
        &[1; 16],
        &timing,
        &[0, 0, 0, 0xfc, 0],
        name.as_bytes(),
        &DUMMY,
        &DUMMY,
        &[extensions.len() as u8],
    ];
    [&[encode::sealed(&parts.concat())], extensions]
        .concat()
        .concat()
}
