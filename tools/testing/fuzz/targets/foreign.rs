// SPDX-License-Identifier: GPL-2.0

//! Any text as the argument of `--video`: a modeline, a Raspberry Pi line or a boot file.

#![no_main]

use drm_probe::Policy;
use drm_probe_tool::foreign::{check_firmware, translate};
use drm_probe_tool::video::{parameter, VideoArgument};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(found) = translate(&String::from_utf8_lossy(bytes)) else {
        return;
    };
    let firmware = check_firmware(&found.line, Policy::Lenient, |_| Some(bytes.to_vec()));
    for warning in found.warnings.iter().chain(&firmware.warnings) {
        assert!(!warning.contains(char::is_control));
    }
    let read = |line: &str| {
        let option = VideoArgument(line).read("HDMI-A-1", Policy::Lenient);
        let (option, request) = option.map_err(|mistake| mistake.to_string()).ok()??;
        Some((parameter(b"HDMI-A-1", option), request))
    };
    // The option that is printed means what the text does, unless the C parser overlooked a flaw.
    if let Some((printed, request)) = read(&found.line).filter(|it| it.1.warnings().count() == 0) {
        assert_eq!(read(&printed).map(|it| it.1), Some(request));
    }
});
