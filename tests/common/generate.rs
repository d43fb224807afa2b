// SPDX-License-Identifier: GPL-2.0

//! Seeded inputs for the `video=` parser and the timing formulas.
//!
//! The host tests and the comparison with the C code in the kernel both include this file, so it
//! depends on `core` alone.

// No test uses every generator.
#![allow(dead_code)]

use core::ffi::CStr;
use core::fmt::{self, Write};

/// A string that ends in NUL. What does not fit is dropped.
#[derive(Clone, Copy)]
pub(crate) struct Text {
    bytes: [u8; Self::CAPACITY + 1],
    len: usize,
}

impl Text {
    const CAPACITY: usize = 159;

    fn new() -> Self {
        Self {
            bytes: [0; Self::CAPACITY + 1],
            len: 0,
        }
    }

    /// The string without its NUL.
    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    /// The string with its NUL.
    pub(crate) fn as_c_str(&self) -> &CStr {
        CStr::from_bytes_until_nul(&self.bytes).unwrap_or_default()
    }

    fn insert(&mut self, at: usize, byte: u8) {
        if self.len < Self::CAPACITY {
            self.bytes.copy_within(at..self.len, at + 1);
            self.bytes[at] = byte;
            self.len += 1;
        }
    }

    fn remove(&mut self, at: usize) {
        if at < self.len {
            self.bytes.copy_within(at + 1..=self.len, at);
            self.len -= 1;
        }
    }

    fn push(&mut self, text: &str) {
        text.bytes().for_each(|byte| self.insert(self.len, byte));
    }

    fn push_number(&mut self, number: impl fmt::Display) {
        // `write_str` cannot fail.
        let _ = write!(self, "{number}");
    }
}

impl Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text);
        Ok(())
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.as_bytes().escape_ascii())
    }
}

/// The arguments of `drm_cvt_mode()`. Cast the numbers to `int` for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CvtInput {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) hz: u32,
    pub(crate) reduced: bool,
    pub(crate) interlaced: bool,
    pub(crate) margins: bool,
}

/// The arguments of `drm_gtf_mode_complex()`. Half have the default curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GtfInput {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) hz: u32,
    pub(crate) interlaced: bool,
    pub(crate) margins: bool,
    pub(crate) m: u16,
    pub(crate) c2: u8,
    pub(crate) k: u8,
    pub(crate) j2: u8,
}

/// The arguments of `drm_analog_tv_mode()`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TvInput {
    /// A valid `enum drm_connector_tv_mode`.
    pub(crate) norm: u32,
    pub(crate) clock_hz: u64,
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) interlaced: bool,
}

const SIZES: [(u32, u32); 12] = [
    (320, 240),
    (640, 480),
    (720, 576),
    (800, 600),
    (1024, 600),
    (1280, 768),
    (1280, 1024),
    (1366, 768),
    (1366, 1536),
    (1920, 1080),
    (2560, 1600),
    (3840, 2160),
];
const RATIOS: [(u32, u32); 5] = [(4, 3), (16, 9), (16, 10), (5, 4), (15, 9)];
const RATES: [u32; 8] = [24, 30, 50, 60, 60, 75, 85, 144];
const NORMS: [&str; 8] = [
    "NTSC", "NTSC-J", "PAL", "PAL-M", "NTSC-443", "PAL-N", "SECAM", "Mono",
];
const MARGINS: [&str; 4] = ["margin_left", "margin_right", "margin_top", "margin_bottom"];
const SIDES: [&str; 4] = ["normal", "upside_down", "left_side_up", "right_side_up"];
/// Numbers that `simple_strtol()` reads in its own way, or not at all.
const ODD_NUMBERS: [&str; 12] = [
    "",
    "-",
    "-0",
    "-5",
    "+1",
    "090",
    "0x10",
    "4294967386",
    "-4294967206",
    "18446744073709551615",
    "18446744073709551706",
    "99999999999999999999999",
];

/// A source of inputs. The same seed gives the same ones on every machine.
pub(crate) struct Generator(u64);

impl Generator {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// SplitMix64.
    fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z ^ z >> 31) as u32
    }

    /// A number from 0 to `limit - 1`.
    pub(crate) fn below(&mut self, limit: u32) -> u32 {
        // This also runs in the kernel, where objtool does not know that the panic of `%` never
        // returns. It does know that of `expect()`.
        self.next().checked_rem(limit).expect("the limit is 0")
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.below(count) == 0
    }

    fn choose<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u32) as usize]
    }

    /// A number of any magnitude, often one next to a power of two.
    fn absurd(&mut self) -> u32 {
        match self.below(4) {
            0 => self.below(4),
            1 => self.below(2000).wrapping_neg(),
            2 => (1u32 << self.below(32))
                .wrapping_add(self.below(17))
                .wrapping_sub(8),
            _ => self.next() >> self.below(32),
        }
    }

    fn size(&mut self) -> (u32, u32) {
        match self.below(10) {
            0..=2 => self.choose(&SIZES),
            3..=4 => {
                let (across, down) = self.choose(&RATIOS);
                let unit = match self.one_in(8) {
                    true => self.absurd(),
                    false => self.below(500),
                };
                (across.wrapping_mul(unit), down.wrapping_mul(unit))
            }
            5..=6 => (self.below(8200), self.below(4400)),
            7 => (self.absurd(), self.below(4400)),
            8 => (self.below(8200), self.absurd()),
            _ => (self.absurd(), self.absurd()),
        }
    }

    fn rate(&mut self) -> u32 {
        match self.below(10) {
            0..=4 => self.choose(&RATES),
            5..=7 => self.below(250),
            // Near 2 kHz the retraces take the whole second.
            8 => self.below(2300),
            _ => self.absurd(),
        }
    }

    pub(crate) fn cvt(&mut self) -> CvtInput {
        let (width, height) = self.size();
        CvtInput {
            width,
            height,
            hz: self.rate(),
            reduced: self.one_in(2),
            interlaced: self.one_in(3),
            margins: self.one_in(3),
        }
    }

    pub(crate) fn gtf(&mut self) -> GtfInput {
        let (width, height) = self.size();
        let (mut m, mut c2, mut k, mut j2) = (600, 80, 128, 40);
        if self.one_in(2) {
            let mut vary = |usual| if self.one_in(3) { usual } else { self.absurd() };
            (m, c2, k, j2) = (vary(m), vary(c2), vary(k), vary(j2));
        }
        GtfInput {
            width,
            height,
            hz: self.rate(),
            interlaced: self.one_in(3),
            margins: self.one_in(3),
            m: m as u16,
            c2: c2 as u8,
            k: k as u8,
            j2: j2 as u8,
        }
    }

    pub(crate) fn tv(&mut self) -> TvInput {
        let clock_hz = match self.below(8) {
            0..=1 => 13_500_000,
            2 => u64::from(self.absurd()) << self.below(3),
            _ => u64::from(1_000_000 + self.below(60_000_000)),
        };
        // A line shows its picture for about 52.3 us.
        let fitting = (clock_hz * 523 / 10_000_000) as u32;
        TvInput {
            norm: self.below(8),
            clock_hz,
            width: match self.one_in(10) {
                true => self.absurd(),
                false => (fitting + self.below(40)).wrapping_sub(16),
            },
            height: match self.below(4) {
                0 => self.absurd(),
                1 => self.below(700),
                _ => self.choose(&[240, 288, 480, 576]),
            },
            interlaced: self.one_in(2),
        }
    }

    /// A `DRM_MODE_CONNECTOR_*` type, often one for which `D` has a meaning of its own.
    pub(crate) fn connector_type(&mut self) -> u32 {
        match self.one_in(3) {
            true => self.choose(&[2, 12]),
            false => self.below(21),
        }
    }

    /// What follows `video=` and the connector's name. The C parser accepts about half of them.
    pub(crate) fn video(&mut self) -> Text {
        let mut text = Text::new();
        match self.below(16) {
            0 => text.push(self.choose(&["e", "d", "D", "i", "m", "de", ""])),
            1..=2 => self.option(&mut text),
            3..=4 => {
                let names = if self.one_in(4) { 8 } else { 4 };
                text.push(self.choose(&NORMS[..names]));
                self.suffixes(&mut text, 8);
            }
            5 => self.modeline(&mut text),
            _ => self.resolution(&mut text),
        }
        while self.below(5) < 2 {
            text.push(",");
            self.option(&mut text);
        }
        while self.one_in(4) {
            self.damage(&mut text);
        }
        text
    }

    fn number(&mut self, text: &mut Text, usual: u32) {
        match self.one_in(16) {
            true => text.push(self.choose(&ODD_NUMBERS)),
            false => text.push_number(usual),
        }
    }

    fn resolution(&mut self, text: &mut Text) {
        let (width, height) = self.size();
        self.number(text, width);
        text.push(if self.one_in(30) { "X" } else { "x" });
        self.number(text, height);
        text.push(self.choose(&["", "", "", "", "M", "M", "MR", "MR", "R", "RM", "iM"]));
        self.suffixes(text, 2);
    }

    fn suffixes(&mut self, text: &mut Text, rate_one_in: u32) {
        if self.one_in(3) {
            text.push("-");
            let bpp = self.choose(&[8, 16, 24, 32]);
            self.number(text, bpp);
        }
        if self.one_in(rate_one_in) {
            text.push("@");
            let hz = self.rate();
            self.number(text, hz);
            if self.one_in(8) {
                text.push(self.choose(&[".94", ".976", ".0", ".", "Hz", ".5Hz", "-24"]));
            }
        }
        while self.one_in(3) {
            text.push(self.choose(&["i", "i", "m", "m", "e", "d", "D"]));
        }
    }

    fn modeline(&mut self, text: &mut Text) {
        let gap = self.choose(&["_", " "]);
        text.push("modeline=");
        text.push(self.choose(&["6.4", "50.25", "148.352", "594", "0"]));
        for _ in 0..2 {
            let mut position = 0;
            for limit in [2000, 100, 100, 200] {
                position += self.below(limit);
                text.push(gap);
                text.push_number(position);
            }
        }
        while self.one_in(2) {
            text.push(gap);
            text.push(self.choose(&["+hsync", "-hsync", "-vsync", "interlace", "doublescan", "e"]));
        }
    }

    /// Appends `word`, now and then abbreviated.
    fn word(&mut self, text: &mut Text, word: &str) {
        match self.one_in(8) {
            true => text.push(&word[..self.below(word.len() as u32) as usize]),
            false => text.push(word),
        }
    }

    fn option(&mut self, text: &mut Text) {
        match self.below(12) {
            0..=1 => {
                self.word(text, "rotate");
                text.push("=");
                let angle = self.choose(&[0, 90, 90, 180, 180, 270, 270, 45]);
                self.number(text, angle);
            }
            2..=3 => {
                let name = self.choose(&["reflect_x", "reflect_y"]);
                self.word(text, name);
            }
            4..=6 => {
                let (name, pixels) = (self.choose(&MARGINS), self.below(100));
                self.word(text, name);
                text.push("=");
                self.number(text, pixels);
            }
            7..=8 => {
                let side = self.choose(&SIDES);
                self.word(text, "panel_orientation");
                text.push("=");
                self.word(text, side);
            }
            9..=10 => {
                let norm = self.choose(&NORMS);
                self.word(text, "tv_mode");
                text.push("=");
                self.word(text, norm);
            }
            _ => text.push(self.choose(&["rb=2", "rb=3", "e", "", "m=-5", "=-0", "re=1", "x=1"])),
        }
    }

    fn damage(&mut self, text: &mut Text) {
        let at = self.below(text.len as u32 + 1) as usize;
        let byte = match self.one_in(8) {
            true => 1 + self.below(255) as u8,
            false => self.choose(b"--,,==@@xMRimeDd019._ \":"),
        };
        match self.below(8) {
            0 => (at..text.len).for_each(|_| text.remove(at)),
            1..=2 => text.remove(at),
            3 => {
                text.remove(at);
                text.insert(at, byte);
            }
            _ => text.insert(at, byte),
        }
    }
}
