// SPDX-License-Identifier: GPL-2.0

//! The comma-separated options of `video=`.

use super::parser::Parser;
use super::{Error, Expected, PanelOrientation, Rotation, Target};
use crate::bytes::{before, contains};
use crate::timing::cvt::Blanking;
use crate::timing::tv::Norm;

#[derive(Clone, Copy, Eq, PartialEq)]
enum Key {
    Rotate,
    ReflectX,
    ReflectY,
    MarginRight,
    MarginLeft,
    MarginTop,
    MarginBottom,
    PanelOrientation,
    TvMode,
    Modeline,
    ReducedBlanking,
    Standard,
    Fit,
}

impl Key {
    fn is_addition(self) -> bool {
        matches!(
            self,
            Self::Modeline | Self::ReducedBlanking | Self::Standard | Self::Fit
        )
    }
}

/// An abbreviation means the first that it fits, so the order is the C parser's.
const KEYS: [(&str, Key); 13] = [
    ("rotate", Key::Rotate),
    ("reflect_x", Key::ReflectX),
    ("reflect_y", Key::ReflectY),
    ("margin_right", Key::MarginRight),
    ("margin_left", Key::MarginLeft),
    ("margin_top", Key::MarginTop),
    ("margin_bottom", Key::MarginBottom),
    ("panel_orientation", Key::PanelOrientation),
    ("tv_mode", Key::TvMode),
    ("modeline", Key::Modeline),
    ("rb", Key::ReducedBlanking),
    ("standard", Key::Standard),
    ("fit", Key::Fit),
];

impl Parser<'_> {
    /// Reads options up to the end of the string.
    pub(super) fn options(&mut self) -> Result<(), Error> {
        let mut first_rotation = None;
        loop {
            let start = self.text;
            self.option()?;
            if self.request.rotation != Rotation::NONE {
                first_rotation.get_or_insert(start);
            }
            if self.is_c() {
                // It ignores whatever follows a number or a reflection.
                self.text.take_item();
            }
            self.text
                .require(self.text.at_end_of_item(), Expected::Comma)?;
            if !self.text.eat(b',') {
                break;
            }
        }

        if let Some(place) = first_rotation {
            place.require(self.request.target.is_some(), Expected::ModeToRotate)?;
        }
        let has_angle = self.request.rotation.intersects(Rotation::ANGLES);
        self.request.rotation |= Rotation::ROTATE_0.when(!has_angle);
        Ok(())
    }

    /// Whether `word` stands for `name`.
    fn means(&self, word: &[u8], name: &str) -> bool {
        name.as_bytes().starts_with(word) && (self.is_c() || word.len() == name.len())
    }

    fn option(&mut self) -> Result<(), Error> {
        let start = self.text;
        let item = start.item();
        if !self.is_c() && self.force_word(item)? {
            self.text.skip(1);
            return Ok(());
        }

        let word = before(b'=', item);
        let key = KEYS
            .iter()
            .find(|(name, _)| self.means(word, name))
            .map(|&(_, key)| key)
            .filter(|key| !(self.is_c() && key.is_addition()))
            .ok_or(start.error(Expected::Option))?;
        self.text.skip(word.len());

        if !matches!(
            key,
            Key::ReflectX | Key::ReflectY | Key::Standard | Key::Fit
        ) {
            let has_value = self.text.eat(b'=');
            self.text.require(has_value, Expected::Value)?;
        } else if self.is_c() && word.len() == item.len() {
            // For the C parser a name ends at the next '=', even one beyond a comma.
            start.require(!contains(b'=', start.rest()), Expected::ValueLast)?;
        }

        let value = self.text;
        match key {
            Key::Rotate => self.angle()?,
            Key::ReflectX => self.request.rotation |= Rotation::REFLECT_X,
            Key::ReflectY => self.request.rotation |= Rotation::REFLECT_Y,
            Key::MarginRight => self.request.tv_margins.right = self.number()?,
            Key::MarginLeft => self.request.tv_margins.left = self.number()?,
            Key::MarginTop => self.request.tv_margins.top = self.number()?,
            Key::MarginBottom => self.request.tv_margins.bottom = self.number()?,
            Key::PanelOrientation => {
                let word = self.text.take_item();
                let mut sides = PanelOrientation::ALL.into_iter();
                let side = sides.find(|side| self.means(word, side.name()));
                value.require(side.is_some(), Expected::PanelOrientation)?;
                self.request.panel_orientation = side;
            }
            Key::TvMode => {
                self.request.tv_norm = Norm::from_name(self.text.take_item());
                value.require(self.request.tv_norm.is_some(), Expected::TvNorm)?;
            }
            Key::Modeline => {
                start.require(self.request.target.is_none(), Expected::OneMode)?;
                self.request.target = Some(Target::Modeline(self.modeline()?));
            }
            Key::ReducedBlanking => {
                let blanking = match self.text.take_item() {
                    b"2" => Blanking::ReducedV2,
                    b"3" => Blanking::ReducedV3,
                    _ => return Err(value.error(Expected::BlankingVersion)),
                };
                match &mut self.request.target {
                    Some(Target::Resolution(size)) if size.standard => {
                        return Err(start.error(Expected::SizeForStandard))
                    }
                    Some(Target::Resolution(size)) if !size.interlaced && !self.request.margins => {
                        size.cvt = true;
                        size.blanking = blanking;
                    }
                    _ => return Err(start.error(Expected::SizeForBlanking)),
                }
            }
            Key::Fit => self.request.fit = true,
            Key::Standard => match &mut self.request.target {
                Some(Target::Resolution(size)) if !size.has_rb() && !self.request.margins => {
                    size.standard = true;
                    *size = size.in_fields();
                }
                _ => return Err(start.error(Expected::SizeForStandard)),
            },
        }
        Ok(())
    }

    fn angle(&mut self) -> Result<(), Error> {
        let start = self.text;
        let angle = match self.number() {
            Ok(0) => Rotation::ROTATE_0,
            Ok(90) => Rotation::ROTATE_90,
            Ok(180) => Rotation::ROTATE_180,
            Ok(270) => Rotation::ROTATE_270,
            _ => return Err(start.error(Expected::Angle)),
        };
        self.request.rotation |= angle;
        let angles = self.request.rotation & Rotation::ANGLES;
        start.require(angles == angle, Expected::OneAngle)
    }
}
