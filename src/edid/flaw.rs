// SPDX-License-Identifier: GPL-2.0

//! What can be wrong with an EDID.

use core::fmt;

/// Where flaws are reported to.
pub type Flaws<'a> = &'a mut dyn FnMut(Flaw);

/// Why there is no EDID.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages below explain the fields")]
pub enum Error {
    /// A block could not be read. For block 0, there may be no monitor.
    Unreadable { block: u8 },
    /// The base block is all zeros.
    Blank,
    /// The base block does not start as an EDID does.
    Header { right_bytes: u8 },
    /// A block fails its checksum.
    Checksum { block: u8, found: u8, expected: u8 },
    /// The base block is not of version 1.
    Version { found: u8 },
    /// A file is not as long as the EDID in it declares.
    Length { found: usize, expected: usize },
    /// The buffer could not grow.
    OutOfMemory,
    /// The base block is all ones, as on a bus where nothing pulls the data line down.
    Undriven,
}

impl From<crate::OutOfMemory> for Error {
    fn from(_: crate::OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable { block } => write!(f, "block {block} cannot be read"),
            Self::Blank => f.write_str("the base block is all zeros"),
            Self::Header { right_bytes } => {
                write!(f, "only {right_bytes} of the 8 header bytes are right")
            }
            Self::Checksum {
                block,
                found,
                expected,
            } => write!(
                f,
                "block {block} has checksum {found:#04x}, but its bytes need {expected:#04x}"
            ),
            Self::Version { found } => write!(f, "the EDID is of version {found}, not 1"),
            Self::Length { found, expected } => {
                write!(f, "the EDID is {found} bytes long, but needs {expected}")
            }
            Self::OutOfMemory => f.write_str("out of memory"),
            Self::Undriven => {
                f.write_str("the base block is blank, all 0xff: nothing drove the bus")
            }
        }
    }
}

impl core::error::Error for Error {}

const CHECK_THE_CABLE: &str = "try another cable, or leave out the adapter or switch";
const REPAIR: &str = "if every read gives this, mend a dump with drm-probe --repair \
                      --write-edid, and load it with drm.edid_firmware";

impl Error {
    /// What a user can do about it.
    pub fn remedy(&self) -> Option<&'static str> {
        Some(match self {
            Self::Unreadable { block: 0 } | Self::Blank | Self::Undriven => {
                "try another cable; without an EDID, give a mode with video=, or make an EDID with \
                 drm-probe --write-edid"
            }
            Self::Unreadable { .. } | Self::Version { .. } => CHECK_THE_CABLE,
            Self::Header { .. } => {
                "boot with drm.edid_fixup= set to that number, or mend a dump with drm-probe \
                 --repair --write-edid, and load it with drm.edid_firmware"
            }
            Self::Checksum { .. } | Self::Length { .. } => REPAIR,
            Self::OutOfMemory => return None,
        })
    }
}

/// Something wrong with an EDID that did not stop it from being used.
///
/// `block` counts from 0, the base block. `used` says whether the damaged part was used anyway.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages below explain the fields")]
pub enum Flaw {
    /// A few header bytes were wrong, and the checksum held once they were put right.
    HeaderRepaired { right_bytes: u8 },
    /// An extension fails its checksum.
    Checksum {
        block: u8,
        found: u8,
        expected: u8,
        used: bool,
    },
    /// Extensions from `block` to `last` could not be read, and were left out.
    Unreadable { block: u8, last: u8 },
    /// A file holds more or fewer extensions than it declares.
    ExtensionCount { declared: u8, found: u8 },
    /// A file goes on after the EDID.
    TrailingBytes { count: usize },
    /// An extension is a base block.
    RepeatedBase { block: u8 },
    /// The base block says analog, yet there is an HDMI vendor block.
    AnalogHdmi { used: bool },
    /// A CTA data block at byte `start` runs up to `end`, past the `limit` set for data blocks.
    /// `used` is how many of its bytes were parsed.
    DataBlockOverrun {
        block: u8,
        start: u8,
        end: u8,
        limit: u8,
        used: u8,
    },
    /// A DisplayID section fails its own checksum.
    DisplayIdChecksum {
        block: u8,
        found: u8,
        expected: u8,
        used: bool,
    },
    /// A DisplayID section is longer than an extension.
    DisplayIdLength { block: u8, length: u8 },
    /// A DisplayID data block has a length that its kind, or its section, does not allow.
    DisplayIdBlockLength { block: u8, tag: u8, length: u8 },
    /// A detailed timing is tiny, stereo, or without a sync pulse.
    UnusableTiming { block: u8, width: u16, height: u16 },
    /// A detailed timing's sync pulse ended after its blanking, and was shortened.
    SyncOverrun { block: u8, width: u16, height: u16 },
    /// The HDMI vendor block names a video format that HDMI does not define.
    UnknownHdmiVic { code: u8 },
    /// So many HDMI vendor blocks ask for the mandatory 3D modes that some were ignored.
    TooManyStereoBlocks,
    /// An extension is all zeros, which passes its checksum.
    BlankExtension { block: u8 },
    /// The speaker allocation lacks the front pair. `added` says whether the ELD has it anyway.
    NoFrontSpeakers { speakers: u8, added: bool },
}

impl Flaw {
    /// Whether the flaw is logged as a warning. The others are common, and concern one mode at
    /// most.
    pub const fn is_serious(&self) -> bool {
        !matches!(
            self,
            Self::UnusableTiming { .. }
                | Self::SyncOverrun { .. }
                | Self::UnknownHdmiVic { .. }
                | Self::BlankExtension { .. }
        )
    }

    /// What a user can do about it, if it has cost anything.
    pub fn remedy(&self) -> Option<&'static str> {
        match self {
            Self::Unreadable { .. } | Self::RepeatedBase { .. } | Self::BlankExtension { .. } => {
                Some(CHECK_THE_CABLE)
            }
            Self::Checksum { used: false, .. } | Self::DisplayIdChecksum { used: false, .. } => {
                Some(REPAIR)
            }
            Self::NoFrontSpeakers { .. } => {
                Some("for the C driver, mend the EDID with drm-probe --audio --write-edid")
            }
            _ => None,
        }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fate = |used| if used { "used anyway" } else { "ignored" };
        match *self {
            Self::HeaderRepaired { right_bytes } => {
                write!(f, "{}; repaired", Error::Header { right_bytes })
            }
            Self::Checksum {
                block,
                found,
                expected,
                used,
            } => {
                let error = Error::Checksum {
                    block,
                    found,
                    expected,
                };
                write!(f, "{error}; {}", fate(used))
            }
            Self::Unreadable { block, last } if block == last => {
                write!(f, "extension block {block} cannot be read; left out")
            }
            Self::Unreadable { block, last } => write!(
                f,
                "extension blocks {block} to {last} cannot be read; left out"
            ),
            Self::ExtensionCount { declared, found } => write!(
                f,
                "the extension count is {declared}, but the file holds {found}; corrected"
            ),
            Self::TrailingBytes { count } => {
                write!(f, "{count} trailing bytes follow the EDID; ignored")
            }
            Self::RepeatedBase { block } => {
                write!(f, "block {block} repeats the base block; ignored")
            }
            Self::AnalogHdmi { used } => write!(
                f,
                "the sink claims to be analog, but has an HDMI block; taken as {}",
                if used { "HDMI" } else { "analog" }
            ),
            Self::DataBlockOverrun {
                block,
                start,
                end,
                limit,
                used,
            } => write!(
                f,
                "block {block}: the CTA data block from byte {start} to {end} overruns the stated \
                 end at {limit}; {used} of its bytes used"
            ),
            Self::DisplayIdChecksum {
                block,
                found,
                expected,
                used,
            } => write!(
                f,
                "block {block}: the DisplayID checksum is {found:#04x}, but the section needs \
                 {expected:#04x}; {}",
                fate(used)
            ),
            Self::DisplayIdLength { block, length } => write!(
                f,
                "block {block}: a DisplayID section of {length} bytes does not fit; ignored"
            ),
            Self::DisplayIdBlockLength { block, tag, length } => write!(
                f,
                "block {block}: DisplayID data block {tag:#04x} cannot be {length} bytes long; \
                 ignored"
            ),
            Self::UnusableTiming {
                block,
                width,
                height,
            } => write!(
                f,
                "block {block}: the {width}x{height} timing \
                 is tiny, stereo or without sync; ignored"
            ),
            Self::SyncOverrun {
                block,
                width,
                height,
            } => write!(
                f,
                "block {block}: the {width}x{height} timing's sync outlasts its blanking; shortened"
            ),
            Self::UnknownHdmiVic { code } => write!(f, "HDMI VIC {code} is not defined; ignored"),
            Self::BlankExtension { block } => write!(f, "block {block} is all zeros; ignored"),
            Self::NoFrontSpeakers { speakers, added } => write!(
                f,
                "the speaker block ({speakers:#04x}) lacks the front pair, without which \
                 hdmi-codec refuses even stereo{}",
                if added { "; added" } else { "" }
            ),
            Self::TooManyStereoBlocks => {
                f.write_str("too many HDMI blocks ask for the mandatory 3D modes; some ignored")
            }
        }
    }
}
