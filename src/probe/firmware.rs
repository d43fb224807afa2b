// SPDX-License-Identifier: GPL-2.0

//! The syntax of `drm.edid_firmware`: `[connector:]file[,[connector:]file]...`

use crate::bytes::{split, split_once};

/// The firmware file that holds a connector's EDID.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct FirmwareChoice<'a> {
    /// Its path below the firmware directory.
    pub file: &'a [u8],
    /// Whether it was named for this connector, rather than for all.
    pub targeted: bool,
}

/// The file that `parameter` gives for `connector`.
///
/// That is the first whose prefix starts the connector's name, so that `HDMI:` serves all HDMI
/// connectors, or else the last without a prefix.
pub fn firmware_for<'a>(parameter: &'a [u8], connector: &[u8]) -> Option<FirmwareChoice<'a>> {
    // `echo` leaves a newline in the parameter.
    let choice = |file: &'a [u8], targeted| FirmwareChoice {
        file: match file {
            [line @ .., b'\n'] => line,
            _ => file,
        },
        targeted,
    };
    let mut general = None;
    for item in split(parameter, |byte| byte == b',') {
        match split_once(item, |byte| byte == b':') {
            (prefix, Some(file)) if connector.starts_with(prefix) => {
                general = Some(choice(file, true));
                break;
            }
            (file @ [_, ..], None) => general = Some(choice(file, false)),
            _ => {}
        }
    }
    general.filter(|choice| !choice.file.is_empty())
}
