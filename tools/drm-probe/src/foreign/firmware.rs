// SPDX-License-Identifier: GPL-2.0

//! Checking `drm.edid_firmware=` on a kernel command line.

use crate::host::read_back;
use crate::video;
use drm_probe::edid;
use drm_probe::report::{Summary, Text};
use drm_probe::Policy;

/// The EDIDs that Linux had built in before version 6.9.
const FORMER_BUILT_INS: [&str; 6] = [
    "800x600",
    "1024x768",
    "1280x1024",
    "1600x1200",
    "1680x1050",
    "1920x1080",
];

/// What there is to say about the firmware EDIDs of a command line.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct FirmwareFindings {
    /// Whether the line has the parameter under its present name.
    pub is_given: bool,
    /// A description of each file that the kernel would use.
    pub files: Vec<String>,
    /// What keeps a file from being used.
    pub warnings: Vec<String>,
}

/// Checks the parameter in `line`. `load` gives a file below the firmware directory, if it is there.
pub fn check_firmware(
    line: &str,
    policy: Policy,
    load: impl Fn(&str) -> Option<Vec<u8>>,
) -> FirmwareFindings {
    let mut findings = FirmwareFindings::default();
    let mut parameter = None;
    for word in line.split_whitespace().take_while(|word| *word != "--") {
        let (name, value) = word.trim_matches('"').split_once('=').unwrap_or_default();
        let value = value.trim_matches('"');
        // To the kernel, a dash in a name is an underscore.
        match &*name.replace('-', "_") {
            "drm.edid_firmware" => parameter = Some(value),
            old @ ("drm_kms_helper.edid_firmware" | "edid_firmware") => {
                let value = Text(value.as_bytes());
                let warning = format!("{old} no longer works; write drm.edid_firmware={value}");
                findings.warnings.push(warning);
            }
            _ => {}
        }
    }
    findings.is_given = parameter.is_some();
    for item in parameter
        .unwrap_or_default()
        .split(',')
        .filter(|item| !item.is_empty())
    {
        let shown = Text(item.as_bytes());
        match check_item(item, policy, &load) {
            Ok(mode) => findings.files.push(format!("{shown}: {mode}")),
            Err(why) => {
                let why = Text(why.as_bytes());
                findings
                    .warnings
                    .push(format!("drm.edid_firmware={shown}: {why}"));
            }
        }
    }
    findings
}

fn check_item(
    item: &str,
    policy: Policy,
    load: impl Fn(&str) -> Option<Vec<u8>>,
) -> Result<String, String> {
    let (prefix, file) = item.split_once(':').unwrap_or(("", item));
    if !video::starts_a_name(prefix) {
        let name = video::resolve(prefix, Policy::Lenient).unwrap_or("HDMI-A-1".into());
        return Err(format!(
            "no connector's name starts so; write {name}:{file}"
        ));
    }
    if file.starts_with('/') {
        let below = file
            .split_once("/firmware/")
            .map(|(_, below)| below.to_owned());
        let below = below.unwrap_or(format!("edid/{}", file.rsplit('/').next().unwrap_or(file)));
        return Err(format!(
            "the path must be one below /lib/firmware; write {below}"
        ));
    }
    let Some(mut bytes) = load(file) else {
        let size = FORMER_BUILT_INS
            .iter()
            .find(|size| file == format!("edid/{size}.bin"));
        return Err(match size {
            Some(size) => format!(
                "the kernel no longer has this file built in; make it with \
                 drm-probe --video {size}@60 --write-edid {size}.bin"
            ),
            None => "this machine lacks the file; the board needs it below /lib/firmware, \
                     and in the initramfs"
                .into(),
        });
    };
    let len = edid::accept(&mut bytes, policy, &mut |_| {})
        .map_err(|error| format!("the kernel refuses the file, as {error}; see --repair"))?;
    let preferred = read_back(&bytes[..len], policy)
        .into_iter()
        .find(|mode| mode.is_preferred());
    Ok(preferred.map_or("no preferred mode".into(), |mode| {
        format!("prefers {}", Summary(&mode))
    }))
}
