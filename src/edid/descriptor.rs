// SPDX-License-Identifier: GPL-2.0

//! The 18-byte descriptors (E-EDID 1.4, section 3.10), wherever in the EDID they are.

use super::base::PanelId;
use super::block::{self, bit, tag, Block};
use super::view::Edid;
use crate::bytes::{before, strip_prefix};
use crate::mode::{Axis, KiloHertz, Mode, ModeFlags};
use crate::timing::gtf::Curve;

pub(super) const LEN: usize = 18;

pub(super) type Descriptor = [u8; LEN];

/// The kinds of descriptor that are not a timing.
pub(super) mod kind {
    pub(in crate::edid) const ESTABLISHED: u8 = 0xf7;
    pub(in crate::edid) const CVT_CODES: u8 = 0xf8;
    pub(in crate::edid) const STANDARD: u8 = 0xfa;
    pub(in crate::edid) const NAME: u8 = 0xfc;
    pub(in crate::edid) const RANGE: u8 = 0xfd;
    pub(in crate::edid) const TEXT: u8 = 0xfe;
}

/// The kind of a descriptor that is not a timing.
#[inline]
pub(super) fn kind_of(descriptor: &Descriptor) -> Option<u8> {
    match *descriptor {
        [0, 0, 0, kind, ..] => Some(kind),
        _ => None,
    }
}

/// What follows the header of a descriptor that is not a timing.
#[inline]
pub(super) fn payload(descriptor: &Descriptor) -> &[u8; 13] {
    let [_, _, _, _, _, payload @ ..] = descriptor;
    payload
}

/// The text of a name or text descriptor, which a line feed ends.
fn text(descriptor: &Descriptor) -> &[u8] {
    before(b'\n', payload(descriptor))
}

/// Walks the descriptors of the base block, then those of the CTA and VTB extensions.
#[derive(Clone)]
pub(super) struct Descriptors<'a> {
    area: &'a [u8],
    blocks: &'a [u8],
    next_block: u8,
}

impl<'a> Descriptors<'a> {
    /// Moves on to the next block that has a descriptor, and takes that.
    #[inline(never)]
    fn advance(&mut self) -> Option<&'a Descriptor> {
        loop {
            let (block, rest) = self.blocks.split_first_chunk()?;
            self.blocks = rest;
            self.next_block = self.next_block.saturating_add(1);
            if let Some((descriptor, rest)) = area_of(block).and_then(<[u8]>::split_first_chunk) {
                self.area = rest;
                return Some(descriptor);
            }
        }
    }

    /// The number of the block that the last descriptor was in.
    #[inline]
    pub(super) fn block(&self) -> u8 {
        self.next_block.saturating_sub(1)
    }
}

impl<'a> Iterator for Descriptors<'a> {
    type Item = &'a Descriptor;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let Some((descriptor, rest)) = self.area.split_first_chunk() else {
            return self.advance();
        };
        self.area = rest;
        Some(descriptor)
    }
}

fn area_of(block: &Block) -> Option<&[u8]> {
    match *block {
        [tag::CTA, ..] => block.get(block::descriptor_offset(block)?..block::CHECKSUM),
        [tag::VTB, 1, count, _, _, ref rest @ ..] => {
            rest.get(..usize::from(count.min(6)).wrapping_mul(LEN))
        }
        _ => None,
    }
}

impl<'a> Edid<'a> {
    #[inline]
    pub(super) fn descriptors(&self) -> Descriptors<'a> {
        Descriptors {
            area: &self.base[54..126],
            blocks: self.blocks,
            next_block: 0,
        }
    }

    #[inline]
    pub(super) fn descriptors_of(&self, kind: u8) -> impl Iterator<Item = &'a Descriptor> + Clone {
        self.descriptors()
            .filter(move |descriptor| kind_of(descriptor) == Some(kind))
    }

    /// The monitor's name: up to 13 bytes, which need not be printable. Empty if it has none.
    pub fn monitor_name(&self) -> &'a [u8] {
        self.descriptors_of(kind::NAME).last().map_or(&[], text)
    }

    /// Whether this is the model `panel`, with `name`, if given, as its name or one of its texts.
    pub fn is_model(&self, panel: PanelId, name: Option<&[u8]>) -> bool {
        // The kernel's `isspace()`, which is for Latin-1.
        let is_space = |byte: &u8| matches!(byte, b'\t'..=b'\r' | b' ' | 0xa0);
        let is_named = |name: &[u8]| {
            self.descriptors()
                .filter(|found| matches!(kind_of(found), Some(kind::NAME | kind::TEXT)))
                .filter_map(|found| strip_prefix(payload(found), name))
                .any(|rest| rest.iter().take_while(|&&b| b != b'\n').all(is_space))
        };
        self.panel_id() == panel && name.is_none_or(is_named)
    }
}

/// A detailed timing descriptor (section 3.10.2).
#[derive(Clone, Copy)]
pub(super) struct Timing<'a>(&'a Descriptor);

/// A number from its low byte and its higher bits.
#[inline]
fn join(high: u8, low: u8) -> u16 {
    u16::from_le_bytes([low, high])
}

impl<'a> Timing<'a> {
    #[inline]
    pub(super) fn new(descriptor: &'a Descriptor) -> Option<Self> {
        (descriptor[0] | descriptor[1] != 0).then_some(Self(descriptor))
    }

    /// The timing as stated: an interlaced one counts the lines of a field.
    #[inline]
    pub(super) fn mode(self) -> Mode {
        #[inline]
        fn axis(active: u16, blank: u16, front: u16, sync: u16) -> Axis {
            let start = active.wrapping_add(front);
            let total = active.wrapping_add(blank);
            Axis::new(active, start, start.wrapping_add(sync), total)
        }

        let d = self.0;
        let h = axis(
            join(d[4] >> 4, d[2]),
            join(d[4] & 15, d[3]),
            join(d[11] >> 6, d[8]),
            join((d[11] >> 4) & 3, d[9]),
        );
        let v = axis(
            join(d[7] >> 4, d[5]),
            join(d[7] & 15, d[6]),
            (((d[11] & 0xc) << 2) | (d[10] >> 4)).into(),
            (((d[11] & 3) << 4) | (d[10] & 15)).into(),
        );
        let clock = KiloHertz(u32::from(join(d[1], d[0])).wrapping_mul(10));
        let flags =
            polarities(bit(d[17], 1), bit(d[17], 2)) | ModeFlags::INTERLACE.when(bit(d[17], 7));
        Mode::new(clock, h, v, flags)
    }

    /// The width and height of the picture.
    #[inline]
    pub(super) fn size_mm(self) -> [u16; 2] {
        let d = self.0;
        [join(d[14] >> 4, d[12]), join(d[14] & 15, d[13])]
    }

    /// Whether DRM makes a mode of this timing.
    #[inline]
    pub(super) fn is_usable(self) -> bool {
        let usable = |axis: Axis| axis.display >= 64 && axis.sync_start != axis.sync_end;
        let (mode, stereo) = (self.mode(), bit(self.0[17], 5));
        usable(mode.h) && usable(mode.v) && !stereo
    }
}

/// Makes an interlaced CTA format that counts the lines of a field count those of a frame, as DRM
/// does. It leaves other interlaced timings as they are.
#[inline]
pub(super) fn count_frame_lines(mode: &mut Mode) {
    let is_tv_field = matches!(
        (mode.h.display, mode.v.display),
        (1920, 540) | (720 | 1440 | 2880, 240 | 288)
    );
    if mode.is_interlaced() && is_tv_field {
        let field = mode.v;
        mode.v = Axis::new(
            field.display << 1,
            field.sync_start << 1,
            field.sync_end << 1,
            (field.total << 1) | 1,
        );
    }
}

/// The flags for sync pulses that are active high, or else low.
#[inline]
pub(super) fn polarities(h_positive: bool, v_positive: bool) -> ModeFlags {
    let either = |positive, high, low| if positive { high } else { low };
    either(h_positive, ModeFlags::PHSYNC, ModeFlags::NHSYNC)
        | either(v_positive, ModeFlags::PVSYNC, ModeFlags::NVSYNC)
}

/// Whether these bytes look like a descriptor that a monitor's maker meant.
pub(super) fn is_plausible(descriptor: &Descriptor) -> bool {
    match Timing::new(descriptor) {
        Some(timing) => {
            let mode = timing.mode();
            timing.is_usable()
                && mode.h.is_sound()
                && mode.v.is_sound()
                && mode.h.total / 2 < mode.h.display
                && mode.v.total / 2 < mode.v.display
                && (20..=600).contains(&mode.vrefresh())
        }
        None => kind_of(descriptor) >= Some(kind::ESTABLISHED),
    }
}

/// How the timings within a monitor's range limits are made.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum Formula {
    Gtf,
    /// GTF, with a second curve for the higher line rates.
    SecondaryGtf,
    Cvt,
}

/// A display range limits descriptor (section 3.10.3.3).
#[derive(Clone, Copy)]
pub(super) struct Range<'a> {
    bytes: &'a Descriptor,
    /// Whether the fields that came with EDID 1.4 count.
    extended: bool,
}

impl<'a> Range<'a> {
    #[inline]
    pub(super) fn new(bytes: &'a Descriptor, edid: &Edid<'_>) -> Self {
        Self {
            bytes,
            extended: edid.revision() >= 4,
        }
    }

    #[inline]
    fn limit(self, value: u8, offset_bit: u32) -> u16 {
        let raised = self.extended && bit(self.bytes[4], offset_bit);
        u16::from(value).wrapping_add(if raised { 255 } else { 0 })
    }

    /// The lowest and highest refresh rate.
    #[inline]
    pub(super) fn hertz(self) -> [u16; 2] {
        [self.limit(self.bytes[5], 0), self.limit(self.bytes[6], 1)]
    }

    /// The lowest and highest line rate.
    #[inline]
    pub(super) fn line_khz(self) -> [u16; 2] {
        [self.limit(self.bytes[7], 2), self.limit(self.bytes[8], 3)]
    }

    /// The highest pixel clock as the descriptor has it; 0 if it has none.
    #[inline]
    pub(super) fn stated_clock(self) -> KiloHertz {
        let coarse = u32::from(self.bytes[9]).wrapping_mul(10_000);
        let excess = u32::from(self.bytes[12] >> 2).wrapping_mul(250);
        KiloHertz(match self.bytes[9] {
            255 => 0,
            _ if self.has_cvt_fields() => coarse.saturating_sub(excess),
            _ => coarse,
        })
    }

    /// The highest pixel clock that counts as within the limit.
    #[inline]
    pub(super) fn max_clock(self) -> Option<KiloHertz> {
        // Without the fields for CVT, the clock is rounded to 10 MHz, and not always upward.
        let margin = if self.has_cvt_fields() { 0 } else { 5001 };
        let KiloHertz(khz) = self.stated_clock();
        (khz != 0).then_some(KiloHertz(khz.wrapping_add(margin)))
    }

    #[inline]
    pub(super) fn max_width(self) -> Option<u16> {
        (self.has_cvt_fields() && self.bytes[13] != 0)
            .then(|| join(self.bytes[12] & 3, self.bytes[13]) << 3)
    }

    #[inline]
    pub(super) fn formula(self) -> Option<Formula> {
        match self.bytes[10] {
            0 => Some(Formula::Gtf),
            2 => Some(Formula::SecondaryGtf),
            4 => Some(Formula::Cvt),
            _ => None,
        }
    }

    /// Whether the descriptor gives limits and no formula, as for variable refresh.
    #[inline]
    pub(super) fn is_bare(self) -> bool {
        self.bytes[10] == 1
    }

    #[inline]
    pub(super) fn has_cvt_fields(self) -> bool {
        self.extended && self.formula() == Some(Formula::Cvt)
    }

    #[inline]
    pub(super) fn allows_reduced_blanking(self) -> bool {
        self.has_cvt_fields() && bit(self.bytes[15], 4)
    }

    /// For [`Formula::SecondaryGtf`], the line rate in kilohertz above which the curve applies.
    #[inline]
    pub(super) fn break_khz(self) -> u32 {
        u32::from(self.bytes[12]) << 1
    }

    /// For [`Formula::SecondaryGtf`], the curve.
    #[inline]
    pub(super) fn curve(self) -> Curve {
        let [.., c2, m_low, m_high, k, j2] = *self.bytes;
        Curve {
            m: join(m_high, m_low),
            c2,
            k,
            j2,
        }
    }
}
