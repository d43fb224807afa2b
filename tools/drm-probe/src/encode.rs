// SPDX-License-Identifier: GPL-2.0

//! The bytes of an EDID's parts, for making one and for editing one.

use drm_probe::edid::{Block, BLOCK_LEN};
use drm_probe::mode::{Axis, Mode, ModeFlags};

pub(crate) const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];

/// The first bytes of extensions.
pub(crate) const CTA: u8 = 0x02;
pub(crate) const VTB: u8 = 0x10;
pub(crate) const DISPLAYID: u8 = 0x70;
pub(crate) const BLOCK_MAP: u8 = 0xf0;

/// The tags of DisplayID's detailed timings, and the length of one.
pub(crate) const TYPE_I: u8 = 0x03;
pub(crate) const TYPE_VII: u8 = 0x22;
pub(crate) const TIMING_LEN: usize = 20;

/// Bits of a CTA extension's flags.
pub(crate) const UNDERSCAN: u8 = 0x80;
pub(crate) const BASIC_AUDIO: u8 = 0x40;

/// CTA data blocks for stereo PCM up to 48 kHz, and for its two speakers.
pub(crate) const STEREO_PCM: &[u8] = &[0x23, 0x09, 0x07, 0x07];
pub(crate) const SPEAKERS: &[u8] = &[0x83, 0x01, 0, 0];

/// A video capability block that lets the source send full range RGB.
pub(crate) const FULL_RANGE: &[u8] = &[0xe2, 0x00, 0x4a];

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
fn descriptor(mode: &Mode, vertical: Axis) -> Option<Descriptor> {
    let [width, h_blank, h_front, h_sync] = spans(mode.h);
    let [height, v_blank, v_front, v_sync] = spans(vertical);
    let clock = u16::try_from(mode.clock.0.saturating_add(5) / 10).ok()?;
    let excess = (width | h_blank | height | v_blank) >> 12
        | (h_front | h_sync) >> 10
        | (v_front | v_sync) >> 6;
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
    (clock != 0 && excess == 0).then(|| fields.map(|field| field as u8))
}

/// A DisplayID data block with one timing: of type VII from `version` 2.0 on (section 4.3.1), and
/// before that of type I, which counts 10 kHz.
pub(crate) fn displayid_timing(mode: &Mode, preferred: bool, version: u8) -> Vec<u8> {
    const ASPECT_FROM_SIZE: u8 = 8;
    let (tag, clock) = match version {
        ..0x20 => (TYPE_I, mode.clock.0.saturating_add(5) / 10),
        _ => (TYPE_VII, mode.clock.0),
    };
    let mut data = vec![tag, 0, TIMING_LEN as u8];
    data.extend(&clock.wrapping_sub(1).to_le_bytes()[..3]);
    data.push(u8::from(preferred) << 7 | u8::from(mode.is_interlaced()) << 4 | ASPECT_FROM_SIZE);
    for (axis, positive) in [(mode.h, ModeFlags::PHSYNC), (mode.v, ModeFlags::PVSYNC)] {
        let mut fields = spans(axis).map(|span| span.wrapping_sub(1));
        fields[2] = fields[2] & 0x7fff | u16::from(mode.flags.contains(positive)) << 15;
        data.extend(fields.iter().flat_map(|field| field.to_le_bytes()));
    }
    data
}

/// An extension with a DisplayID section of these data blocks.
pub(crate) fn displayid_section(version: u8, product_type: u8, data: &[u8]) -> Block {
    let mut section = [&[version, data.len() as u8, product_type, 0], data].concat();
    section.push(checksum(&section));
    sealed(&[&[DISPLAYID], &section[..]].concat())
}

/// An EDID's first DisplayID section, with one timing.
pub(crate) fn displayid_extension(mode: &Mode, preferred: bool) -> Block {
    const GENERIC_DISPLAY: u8 = 2;
    displayid_section(
        0x20,
        GENERIC_DISPLAY,
        &displayid_timing(mode, preferred, 0x20),
    )
}

/// The descriptors that have room for `mode`. Only one that reads back as [`is_same_timing`] stands
/// for it.
pub(crate) fn descriptors(mode: &Mode) -> impl Iterator<Item = Descriptor> + '_ {
    // The standard counts the lines of a field, but Linux doubles them only for TV formats.
    let v = mode.v;
    let field = Axis::new(v.display / 2, v.sync_start / 2, v.sync_end / 2, v.total / 2);
    let verticals = mode.is_interlaced().then_some(field).into_iter().chain([v]);
    verticals.filter_map(|v| descriptor(mode, v))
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

/// `extensions` with the block maps that list them.
pub(crate) fn with_maps(extensions: &[Block]) -> Vec<Block> {
    let with_map = |listed: &[Block]| {
        let tags: Vec<_> = listed.iter().map(|block| block[0]).collect();
        [&[sealed(&[&[BLOCK_MAP], &tags[..]].concat())], listed].concat()
    };
    extensions
        .chunks(BLOCK_LEN - 2)
        .flat_map(with_map)
        .collect()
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
