// SPDX-License-Identifier: GPL-2.0

//! The grammar of a `video=` option, up to its first comma.

use super::cursor::Cursor;
use super::{Error, Expected, Force, NamedMode, Refresh, Request, Resolution, Target};
use crate::bytes::{before, contains};
use crate::timing::cvt::Blanking;
use crate::Policy;

/// All that the parser needs to know of a connector.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum ConnectorKind {
    /// `D` means the same as `e`.
    #[default]
    Plain,
    /// DVI-I or HDMI-B, where `D` forces the digital output.
    DigitalOnRequest,
}

impl ConnectorKind {
    /// The kind of a `DRM_MODE_CONNECTOR_*` type.
    #[inline]
    pub const fn from_drm_type(connector_type: u32) -> Self {
        const DVI_I: u32 = 2;
        const HDMI_B: u32 = 12;
        match connector_type {
            DVI_I | HDMI_B => Self::DigitalOnRequest,
            _ => Self::Plain,
        }
    }

    /// The kind of the connector with this name, such as `DVI-I-1`.
    #[inline]
    pub fn from_name(name: &[u8]) -> Self {
        match name.starts_with(b"DVI-I-") || name.starts_with(b"HDMI-B-") {
            true => Self::DigitalOnRequest,
            false => Self::Plain,
        }
    }
}

/// Reads an option: what follows `video=` and the connector's name. A NUL ends it.
///
/// A string that the C parser accepts gives the same request under both policies.
pub fn parse(option: &[u8], connector: ConnectorKind, policy: Policy) -> Result<Request, Error> {
    let read = |dialect| {
        let mut parser = Parser {
            text: Cursor::new(before(0, option)),
            dialect,
            connector,
            request: Request::default(),
        };
        parser.read().map(|()| parser.request)
    };
    let extended = read(Dialect::Extended);
    match (read(Dialect::C), policy) {
        (Ok(request), _) => Ok(Request {
            overlooked: extended.err(),
            ..request
        }),
        (Err(error), Policy::Strict) => Err(error),
        (Err(_), Policy::Lenient) => extended,
    }
}

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Dialect {
    /// Exactly what the C parser accepts: signs, overflows, abbreviations and stray text too.
    C,
    /// The documented grammar and our additions to it, without those accidents.
    Extended,
}

pub(super) struct Parser<'a> {
    pub(super) text: Cursor<'a>,
    dialect: Dialect,
    connector: ConnectorKind,
    pub(super) request: Request,
}

impl Parser<'_> {
    pub(super) fn is_c(&self) -> bool {
        self.dialect == Dialect::C
    }

    pub(super) fn number(&mut self) -> Result<u32, Error> {
        match self.dialect {
            Dialect::C => self.text.c_number(),
            Dialect::Extended => self.text.number().map(u32::from),
        }
    }

    fn read(&mut self) -> Result<(), Error> {
        let head = self.text.item();
        if self.is_c() {
            self.refuse_bpp_in_options()?;
        }
        let name = mode_name(head);

        if head.first().is_some_and(u8::is_ascii_digit) {
            self.resolution()?;
        } else if let Some(named) = NamedMode::from_name(name) {
            self.text.skip(name.len());
            self.named_mode(named)?;
        } else if self.force_word(head)? {
            self.text.skip(1);
        } else {
            let is_option = contains(b'=', head) || (!self.is_c() && matches!(head, b"fit"));
            self.text.require(is_option, Expected::Start)?;
            if self.is_c() && name.len() < head.len() {
                self.text.skip(name.len());
                return Err(self.text.error(Expected::Comma));
            }
            return self.options();
        }
        match self.text.eat(b',') {
            true => self.options(),
            false => Ok(()),
        }
    }

    /// After each '-' that starts no bpp, the C parser searches as many bytes again as precede the
    /// first comma. If that finds a negative number among the options, it gives up.
    fn refuse_bpp_in_options(&self) -> Result<(), Error> {
        let reach = self.text.item().len();
        let mut scan = self.text;
        loop {
            let gap = before(b'-', scan.rest()).len();
            scan.skip(gap);
            if gap >= reach || scan.peek().is_none() {
                return Ok(());
            }
            if starts_with_bpp(scan.rest()) {
                return scan.require(scan.position() < reach, Expected::Number);
            }
            scan.skip(1);
        }
    }

    fn named_mode(&mut self, named: NamedMode) -> Result<(), Error> {
        self.request.target = Some(Target::Named(named));
        self.request.tv_norm = Some(named.norm());
        self.bpp()?;
        self.text
            .require(self.text.peek() != Some(b'@'), Expected::NoRate)?;
        // Every named mode is interlaced, with or without `i`.
        self.last_flags(&mut Resolution::default())
    }

    fn resolution(&mut self) -> Result<(), Error> {
        let mut size = Resolution {
            width: self.number()?,
            ..Resolution::default()
        };
        let times = self.text.eat(b'x') || (!self.is_c() && self.text.eat(b'X'));
        if times {
            self.refuse_negative()?;
            size.height = self.number()?;
        } else {
            let has_scan =
                !self.is_c() && matches!(self.text.peek(), Some(b'i' | b'I' | b'p' | b'P'));
            let width = tv_width(size.width).filter(|_| has_scan);
            size.height = size.width;
            size.width = width.ok_or(self.text.error(Expected::Times))?;
        }

        let mut has_flags = false;
        loop {
            if self.text.eat(b'M') {
                size.cvt = true;
            } else if self.text.eat(b'R') {
                size.blanking = Blanking::Reduced;
            } else if self.tv_scan(&mut size, times) {
                size.tv_style = true;
            } else if self.flag(&mut size)? {
                has_flags = true;
            } else {
                break;
            }
        }

        if !self.text.at_end_of_item() {
            let goes_on = self.at_rate(&size) || starts_with_bpp(self.text.rest());
            self.text.require(goes_on, Expected::AfterSize)?;
            self.text.require(!has_flags, Expected::FlagsLast)?;
            self.bpp()?;
            self.refresh(&mut size)?;
            self.last_flags(&mut size)?;
        }
        if size.tv_style {
            size = size.in_fields();
        }
        self.request.target = Some(Target::Resolution(size));
        Ok(())
    }

    /// Reads the scan of `1080i` or `1920x1080p60`. After a width and a height, an `i` with no bpp
    /// or rate behind it is the C parser's flag.
    fn tv_scan(&mut self, size: &mut Resolution, has_width: bool) -> bool {
        let is_flag = |rest: &[u8]| {
            let mut rest = before(b',', rest).iter();
            has_width && !rest.any(u8::is_ascii_digit)
        };
        size.interlaced = match self.text.rest() {
            _ if self.is_c() || size.tv_style || size.interlaced => return false,
            [b'i', rest @ ..] if is_flag(rest) => return false,
            [b'i' | b'I', ..] => true,
            [b'p' | b'P', ..] => false,
            _ => return false,
        };
        self.text.skip(1);
        true
    }

    fn at_rate(&self, size: &Resolution) -> bool {
        match self.text.peek() {
            Some(b'0'..=b'9' | b'/') => size.tv_style,
            next => next == Some(b'@'),
        }
    }

    /// The C parser takes the first negative number for the bpp, wherever it stands.
    fn refuse_negative(&self) -> Result<(), Error> {
        let is_bpp = self.request.bpp.is_none() && starts_with_bpp(self.text.rest());
        self.text.require(!is_bpp, Expected::Number)
    }

    fn bpp(&mut self) -> Result<(), Error> {
        if self.text.eat(b'-') {
            self.request.bpp = Some(self.number()?);
        }
        Ok(())
    }

    fn refresh(&mut self, size: &mut Resolution) -> Result<(), Error> {
        let item = self.text.item();
        if self.is_c() && contains(b'@', item) {
            // It does not look at what lies between the bpp and the rate.
            self.text.skip(before(b'@', item).len());
        }
        if !self.at_rate(size) {
            return Ok(());
        }
        let _ = self.text.eat(b'@') || self.text.eat(b'/');
        self.refuse_negative()?;
        let whole = self.number()?;
        size.refresh = Some(Refresh::Hertz(whole));
        if !self.is_c() {
            if self.text.peek() == Some(b'.') {
                let point = self.text.position();
                // The whole part has at most 16 bits.
                let millihertz = self.text.thousandths(whole.into())? as u32;
                size.refresh = Some(Refresh::MilliHertz(millihertz));
                size.tenths = self.text.position().wrapping_sub(point) == 2;
            }
            if let [b'H' | b'h', b'Z' | b'z', ..] = self.text.rest() {
                self.text.skip(2);
            }
        }
        Ok(())
    }

    fn last_flags(&mut self, size: &mut Resolution) -> Result<(), Error> {
        while self.flag(size)? {}
        self.text
            .require(self.text.at_end_of_item(), Expected::Flag)
    }

    /// Reads one of `imeDd`, if one is next.
    fn flag(&mut self, size: &mut Resolution) -> Result<bool, Error> {
        match self.text.peek() {
            Some(b'i') => size.interlaced = true,
            Some(b'm') => self.request.margins = true,
            Some(letter) if self.force_word(&[letter])? => {}
            _ => return Ok(false),
        }
        self.text.skip(1);
        Ok(true)
    }

    /// Records `word`, which the cursor is at, if it is one of `eDd`.
    pub(super) fn force_word(&mut self, word: &[u8]) -> Result<bool, Error> {
        let force = match (word, self.connector) {
            (b"D", ConnectorKind::DigitalOnRequest) => Force::OnDigital,
            (b"D" | b"e", _) => Force::On,
            (b"d", _) => Force::Off,
            _ => return Ok(false),
        };
        let earlier = self.request.force.replace(force);
        self.text.require(earlier.is_none(), Expected::OneForce)?;
        Ok(true)
    }
}

/// The width of the TV format that is called by these lines.
fn tv_width(lines: u32) -> Option<u32> {
    match lines {
        480 | 576 => Some(720),
        720 => Some(1280),
        1080 => Some(1920),
        2160 => Some(3840),
        _ => None,
    }
}

fn starts_with_bpp(text: &[u8]) -> bool {
    matches!(text, [b'-', b'0'..=b'9', ..])
}

/// `text` up to its bpp or its rate.
fn mode_name(text: &[u8]) -> &[u8] {
    let mut scan = Cursor::new(text);
    while scan.peek().is_some_and(|byte| byte != b'@') && !starts_with_bpp(scan.rest()) {
        scan.skip(1);
    }
    text.get(..scan.position()).unwrap_or(text)
}
