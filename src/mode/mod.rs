// SPDX-License-Identifier: GPL-2.0

//! Display modes, as plain values.

mod flags;
mod name;
mod origin;
pub(crate) mod summary;

pub use flags::{Aspect, ModeFlags, ModeType};
pub use name::Name;
pub use origin::Origin;

use crate::{OutOfMemory, Policy};
use core::fmt;

/// A frequency in kilohertz.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct KiloHertz(pub u32);

impl KiloHertz {
    /// The period in whole picoseconds, or `None` for a clock of zero.
    ///
    /// DRM compares clocks by this period.
    #[inline]
    pub const fn period_ps(self) -> Option<u32> {
        1_000_000_000u32.checked_div(self.0)
    }

    /// Writes the number as it is typed in a modeline, such as `74.25`.
    pub(crate) fn write_megahertz(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0 / 1000)?;
        let (mut rest, mut point) = (self.0 % 1000, ".");
        while rest != 0 {
            write!(f, "{point}{}", rest / 100)?;
            (rest, point) = ((rest % 100).wrapping_mul(10), "");
        }
        Ok(())
    }
}

impl fmt::Display for KiloHertz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:03} MHz", self.0 / 1000, self.0 % 1000)
    }
}

/// The timing along one axis, in pixels or lines from the first visible one.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
#[repr(C)]
pub struct Axis {
    /// The visible part.
    pub display: u16,
    /// Where the sync pulse starts.
    pub sync_start: u16,
    /// Where the sync pulse ends.
    pub sync_end: u16,
    /// The visible part and all blanking.
    pub total: u16,
}

impl Axis {
    /// An axis from its four numbers, in modeline order.
    #[inline]
    pub const fn new(display: u16, sync_start: u16, sync_end: u16, total: u16) -> Self {
        Self {
            display,
            sync_start,
            sync_end,
            total,
        }
    }

    /// An axis from the lengths of its visible part, blanking, front porch and sync pulse, unless a
    /// position does not fit 16 bits.
    pub(crate) fn from_lengths([display, blanking, front, sync]: [u32; 4]) -> Option<Self> {
        let start = display.checked_add(front)?;
        let (end, total) = (start.checked_add(sync)?, display.checked_add(blanking)?);
        let axis = Self::new(display as u16, start as u16, end as u16, total as u16);
        (end.max(total) <= u16::MAX.into()).then_some(axis)
    }

    /// The axis with a visible part that is longer by `more`, and the same blanking.
    #[inline]
    pub fn padded(&self, more: u16) -> Self {
        let numbers = [self.display, self.sync_start, self.sync_end, self.total];
        let [display, start, end, total] = numbers.map(|it| it.saturating_add(more));
        Self::new(display, start, end, total)
    }

    /// Whether something is visible and the four numbers are in order.
    #[inline]
    pub const fn is_sound(&self) -> bool {
        self.display != 0
            && self.display <= self.sync_start
            && self.sync_start <= self.sync_end
            && self.sync_end <= self.total
    }
}

/// A display mode.
#[doc(alias = "drm_display_mode")]
#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
pub struct Mode {
    /// The pixel clock.
    pub clock: KiloHertz,
    /// The timing of a line.
    pub h: Axis,
    /// The timing of a frame.
    pub v: Axis,
    /// Horizontal skew, which few drivers use.
    pub hskew: u16,
    /// How often each line is scanned; 0 means once.
    pub vscan: u16,
    /// Sync polarities, scan type and stereo layout.
    pub flags: ModeFlags,
    /// The `type` of `struct drm_display_mode`.
    pub kind: ModeType,
    /// The picture aspect ratio.
    pub aspect: Aspect,
    /// The width of the picture in millimetres, or 0.
    pub width_mm: u16,
    /// The height of the picture in millimetres, or 0.
    pub height_mm: u16,
}

impl Mode {
    /// A mode with this timing and nothing else set.
    #[inline]
    pub const fn new(clock: KiloHertz, h: Axis, v: Axis, flags: ModeFlags) -> Self {
        Self {
            clock,
            h,
            v,
            hskew: 0,
            vscan: 0,
            flags,
            kind: ModeType::NONE,
            aspect: Aspect::None,
            width_mm: 0,
            height_mm: 0,
        }
    }

    /// Whether a frame is two fields.
    #[inline]
    pub const fn is_interlaced(&self) -> bool {
        self.flags.contains(ModeFlags::INTERLACE)
    }

    /// Whether each pixel is sent twice, as the clock would be too slow for HDMI otherwise.
    #[inline]
    pub const fn repeats_pixels(&self) -> bool {
        self.flags.contains(ModeFlags::DBLCLK)
    }

    /// The rate at which pixels are sent, repeated ones included.
    #[inline]
    pub const fn wire_clock(&self) -> KiloHertz {
        KiloHertz(
            self.clock
                .0
                .saturating_mul(if self.repeats_pixels() { 2 } else { 1 }),
        )
    }

    /// The mode as a modeline or a detailed timing has it, where a repeated pixel counts twice.
    pub fn on_the_wire(&self) -> Self {
        let (h, shift) = (self.h, u32::from(self.repeats_pixels()));
        Self {
            clock: self.wire_clock(),
            h: Axis::new(
                h.display << shift,
                h.sync_start << shift,
                h.sync_end << shift,
                h.total << shift,
            ),
            flags: self.flags.without(ModeFlags::DBLCLK),
            ..*self
        }
    }

    /// Whether the monitor prefers this mode.
    #[inline]
    pub const fn is_preferred(&self) -> bool {
        self.kind.contains(ModeType::PREFERRED)
    }

    /// The number of visible pixels.
    #[inline]
    pub const fn area(&self) -> u32 {
        (self.h.display as u32).wrapping_mul(self.v.display as u32)
    }

    /// The usual name of the mode.
    #[inline]
    pub fn name(&self) -> Name {
        Name::new(self.h.display, self.v.display, self.is_interlaced())
    }

    /// Fields per second, rounded; 0 if a total is zero or a term does not fit 32 bits.
    #[inline]
    pub fn vrefresh(&self) -> u32 {
        let totals = (self.h.total, self.v.total);
        vrefresh(self.clock, totals, self.flags, self.vscan).unwrap_or(0)
    }

    /// Whether both modes have the same geometry, whatever their clocks and flags.
    #[inline]
    pub fn same_geometry(&self, other: &Self) -> bool {
        self.h == other.h
            && self.v == other.v
            && self.hskew == other.hskew
            && self.vscan == other.vscan
    }

    /// Whether DRM merges both modes into one. Type and physical size do not count.
    #[doc(alias = "drm_mode_equal")]
    #[inline]
    pub fn is_duplicate_of(&self, other: &Self) -> bool {
        self.same_geometry(other)
            && self.flags == other.flags
            && self.aspect == other.aspect
            && self.clock.period_ps() == other.clock.period_ps()
    }

    /// Whether a probe merges both modes into one.
    ///
    /// Above 1 GHz, a period in picoseconds cannot always tell 120 Hz from 119.88 Hz. The lenient
    /// policy keeps both.
    #[inline(always)]
    pub(crate) fn merges_with(&self, other: &Self, policy: Policy) -> bool {
        let is_same_rate = || self.clock.0.abs_diff(other.clock.0) <= self.clock.0 / 1024;
        self.is_duplicate_of(other) && (policy == Policy::Strict || is_same_rate())
    }

    /// This mode at its rate divided by 1.001.
    pub(crate) fn at_fractional_rate(&self) -> Self {
        let khz = u64::from(self.clock.0).wrapping_mul(1000).wrapping_add(500) / 1001;
        Self {
            clock: KiloHertz(khz as u32),
            ..*self
        }
    }
}

/// Prints the numbers of the kernel's modeline format, which follow the name there.
impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.vrefresh(), self.clock.0)?;
        for a in [&self.h, &self.v] {
            write!(
                f,
                " {} {} {} {}",
                a.display, a.sync_start, a.sync_end, a.total
            )?;
        }
        write!(f, " {:#x} {:#x}", self.kind.bits(), self.flags.bits())
    }
}

// It takes the fields apart, so that a caller need not have the whole mode in memory.
#[inline(never)]
fn vrefresh(clock: KiloHertz, totals: (u16, u16), flags: ModeFlags, vscan: u16) -> Option<u32> {
    let fields = if flags.contains(ModeFlags::INTERLACE) {
        2
    } else {
        1
    };
    let scans = u32::from(vscan.max(1)) << u32::from(flags.contains(ModeFlags::DBLSCAN));
    // DRM keeps the size of a frame and the clock in signed numbers.
    let frame = i32::from(totals.0).checked_mul(totals.1.into())? as u32;
    let khz = i32::try_from(clock.0).ok()? as u32;
    let pixels = u64::from(frame.checked_mul(scans)?);
    let rate = u64::from(khz.checked_mul(fields)?).checked_mul(1000)?;
    Some(rate.checked_add(pixels / 2)?.checked_div(pixels)? as u32)
}

/// Temporary memory for a parser: see [`ModeList::with_scratch`].
pub type Scratch = [u8; 8192];

/// The modes found so far in one probe, in the order found.
///
/// In the kernel this is a connector's `probed_modes`: a linked list, where each mode is an
/// allocation, and which may hold a driver's own modes before a parser adds to it.
pub trait ModeList {
    /// Appends `mode`, under its usual name.
    fn push(&mut self, mode: &Mode, origin: Origin) -> Result<(), OutOfMemory>;

    /// The modes, oldest first.
    fn modes(&self) -> impl Iterator<Item = Mode>;

    /// Sets the type of each mode, oldest first, to what `kind` returns for it.
    fn retype(&mut self, kind: impl FnMut(&Mode) -> ModeType);

    /// Visits each mode that is in the list now, and appends the variants that `variants` makes
    /// of it. Returns how many were appended; a variant that cannot be allocated is left out.
    fn extend_with_variants<I>(
        &mut self,
        origin: Origin,
        variants: impl FnMut(&Mode) -> I,
    ) -> usize
    where
        I: IntoIterator<Item = Mode>;

    /// Calls `work` with zeroed memory, or not at all if there is none. Few EDIDs need it.
    ///
    /// By default the memory is on the stack, so a list in the kernel must allocate it instead.
    fn with_scratch(work: impl FnOnce(&mut Scratch)) {
        work(&mut [0; size_of::<Scratch>()]);
    }
}
