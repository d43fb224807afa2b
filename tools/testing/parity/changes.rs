// SPDX-License-Identifier: GPL-2.0

//! The changes to the C code, up to Linux 7.3, that alter what a probe finds.
//!
//! Strict mode gives 7.3's results on every kernel. Where the running kernel lacks one of these, a
//! monitor that the change concerns may differ in the fields that it concerns, and in no other.

use crate::edid::Builder;
use drm_probe_rs::bindings::drm_connector;

pub(crate) struct Change {
    pub(crate) name: &'static str,
    /// Makes a monitor that shows the change.
    pub(crate) example: fn(&mut Builder),
    /// Whether the C code that probed the example has it. Stable kernels may have it backported.
    pub(crate) shows_in: fn(&drm_connector) -> bool,
    pub(crate) concerns: fn(&[u8]) -> bool,
    pub(crate) fields: &'static [&'static str],
}

const DISPLAYID: u8 = 0x70;
const TILE_TAGS: [u8; 2] = [0x12, 0x28];
const TILE_LEN: usize = 22;

pub(crate) const CHANGES: [Change; 2] = [
    Change {
        name: "Linux 6.19.14 limits Sharp's LQ116M1JW10 to 6 bits per component",
        example: |edid| _ = edid.model(b"SHP", 0x154c),
        shows_in: |connector| connector.display_info.bpc == 6,
        concerns: |rom| rom.get(8..12) == Some(&[0x4d, 0x10, 0x4c, 0x15]),
        fields: &["drm_display_info.bpc", "drm_display_info.quirks"],
    },
    Change {
        name: "Linux 7.1.13 ignores a tiled display block that is too short",
        example: |edid| {
            edid.displayid(0x12, 0)
                .displayid_block(TILE_TAGS[0], 0, &[1; TILE_LEN - 1]);
        },
        shows_in: |connector| !connector.has_tile,
        concerns: |rom| rom.chunks_exact(128).skip(1).any(has_short_tile),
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
];

fn has_short_tile(block: &[u8]) -> bool {
    let mut data = match block {
        [DISPLAYID, _, len, _, _, rest @ ..] => rest.get(..usize::from(*len)).unwrap_or_default(),
        _ => &[],
    };
    while let [tag, _, len, rest @ ..] = data {
        let Some((payload, rest)) = rest.split_at_checked(usize::from(*len)) else {
            break;
        };
        if TILE_TAGS.contains(tag) && payload.len() < TILE_LEN {
            return true;
        }
        data = rest;
    }
    false
}
