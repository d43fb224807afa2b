// SPDX-License-Identifier: GPL-2.0

//! Checking `drm.edid_firmware=` on a kernel command line.

use super::{line, Quoted, Warnings};
use crate::host::read_back;
use crate::paste::MAX_EDID;
use crate::video;
use drm_probe::edid;
use drm_probe::report::Summary;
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

/// How many files are looked at.
const MOST_FILES: usize = 16;

/// What there is to say about the firmware EDIDs of a command line.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct FirmwareFindings<'a> {
    /// The value that the kernel keeps, if the line has the parameter under its present name.
    pub parameter: Option<&'a str>,
    /// The first connector that it names in full.
    pub connector: Option<&'a str>,
    /// A description of each file that the kernel would use.
    pub files: Vec<String>,
    /// What keeps a file from being used.
    pub warnings: Vec<String>,
}

fn items(value: &str) -> impl Iterator<Item = &str> {
    (value.split(',').filter(|item| !item.is_empty())).take(MOST_FILES)
}

/// The start of the connectors' names that an item is for, and its file.
fn prefix_and_file(item: &str) -> (&str, &str) {
    item.split_once(':').unwrap_or(("", item))
}

/// Checks the parameter in `line`. `load` gives a file below the firmware directory, if it is there.
pub fn check_firmware(
    line: &str,
    policy: Policy,
    load: impl Fn(&str) -> Option<Vec<u8>>,
) -> FirmwareFindings<'_> {
    let (mut findings, mut warnings) = (FirmwareFindings::default(), Warnings::default());
    let mut earlier: Vec<&str> = Vec::new();
    for (name, value) in line::parameters(line) {
        match name {
            // To the kernel, a dash in a name is an underscore.
            "drm.edid_firmware" | "drm.edid-firmware" => {
                let old = findings.parameter.replace(value).unwrap_or_default();
                earlier.extend(items(old).take(MOST_FILES - earlier.len()));
            }
            _ if name.ends_with("edid_firmware") || name.ends_with("edid-firmware") => {
                let is_old = name.starts_with("drm_kms") || name.starts_with(['e', 'E']);
                let fault = match is_old || name.starts_with("drm-kms") {
                    true => "no longer works",
                    false => "is unknown to the kernel",
                };
                let (name, value) = (Quoted(name), Quoted(value));
                warnings.add(format_args!(
                    "{name} {fault}; write drm.edid_firmware={value}"
                ));
            }
            _ => {}
        }
    }
    let kept: Vec<_> = items(findings.parameter.unwrap_or_default()).collect();
    warn_of_lost(&earlier, &kept, &mut warnings);
    for item in &kept {
        let shown = Quoted(item);
        match check_item(item, policy, &load) {
            Ok(mode) => findings.files.push(format!("{shown}: {mode}")),
            Err(why) => warnings.add(format_args!("drm.edid_firmware={shown}: {why}")),
        }
    }
    let mut prefixes = kept.iter().map(|item| prefix_and_file(item).0);
    findings.connector = prefixes.find(|prefix| video::kind_of(prefix).is_some());
    findings.warnings = warnings.into_vec();
    findings
}

/// Tells of the `earlier` items that the parameter's last value lacks.
fn warn_of_lost(earlier: &[&str], kept: &[&str], warnings: &mut Warnings) {
    if earlier.iter().all(|item| kept.contains(item)) {
        return;
    }
    let mut joined: Vec<&str> = Vec::new();
    for item in earlier.iter().chain(kept) {
        joined.retain(|old| prefix_and_file(old).0 != prefix_and_file(item).0);
        joined.push(item);
    }
    let joined: Vec<_> = joined.iter().map(|it| Quoted(it).to_string()).collect();
    warnings.add(format_args!(
        "drm.edid_firmware is given more than once, and the kernel keeps only the last; write \
         drm.edid_firmware={}",
        joined.join(",")
    ));
}

fn check_item(
    item: &str,
    policy: Policy,
    load: impl Fn(&str) -> Option<Vec<u8>>,
) -> Result<String, String> {
    let (prefix, file) = prefix_and_file(item);
    if !video::starts_a_name(prefix) {
        let name = video::resolve(prefix, Policy::Lenient).unwrap_or("HDMI-A-1".into());
        let file = Quoted(file);
        return Err(format!(
            "no connector's name starts so; write {name}:{file}"
        ));
    }
    if file.starts_with('/') {
        let below = match file.split_once("/firmware/") {
            Some((_, below)) => Quoted(below).to_string(),
            None => format!("edid/{}", Quoted(file.rsplit('/').next().unwrap_or(file))),
        };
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
            None => "this machine lacks the file, so it is left out here (see --firmware-dir); \
                     the board needs it below /lib/firmware, and in the initramfs"
                .into(),
        });
    };
    if bytes.len() > MAX_EDID {
        return Err(crate::paste::Error::EdidTooLarge.to_string());
    }
    let len = edid::accept(&mut bytes, policy, &mut |_| {})
        .map_err(|error| format!("the kernel refuses the file, as {error}; see --repair"))?;
    let preferred = read_back(&bytes[..len], policy)
        .into_iter()
        .find(|mode| mode.is_preferred());
    Ok(preferred.map_or("no preferred mode".into(), |mode| {
        format!("prefers {}", Summary(&mode))
    }))
}
