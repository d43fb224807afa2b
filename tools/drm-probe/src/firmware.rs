// SPDX-License-Identifier: GPL-2.0

//! Making an EDID for one mode, to be loaded with `drm.edid_firmware`.

use crate::board::Unlimited;
use crate::host::{Connector, Monitor};
use drm_probe::edid::BLOCK_LEN;
use drm_probe::mode::{Axis, Mode, ModeFlags};
use drm_probe::report::Source;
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

/// An EDID that prefers `mode`. With `audio` it is that of an HDMI sink with stereo sound.
pub fn make(mode: &Mode, audio: bool) -> Result<Made, Inexpressible> {
    if mode.flags.contains(ModeFlags::DBLSCAN) {
        return Err(Inexpressible("a doublescan mode"));
    }
    if (mode.flags).intersects(ModeFlags::CSYNC | ModeFlags::PCSYNC | ModeFlags::NCSYNC) {
        return Err(Inexpressible("composite sync"));
    }
    let hdmi = audio.then(hdmi_extension);
    // The standard counts the lines of a field, but Linux doubles them only for TV formats.
    let v = mode.v;
    let field = Axis::new(v.display / 2, v.sync_start / 2, v.sync_end / 2, v.total / 2);
    let verticals = mode.is_interlaced().then_some(field).into_iter().chain([v]);
    let plain = verticals.map(|v| assemble(mode, descriptor(mode, v), hdmi.iter()));
    let large = displayid_extension(mode);
    let large = assemble(mode, DUMMY, hdmi.iter().chain([&large]));

    // Numbers that do not fit are cut off, so the first that reads back right is the one.
    let made = plain.chain([large]).find_map(|bytes| {
        let found = read_back(&bytes)?;
        let is_right = found.same_geometry(mode)
            && found.is_interlaced() == mode.is_interlaced()
            && found.clock.0.abs_diff(mode.clock.0) <= 10;
        is_right.then_some(Made { bytes, mode: found })
    });
    made.ok_or(Inexpressible("these timings"))
}

fn read_back(bytes: &[u8]) -> Option<Mode> {
    let mut connector = Connector::new(&Unlimited);
    connector.monitor = Monitor::Rom(bytes.to_vec());
    connector.policy = Policy::Strict;
    connector.probe();
    connector.report(Source::Monitor, None, |report| {
        report.kept().copied().find(Mode::is_preferred)
    })
}

type Descriptor = [u8; 18];

const DUMMY: Descriptor = [0, 0, 0, 0x10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// The visible part, the blanking, the front porch and the sync pulse.
fn spans(axis: Axis) -> [u16; 4] {
    [
        axis.display,
        axis.total.wrapping_sub(axis.display),
        axis.sync_start.wrapping_sub(axis.display),
        axis.sync_end.wrapping_sub(axis.sync_start),
    ]
}

/// A detailed timing descriptor (E-EDID 1.4, section 3.10.2), for a picture of unknown size.
fn descriptor(mode: &Mode, vertical: Axis) -> Descriptor {
    let [width, h_blank, h_front, h_sync] = spans(mode.h);
    let [height, v_blank, v_front, v_sync] = spans(vertical);
    let clock = (mode.clock.0.saturating_add(5) / 10) as u16;
    let flag = |flag, bit: u16| u16::from(mode.flags.contains(flag)) << bit;
    let separate_syncs = 0x18 | flag(ModeFlags::PVSYNC, 2) | flag(ModeFlags::PHSYNC, 1);
    let high = |a: u16, b: u16| (a >> 8) << 4 | (b >> 8) & 15;
    let sync_high = (h_front >> 8) << 6 | (h_sync >> 8) << 4 | (v_front >> 4) << 2 | v_sync >> 4;
    #[rustfmt::skip]
    let fields = [
        clock, clock >> 8,
        width, h_blank, high(width, h_blank),
        height, v_blank, high(height, v_blank),
        h_front, h_sync, v_front << 4 | v_sync & 15, sync_high,
        0, 0, 0, 0, 0,
        separate_syncs | flag(ModeFlags::INTERLACE, 7),
    ];
    fields.map(|field| field as u8)
}

/// A DisplayID 2.0 section with one preferred type VII timing (section 4.3.1).
fn displayid_extension(mode: &Mode) -> Vec<u8> {
    const GENERIC_DISPLAY: u8 = 2;
    const ASPECT_FROM_SIZE: u8 = 8;
    let mut section = vec![0x20, 23, GENERIC_DISPLAY, 0, 0x22, 0, 20];
    section.extend(&mode.clock.0.wrapping_sub(1).to_le_bytes()[..3]);
    section.push(0x80 | ASPECT_FROM_SIZE);
    for (axis, positive) in [(mode.h, ModeFlags::PHSYNC), (mode.v, ModeFlags::PVSYNC)] {
        let mut fields = spans(axis).map(|span| span.wrapping_sub(1));
        fields[2] = fields[2] & 0x7fff | u16::from(mode.flags.contains(positive)) << 15;
        section.extend(fields.iter().flat_map(|field| field.to_le_bytes()));
    }
    section.push(checksum(&section));
    sealed([&[0x70], &section[..]].concat())
}

/// A CTA-861 extension: stereo PCM up to 48 kHz, full range RGB, and HDMI at address 1.0.0.0.
fn hdmi_extension() -> Vec<u8> {
    const UNDERSCAN_AND_AUDIO: u8 = 0xc0;
    let blocks: [&[u8]; 4] = [
        &[0x23, 0x09, 0x07, 0x07],
        &[0x83, 0x01, 0, 0],
        &[0xe2, 0x00, 0x4a],
        &[0x65, 0x03, 0x0c, 0, 0x10, 0],
    ];
    let blocks = blocks.concat();
    sealed(
        [
            &[0x02, 3, 4 + blocks.len() as u8, UNDERSCAN_AND_AUDIO],
            &blocks[..],
        ]
        .concat(),
    )
}

fn assemble<'a>(
    mode: &Mode,
    timing: Descriptor,
    extensions: impl Iterator<Item = &'a Vec<u8>>,
) -> Vec<u8> {
    let extensions: Vec<u8> = extensions.flatten().copied().collect();
    let name = format!("{:13.13}", format!("{}\n", mode.name()));
    let parts: [&[u8]; 12] = [
        &[0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0],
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
        &[(extensions.len() / BLOCK_LEN) as u8],
    ];
    [sealed(parts.concat()), extensions].concat()
}

fn checksum(bytes: &[u8]) -> u8 {
    bytes
        .iter()
        .fold(0, |sum: u8, &byte| sum.wrapping_sub(byte))
}

fn sealed(mut block: Vec<u8>) -> Vec<u8> {
    block.resize(BLOCK_LEN - 1, 0);
    block.push(checksum(&block));
    block
}
