// SPDX-License-Identifier: GPL-2.0

//! The bytes of an EDID's parts, for making one and for editing one.

use drm_probe::edid::{Block, BLOCK_LEN};
use drm_probe::mode::{Axis, Mode, ModeFlags};

pub(crate) const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];

/// The first bytes of extensions.
pub(crate) const CTA: u8 = 0x02;
pub(crate) const DISPLAYID: u8 = 0x70;

/// The bit for basic audio in a CTA extension's flags.
pub(crate) const BASIC_AUDIO: u8 = 0x40;

/// CTA data blocks for stereo PCM up to 48 kHz, and for its two speakers.
pub(crate) const STEREO_PCM: &[u8] = &[0x23, 0x09, 0x07, 0x07];
pub(crate) const SPEAKERS: &[u8] = &[0x83, 0x01, 0, 0];

/// HDMI's vendor block, for the address 1.0.0.0.
pub(crate) const HDMI: &[u8] = &[0x65, 0x03, 0x0c, 0, 0x10, 0];

pub(crate) type Descriptor = [u8; 18];

/// A descriptor that says nothing.
pub(crate) const DUMMY: Descriptor = [0, 0, 0, 0x10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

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

/// A DisplayID 2.0 section with one type VII timing (section 4.3.1).
pub(crate) fn displayid_extension(mode: &Mode, preferred: bool) -> Block {
    const GENERIC_DISPLAY: u8 = 2;
    const ASPECT_FROM_SIZE: u8 = 8;
    let mut section = vec![0x20, 23, GENERIC_DISPLAY, 0, 0x22, 0, 20];
    section.extend(&mode.clock.0.wrapping_sub(1).to_le_bytes()[..3]);
    section.push(u8::from(preferred) << 7 | u8::from(mode.is_interlaced()) << 4 | ASPECT_FROM_SIZE);
    for (axis, positive) in [(mode.h, ModeFlags::PHSYNC), (mode.v, ModeFlags::PVSYNC)] {
        let mut fields = spans(axis).map(|span| span.wrapping_sub(1));
        fields[2] = fields[2] & 0x7fff | u16::from(mode.flags.contains(positive)) << 15;
        section.extend(fields.iter().flat_map(|field| field.to_le_bytes()));
    }
    section.push(checksum(&section));
    sealed(&[&[DISPLAYID], &section[..]].concat())
}

/// The descriptors that may stand for `mode`. Numbers that do not fit are cut off, so only one that
/// reads back as [`is_same_timing`] does.
pub(crate) fn descriptors(mode: &Mode) -> impl Iterator<Item = Descriptor> + '_ {
    // The standard counts the lines of a field, but Linux doubles them only for TV formats.
    let v = mode.v;
    let field = Axis::new(v.display / 2, v.sync_start / 2, v.sync_end / 2, v.total / 2);
    let verticals = mode.is_interlaced().then_some(field).into_iter().chain([v]);
    verticals.map(|v| descriptor(mode, v))
}

/// Whether `found` is `wanted`, but for the rounding of its clock and the polarities that it lacks.
pub(crate) fn is_same_timing(found: &Mode, wanted: &Mode) -> bool {
    found.same_geometry(wanted)
        && found.is_interlaced() == wanted.is_interlaced()
        && found.flags.contains(wanted.flags)
        && !found.flags.intersects(ModeFlags::STEREO)
        && found.clock.0.abs_diff(wanted.clock.0) <= 10
}

/// A CTA-861 extension of revision 3, with these data blocks.
pub(crate) fn cta_extension(flags: u8, data_blocks: &[u8]) -> Block {
    sealed(&[&[CTA, 3, 4 + data_blocks.len() as u8, flags], data_blocks].concat())
}

/// The byte that makes `bytes` add up to zero.
pub(crate) fn checksum(bytes: &[u8]) -> u8 {
    bytes
        .iter()
        .fold(0, |sum: u8, &byte| sum.wrapping_sub(byte))
}

pub(crate) fn seal(block: &mut Block) {
    block[BLOCK_LEN - 1] = checksum(&block[..BLOCK_LEN - 1]);
}

/// A block that starts with `bytes`.
pub(crate) fn sealed(bytes: &[u8]) -> Block {
    let mut block = [0; BLOCK_LEN];
    block[..bytes.len()].copy_from_slice(bytes);
    seal(&mut block);
    block
}
