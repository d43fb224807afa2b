// SPDX-License-Identifier: GPL-2.0

//! Tiled display topology (DisplayID 1.3, section 4.14; 2.0, section 4.7).

use super::block::bit;
use super::displayid::TILE_LEN;
use super::view::Edid;

/// The part that one connector drives of a display that needs several.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Tile {
    /// The maker, product and serial number, which all tiles of one display share.
    pub group: [u8; 9],
    /// Whether all tiles are in one enclosure.
    pub single_monitor: bool,
    /// The number of tiles across.
    pub columns: u8,
    /// The number of tiles down.
    pub rows: u8,
    /// This tile's column, from 0.
    pub column: u8,
    /// This tile's row, from 0.
    pub row: u8,
    /// This tile's width in pixels.
    pub width: u16,
    /// This tile's height in lines.
    pub height: u16,
}

impl Tile {
    fn new(payload: &[u8; TILE_LEN]) -> Self {
        let [capabilities, counts, place, high, w0, w1, h0, h1, _, _, _, _, _, group @ ..] =
            *payload;
        // Each number has four bits in one byte, and two more in `high`.
        let six_bits = |low: u8, high: u8| (low & 15) | ((high & 3) << 4);
        Self {
            group,
            single_monitor: bit(capabilities, 7),
            columns: six_bits(counts >> 4, high >> 6).wrapping_add(1),
            rows: six_bits(counts, high >> 4).wrapping_add(1),
            column: six_bits(place >> 4, high >> 2),
            row: six_bits(place, high),
            width: u16::from_le_bytes([w0, w1]).wrapping_add(1),
            height: u16::from_le_bytes([h0, h1]).wrapping_add(1),
        }
    }
}

impl Edid<'_> {
    /// The tile that this EDID describes, if any.
    pub fn tile(&self) -> Option<Tile> {
        self.tile_blocks()
            .filter_map(|payload| payload.first_chunk().map(Tile::new))
            .reduce(|earlier, last| Tile {
                single_monitor: earlier.single_monitor || last.single_monitor,
                ..last
            })
    }
}
