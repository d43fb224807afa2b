// SPDX-License-Identifier: GPL-2.0

//! The changes to the C code, up to Linux 7.3.11, that alter what a probe finds.
//!
//! Strict mode gives 7.3.11's results on every kernel. Where the running kernel lacks one of these,
//! a monitor that the change concerns may differ in the fields that it concerns, and in no other.

use crate::{
    compare::c_has_positive_1080p,
    edid::{Builder, Timing},
};
use drm_probe::mode::{Mode, ModeType};
use drm_probe_rs::bindings::drm_connector;

pub(crate) struct Change {
    pub(crate) name: &'static str,
    /// Makes a monitor that shows the change.
    pub(crate) example: fn(&mut Builder),
    /// Whether the C code that probed the example has it. Stable kernels may have it backported.
    pub(crate) shows_in: fn(&drm_connector, &[Mode]) -> bool,
    pub(crate) concerns: fn(&[u8]) -> bool,
    pub(crate) fields: &'static [&'static str],
}

const DISPLAYID: u8 = 0x70;
const TILE_TAGS: [u8; 2] = [0x12, 0x28];
const TILE_LEN: usize = 22;
const TYPE_VII: u8 = 0x22;

pub(crate) const CHANGES: [Change; 4] = [
    Change {
        name: "Linux 6.19.14 limits Sharp's LQ116M1JW10 to 6 bits per component",
        example: |edid| _ = edid.model(b"SHP", 0x154c),
        shows_in: |connector, _| connector.display_info.bpc == 6,
        concerns: |rom| rom.get(8..12) == Some(&[0x4d, 0x10, 0x4c, 0x15]),
        fields: &["drm_display_info.bpc", "drm_display_info.quirks"],
    },
    Change {
        name: "Linux 7.1.13 ignores a tiled display block that is too short",
        example: |edid| {
            edid.displayid(0x12, 0)
                .displayid_block(TILE_TAGS[0], 0, &[1; TILE_LEN - 1]);
        },
        shows_in: |connector, _| !connector.has_tile,
        concerns: |rom| {
            has_block(rom, |tag, _, data| {
                TILE_TAGS.contains(&tag) && data.len() < TILE_LEN
            })
        },
        fields: &[
            "TILE blob",
            "has_tile",
            "num_h_tile",
            "num_v_tile",
            "tile_group",
            "tile_h_loc",
            "tile_h_size",
            "tile_is_single_monitor",
            "tile_v_loc",
            "tile_v_size",
        ],
    },
    Change {
        name: "Linux 7.3.11 gives DMT's 1080p60 positive sync pulses",
        example: |_| (),
        // SAFETY: A connector's device is valid.
        shows_in: |connector, _| unsafe { c_has_positive_1080p(connector.dev) },
        concerns: |_| true,
        // It is then CTA-861's timing too, and so gets a twin at 59.94 Hz.
        fields: &["1080p60", "returned count with 1080p60"],
    },
    Change {
        name: "Linux 7.3.11 prefers no timing of DisplayID's type VII from revision 2",
        example: |edid| {
            _ = edid.displayid(0x20, 0).displayid_block(
                TYPE_VII,
                2,
                &Timing::PANEL.displayid(1, true),
            )
        },
        shows_in: |_, modes| {
            let is_plain = |it: &Mode| !it.kind.contains(ModeType::PREFERRED);
            modes
                .iter()
                .any(|it| it.clock.0 == Timing::PANEL.khz && is_plain(it))
        },
        concerns: |rom| {
            has_block(rom, |tag, revision, data| {
                let is_flagged = |timing: &[u8]| timing[3] & 0x80 != 0;
                tag == TYPE_VII && revision & 7 >= 2 && data.chunks_exact(20).any(is_flagged)
            })
        },
        // The preferred modes come first, so the whole list moves.
        fields: &["modes"],
    },
];

/// Whether `wanted` holds for the tag, the revision and the payload of any DisplayID data block.
fn has_block(rom: &[u8], wanted: fn(u8, u8, &[u8]) -> bool) -> bool {
    rom.chunks_exact(128).skip(1).any(|block| {
        let mut data = match block {
            [DISPLAYID, _, len, _, _, rest @ ..] => {
                rest.get(..usize::from(*len)).unwrap_or_default()
            }
            _ => &[],
        };
        while let [tag, revision, len, rest @ ..] = data {
            let Some((payload, rest)) = rest.split_at_checked(usize::from(*len)) else {
                break;
            };
            if wanted(*tag, *revision, payload) {
                return true;
            }
            data = rest;
        }
        false
    })
}
