// SPDX-License-Identifier: GPL-2.0

//! Extended Display Identification Data (EDID): a monitor's description of itself.
//!
//! [`read()`] fetches the bytes from a [`BlockSource`] such as [`ddc::Ddc`], and [`accept`] checks
//! bytes that came from a file. [`Edid`] is a view of either, which gives its findings as values:
//! [`Edid::display_info`], [`Edid::eld`], [`Edid::tile`] and [`Edid::add_modes`].
//!
//! What is wrong with an EDID goes to a [`Flaws`] sink, and parsing goes on.
//!
//! The standards are VESA's E-EDID 1.4, E-DDC and DisplayID 1.3 and 2.0, the Consumer Technology
//! Association's CTA-861, and HDMI 1.4 to 2.1.

// The files import in one direction only, which a test checks. These are the bytes and blocks.
mod block;
mod flaw;
mod view;

// The structure of the base block and of each kind of extension.
mod base;
mod cta;
mod descriptor;
mod displayid;
mod layout;

// Single data blocks, and the quirks.
mod audio;
mod hdmi;
mod hdmi_forum;
mod hdr;
mod quirk;
mod quirk_table;
mod tile;
mod timing_block;
mod vendor;
mod video_format;

// What is put together from all of those.
mod info;
mod limits;
mod modes;
mod preference;

// Reading an EDID.
pub mod ddc;
mod read;
mod retry;

pub use audio::{lacks_front_pair, Eld, Sad};
pub use base::{ColorFormats, PanelId, ProductId};
pub use block::{header_score, stated_len, Block, BLOCK_LEN, MAX_BLOCKS};
pub use displayid::{Mso, PanelType};
pub use flaw::{Error, Flaw, Flaws};
pub use hdmi::{DeepColor, Latency, PhysicalAddress};
pub use hdmi_forum::{DeepColor420, Dsc, Frl, HdmiForum, Scdc};
pub use hdr::{HdrMetadata, Luminance};
pub use info::{DisplayInfo, RefreshRange};
pub(crate) use limits::MAX_PLAIN_TMDS;
pub use limits::{Excess, Limits};
pub use modes::mode_name;
pub use quirk::Quirks;
pub use read::{accept, read, read_base_block, repair, validate};
pub use read::{BlockSource, Buffer, Health, Options, Unreadable};
pub use retry::{PartialReads, Patience};
pub use tile::Tile;
pub use vendor::AmdVsdb;
pub use view::{Context, Edid, Link};
