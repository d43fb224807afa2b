// SPDX-License-Identifier: GPL-2.0

//! Analog television: the norms, and modes that fit their lines (ITU-R BT.470, BT.601, BT.1700).

use crate::mode::{Axis, KiloHertz, Mode, ModeFlags, ModeType};
use core::{fmt, num::NonZero};

/// The sampling rate of BT.601.
pub const BT601_HZ: u64 = 13_500_000;

/// 720x480 interlaced, the usual mode of the 525-line norms.
pub const NTSC_480I: Mode = analog_mode(
    KiloHertz(13_500),
    Axis::new(720, 736, 800, 858),
    Axis::new(480, 486, 492, 525),
    true,
);

/// 720x576 interlaced, the usual mode of the 625-line norms.
pub const PAL_576I: Mode = analog_mode(
    KiloHertz(13_500),
    Axis::new(720, 732, 796, 864),
    Axis::new(576, 581, 587, 625),
    true,
);

/// A TV norm. The numbers are those of `enum drm_connector_tv_mode`.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[repr(u8)]
pub enum Norm {
    /// System M with NTSC colour.
    Ntsc = 0,
    /// NTSC with a 4.43 MHz colour carrier.
    Ntsc443 = 1,
    /// NTSC with Japan's black level.
    NtscJ = 2,
    /// System B with PAL colour.
    Pal = 3,
    /// System M with PAL colour.
    PalM = 4,
    /// System N with PAL colour.
    PalN = 5,
    /// System B with SECAM colour.
    Secam = 6,
    /// No colour.
    Monochrome = 7,
}

// `gendwarfksyms` has no checksum for a method of a plain enum, so none may need an export.
impl Norm {
    /// Every norm, in the order of the numbers.
    pub const ALL: [Self; 8] = [
        Self::Ntsc,
        Self::Ntsc443,
        Self::NtscJ,
        Self::Pal,
        Self::PalM,
        Self::PalN,
        Self::Secam,
        Self::Monochrome,
    ];

    /// The norm with this number.
    #[inline]
    pub fn from_number(number: u32) -> Option<Self> {
        Self::ALL.get(number as usize).copied()
    }

    /// The norm with exactly this name.
    #[inline]
    pub fn from_name(name: &[u8]) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|norm| norm.name().as_bytes() == name)
    }

    /// The name in the "TV mode" property and in `tv_mode=`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Ntsc => "NTSC",
            Self::Ntsc443 => "NTSC-443",
            Self::NtscJ => "NTSC-J",
            Self::Pal => "PAL",
            Self::PalM => "PAL-M",
            Self::PalN => "PAL-N",
            Self::Secam => "SECAM",
            Self::Monochrome => "Mono",
        }
    }

    /// Whether a frame has 525 lines rather than 625. Monochrome can be either; DRM takes 625.
    #[inline]
    pub const fn has_525_lines(self) -> bool {
        matches!(self, Self::Ntsc | Self::Ntsc443 | Self::NtscJ | Self::PalM)
    }

    /// [`NTSC_480I`] or [`PAL_576I`], whichever has this norm's lines.
    #[inline]
    pub const fn usual_mode(self) -> Mode {
        match self.has_525_lines() {
            true => NTSC_480I,
            false => PAL_576I,
        }
    }

    /// A mode that puts a picture of this size into the norm's lines.
    ///
    /// As in DRM the height is not checked: too great a one gives a mode that fails validation.
    #[inline]
    pub fn mode(
        self,
        clock_hz: u64,
        width: u32,
        height: u32,
        interlaced: bool,
    ) -> Result<Mode, Error> {
        let system = match self.has_525_lines() {
            true => &LINES_525,
            false => &LINES_625,
        };
        let h = system.line(clock_hz, width)?;
        let v = system.frame(height, interlaced);
        let clock = KiloHertz((clock_hz / 1000) as u32);
        Ok(analog_mode(clock, h, v, interlaced))
    }
}

impl fmt::Display for Norm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A part of a line.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Part {
    /// The picture.
    Active,
    /// All but the picture.
    Blanking,
    /// The sync pulse.
    Sync,
    /// Both porches together.
    Porches,
    /// From the picture to the sync pulse.
    FrontPorch,
    /// From the sync pulse to the picture.
    BackPorch,
}

/// Why no mode fits a norm.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The clock is zero or above 1 GHz.
    Clock,
    /// A part of the line would be too short or too long.
    Duration {
        /// Which part.
        part: Part,
        /// How long it would last.
        ns: u32,
        /// The least that the norm allows.
        min_ns: u32,
        /// The most that the norm allows.
        max_ns: u32,
    },
}

impl fmt::Display for Error {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Duration {
            part,
            ns,
            min_ns,
            max_ns,
        } = self
        else {
            return f.write_str("the pixel clock is zero or above 1 GHz");
        };
        f.write_str(match part {
            Part::Active => "the picture",
            Part::Blanking => "the blanking",
            Part::Sync => "the sync pulse",
            Part::Porches => "the porches",
            Part::FrontPorch => "the front porch",
            Part::BackPorch => "the back porch",
        })?;
        write!(f, " of a line would last {ns} ns, not {min_ns} to {max_ns}")
    }
}

impl core::error::Error for Error {}

const fn analog_mode(clock: KiloHertz, h: Axis, v: Axis, interlaced: bool) -> Mode {
    let sync = ModeFlags::NHSYNC.with(ModeFlags::NVSYNC);
    let flags = sync.with(ModeFlags::INTERLACE.when(interlaced));
    Mode {
        kind: ModeType::DRIVER,
        ..Mode::new(clock, h, v, flags)
    }
}

/// The shortest and the longest time allowed, in nanoseconds.
#[derive(Clone, Copy)]
struct Limits(u16, u16);

/// The least vertical blanking, in lines.
struct Retrace {
    front_porch: u8,
    sync: u8,
    back_porch: u8,
}

/// A scanning system, which several norms share.
struct System {
    lines: u16,
    line_ns: u16,
    active: Limits,
    blanking: Limits,
    sync: Limits,
    porches: Limits,
    front_porch: Limits,
    back_porch: Limits,
    /// In pixels.
    bt601_front_porch: u8,
    progressive: Retrace,
    /// Of both fields together.
    interlaced: Retrace,
}

/// The nominal sync pulse of both systems.
const SYNC_NS: u32 = 4700;

const LINES_525: System = System {
    lines: 525,
    line_ns: 63_556,
    active: Limits(52_456, 52_856),
    blanking: Limits(10_700, 11_100),
    sync: Limits(4600, 4800),
    porches: Limits(5870, 7020),
    front_porch: Limits(1270, 2220),
    back_porch: Limits(4600, 4800),
    bt601_front_porch: 16,
    progressive: Retrace::new(3, 3, 16),
    interlaced: Retrace::new(6, 6, 33),
};

const LINES_625: System = System {
    lines: 625,
    line_ns: 64_000,
    active: Limits(51_850, 52_350),
    blanking: Limits(11_650, 12_150),
    sync: Limits(4500, 4900),
    porches: Limits(7050, 7950),
    front_porch: Limits(1550, 2050),
    back_porch: Limits(5500, 5900),
    bt601_front_porch: 12,
    progressive: Retrace::new(3, 3, 19),
    interlaced: Retrace::new(5, 6, 39),
};

impl Retrace {
    const fn new(front_porch: u8, sync: u8, back_porch: u8) -> Self {
        Self {
            front_porch,
            sync,
            back_porch,
        }
    }
}

impl System {
    fn line(&self, clock_hz: u64, width: u32) -> Result<Axis, Error> {
        let pixel_ns = 1_000_000_000u64.checked_div(clock_hz).unwrap_or(0) as u32;
        let divisor = NonZero::new(pixel_ns).ok_or(Error::Clock)?;
        let pixels_for = |ns: u32| ns.div_ceil(divisor.get());
        let total = (u64::from(self.line_ns).wrapping_mul(clock_hz) / 1_000_000_000) as u32;
        let blanking = total.wrapping_sub(width);
        let sync = pixels_for(SYNC_NS);
        let porches = blanking.wrapping_sub(sync);

        // BT.601's 720 samples reach into the analog blanking, so no limit applies to them.
        let is_bt601 = clock_hz == BT601_HZ
            && width <= 720
            && width.wrapping_mul(pixel_ns) > self.active.1.into();
        let mut front_porch = self.bt601_front_porch.into();
        if !is_bt601 {
            let least_front = pixels_for(self.front_porch.0.into());
            let least_back = pixels_for(self.back_porch.0.into());
            let spare = porches.wrapping_sub(least_front).wrapping_sub(least_back);
            front_porch = least_front.wrapping_add_signed(spare.wrapping_add(1) as i32 / 2);
            let back_porch = porches.wrapping_sub(front_porch);

            for &(part, pixels, Limits(min, max)) in &[
                (Part::Active, width, self.active),
                (Part::Blanking, blanking, self.blanking),
                (Part::Sync, sync, self.sync),
                (Part::Porches, porches, self.porches),
                (Part::FrontPorch, front_porch, self.front_porch),
                (Part::BackPorch, back_porch, self.back_porch),
            ] {
                let (ns, min_ns, max_ns) = (pixels.wrapping_mul(pixel_ns), min.into(), max.into());
                if !(min_ns..=max_ns).contains(&ns) {
                    return Err(Error::Duration {
                        part,
                        ns,
                        min_ns,
                        max_ns,
                    });
                }
            }
        }
        Ok(axis(width, front_porch, sync, total))
    }

    /// The porches share the lines that the picture and the least blanking leave over.
    fn frame(&self, height: u32, interlaced: bool) -> Axis {
        let least = match interlaced {
            true => &self.interlaced,
            false => &self.progressive,
        };
        let spare = u32::from(self.lines)
            .wrapping_sub(height)
            .wrapping_sub(least.front_porch.into())
            .wrapping_sub(least.sync.into())
            .wrapping_sub(least.back_porch.into());
        let front_porch = u32::from(least.front_porch).wrapping_add_signed(spare as i32 / 2);
        axis(height, front_porch, least.sync.into(), self.lines.into())
    }
}

fn axis(display: u32, front_porch: u32, sync: u32, total: u32) -> Axis {
    let start = display.wrapping_add(front_porch);
    let end = start.wrapping_add(sync);
    Axis::new(display as u16, start as u16, end as u16, total as u16)
}
