// SPDX-License-Identifier: GPL-2.0

//! What the timing tables share: the notation of a row, and indexes built by the compiler.

use crate::mode::{Axis, KiloHertz, Mode, ModeFlags, ModeType};

// Horizontal and vertical sync polarity; `I` is interlaced, and `X2` sends each pixel twice.
pub(crate) const PP: ModeFlags = ModeFlags::PHSYNC.with(ModeFlags::PVSYNC);
pub(crate) const PN: ModeFlags = ModeFlags::PHSYNC.with(ModeFlags::NVSYNC);
pub(crate) const NP: ModeFlags = ModeFlags::NHSYNC.with(ModeFlags::PVSYNC);
pub(crate) const NN: ModeFlags = ModeFlags::NHSYNC.with(ModeFlags::NVSYNC);
pub(super) const PP_I: ModeFlags = PP.with(ModeFlags::INTERLACE);
pub(super) const PN_I: ModeFlags = PN.with(ModeFlags::INTERLACE);
pub(super) const NN_I: ModeFlags = NN.with(ModeFlags::INTERLACE);
pub(super) const NN_X2: ModeFlags = NN.with(ModeFlags::DBLCLK);
pub(super) const NN_I_X2: ModeFlags = NN_I.with(ModeFlags::DBLCLK);

/// A row of a table. Each axis is its active part, front porch, sync width and back porch.
pub(crate) const fn timing(khz: u32, h: [u16; 4], v: [u16; 4], flags: ModeFlags) -> Mode {
    const fn axis([active, front, sync, back]: [u16; 4]) -> Axis {
        let start = active.wrapping_add(front);
        let end = start.wrapping_add(sync);
        Axis::new(active, start, end, end.wrapping_add(back))
    }

    let mut mode = Mode::new(KiloHertz(khz), axis(h), axis(v), flags);
    mode.kind = ModeType::DRIVER;
    mode
}

/// The field rate of a row, rounded to hertz.
#[expect(clippy::arithmetic_side_effects, reason = "runs at compile time")]
pub(super) const fn refresh(mode: &Mode) -> u32 {
    let pixels = mode.h.total as u64 * mode.v.total as u64;
    let fields = 1 + mode.is_interlaced() as u64;
    ((mode.clock.0 as u64 * 1000 * fields + pixels / 2) / pixels) as u32
}

/// Builds an array in a constant, where `array::from_fn` cannot be called.
macro_rules! const_array {
    (|$index:ident| $element:expr; $len:expr) => {{
        let $index = 0;
        let mut array = [$element; $len];
        let mut $index = 1;
        while $index < $len {
            array[$index] = $element;
            $index += 1;
        }
        array
    }};
}
pub(crate) use const_array;

/// A visible size and a refresh rate in one word, as a standard timing states them.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct Format(pub(crate) u32);

impl Format {
    /// Packs the numbers, unless they exceed those of every DMT mode and EDID standard timing.
    #[inline]
    pub(crate) const fn new(width: u16, height: u16, hertz: u32) -> Option<Self> {
        if width < 1 << 13 && height < 1 << 12 && hertz < 1 << 7 {
            Some(Self((width as u32) << 19 | (height as u32) << 7 | hertz))
        } else {
            None
        }
    }

    #[inline]
    pub(crate) fn of(mode: &Mode) -> Option<Self> {
        Self::new(mode.h.display, mode.v.display, mode.vrefresh())
    }

    #[inline]
    pub(crate) const fn width(self) -> u16 {
        (self.0 >> 19) as u16
    }

    #[inline]
    pub(crate) const fn height(self) -> u16 {
        (self.0 >> 7) as u16 & 0xfff
    }

    #[inline]
    pub(crate) const fn hertz(self) -> u32 {
        self.0 & 0x7f
    }
}

/// Fibonacci hashing, to one byte.
#[inline]
const fn hash(key: u32) -> u8 {
    (key.wrapping_mul(0x9e37_79b1) >> 24) as u8
}

/// A hash index over a table of fewer than 255 rows.
pub(crate) struct Index<const ROWS: usize> {
    /// The first row for each hash. Here and in `next`, a number past the table ends the chain.
    first: [u8; 256],
    next: [u8; ROWS],
}

impl<const ROWS: usize> Index<ROWS> {
    #[expect(
        clippy::arithmetic_side_effects,
        clippy::indexing_slicing,
        reason = "runs at compile time"
    )]
    pub(crate) const fn new(keys: [u32; ROWS]) -> Self {
        let mut first = [u8::MAX; 256];
        let mut next = [u8::MAX; ROWS];
        let mut row = ROWS;
        while row > 0 {
            row -= 1;
            let bucket = hash(keys[row]) as usize;
            next[row] = first[bucket];
            first[bucket] = row as u8;
        }
        Self { first, next }
    }

    /// In table order, the rows that have `key`, and perhaps a few others.
    #[inline]
    pub(crate) fn rows(&self, key: u32) -> impl Iterator<Item = usize> + '_ {
        let first = self.first.get(usize::from(hash(key)));
        let mut at = first.copied().unwrap_or(u8::MAX);
        core::iter::from_fn(move || {
            let row = usize::from(at);
            at = *self.next.get(row)?;
            Some(row)
        })
    }
}
