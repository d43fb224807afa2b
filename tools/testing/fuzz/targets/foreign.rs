// SPDX-License-Identifier: GPL-2.0

//! Any text as the argument of `--video`: a timing, a Raspberry Pi's lines or a boot file.

#![no_main]

use drm_probe::Policy;
use drm_probe_tool::board::Unlimited;
use drm_probe_tool::foreign::{check_firmware, translate_file};
use drm_probe_tool::host::Connector;
use drm_probe_tool::stock::Adviser;
use drm_probe_tool::video::{parameter, VideoArgument};
use drm_probe_tool::{paste, spelling};

/// The names that force a reader on any text. The length of the input chooses one.
const NAMES: [&str; 7] = [
    "armbianEnv.txt",
    "extlinux.conf",
    "grub.cfg",
    "uEnv.txt",
    "boot.cmd",
    "config.txt",
    "cmdline.txt",
];

fn check(name: &str, text: &str) {
    let found = match translate_file(name, text) {
        Ok(found) => found,
        Err(why) => return assert!(!why.contains(char::is_control)),
    };
    let load = |_: &str| Some(text.as_bytes().to_vec());
    let firmware = check_firmware(&found.line, Policy::Lenient, load);
    for warning in found.warnings.iter().chain(&firmware.warnings) {
        assert!(!warning.contains(char::is_control));
    }
    let read = |line: &str| {
        let option = VideoArgument(line).read("HDMI-A-1", Policy::Lenient);
        let (option, _) = option.map_err(|mistake| mistake.to_string()).ok()??;
        Some((option.to_vec(), spelling::request(option, Policy::Lenient)?))
    };
    let Some((option, request)) = read(&found.line) else {
        return;
    };
    let adviser = Adviser {
        connector: &Connector::new(&Unlimited),
        edid: None,
        board: None,
    };
    for line in adviser.advice(&option, false) {
        assert!(!line.contains(char::is_control));
    }
    // The option that is printed means what the text does, unless the C parser overlooked a flaw.
    if request.warnings().count() == 0 {
        let printed = parameter(b"HDMI-A-1", &option);
        assert_eq!(read(&printed).map(|it| it.1), Some(request));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = paste::lines(bytes);
    check("", &text);
    check(NAMES[bytes.len() % NAMES.len()], &text);
});
