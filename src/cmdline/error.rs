// SPDX-License-Identifier: GPL-2.0

//! Why a `video=` option was not understood.

use crate::mode::KiloHertz;
use core::fmt;

/// The first place at which a string breaks the grammar.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Error {
    /// In bytes from the start of the string; its length if something is missing at the end.
    pub position: usize,
    /// What would have been right there.
    pub expected: Expected,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at offset {}: expected {}", self.position, self.expected)
    }
}

impl core::error::Error for Error {}

fn suggest_clock(clock: KiloHertz, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str("a pixel clock in MHz, not kHz or Hz; write ")?;
    clock.write_megahertz(f)
}

/// Declares the enum. A variant's text is also its documentation.
macro_rules! expected {
    ($($variant:ident => $text:literal,)*) => {
        /// What the grammar allows at some place.
        #[derive(Clone, Copy, Debug, Eq, PartialEq)]
        #[non_exhaustive]
        pub enum Expected {
            $(#[doc = $text] $variant,)*
            /// A pixel clock in MHz. The one given seems to be this, in kHz or Hz.
            Megahertz(KiloHertz),
        }

        impl fmt::Display for Expected {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$variant => $text,)*
                    Self::Megahertz(clock) => return suggest_clock(*clock, f),
                })
            }
        }
    };
}

expected! {
    Start => "a size such as 1024x768, NTSC, NTSC-J, PAL, PAL-M, e, d, D or option=value",
    Times => "'x' and a height",
    Number => "a number",
    SmallerNumber => "a number up to 65535",
    AfterSize => "M, R, -bpp, @rate, a flag (i, m, e, d, D) or ','",
    Flag => "a flag (i, m, e, d, D) or ','",
    FlagsLast => "-bpp and @rate before the flags i, m, e, d and D",
    OneForce => "only one of e, d and D",
    NoRate => "no rate for a named mode",
    Option => "rotate, reflect_x, reflect_y, margin_left, margin_right, margin_top, \
        margin_bottom, panel_orientation or tv_mode",
    Value => "'=' and a value",
    Comma => "',' or the end",
    ValueLast => "reflect_x and reflect_y after the options that have a value",
    Angle => "0, 90, 180 or 270",
    OneAngle => "only one angle",
    ModeToRotate => "a mode to rotate or reflect (panel_orientation needs none)",
    PanelOrientation => "normal, upside_down, left_side_up or right_side_up",
    TvNorm => "NTSC, NTSC-443, NTSC-J, PAL, PAL-M, PAL-N, SECAM or Mono",
    BlankingVersion => "2 or 3",
    SizeForBlanking => "a size without i or m before rb",
    SizeForStandard => "a size without m or rb for standard",
    OneMode => "only one mode",
    Clock => "a pixel clock in MHz, such as 50.25",
    Timing => "'_' and the next of the modeline's eight timings",
    TimingOrder => "timings in the order 0 < display <= sync start <= sync end <= total",
    ModelineFlag => "+hsync, -hsync, +vsync, -vsync, csync, +csync, -csync, interlace, \
        doublescan, e, d or D",
    OnePolarity => "only one polarity for each sync",
    Quote => "a closing '\"'",
}
