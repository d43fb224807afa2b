// SPDX-License-Identifier: GPL-2.0

//! Reading a file, standard input, or sysfs.

use crate::Result;
use drm_probe::edid::{validate, Context, Edid, Error, BLOCK_LEN};
use drm_probe::report::Text;
use drm_probe_tool::foreign;
use drm_probe_tool::host::Monitor;
use drm_probe_tool::paste::{self, Found};
use std::fs::{self, File};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;

/// A path for messages, without terminal controls.
pub(crate) fn shown(path: &Path) -> String {
    match path.to_string_lossy() {
        name if name == "-" => "standard input".into(),
        name => name.replace(char::is_control, "?"),
    }
}

/// Reads one byte more than the limit, to tell that there is too much.
pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> = match path == Path::new("-") {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path)?),
    };
    let mut bytes = Vec::new();
    source
        .take(paste::MAX_INPUT as u64 + 1)
        .read_to_end(&mut bytes)?;
    bytes.shrink_to_fit();
    if path == Path::new("-") {
        STANDARD_INPUT.get_or_init(|| digest(&bytes));
    }
    Ok(bytes)
}

/// The digest of standard input, as a pipe cannot be read again.
static STANDARD_INPUT: OnceLock<u64> = OnceLock::new();

fn digest(bytes: &[u8]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes)
}

/// Whether standard input has been read, and gave `bytes`.
pub(crate) fn was_standard_input(bytes: &[u8]) -> bool {
    STANDARD_INPUT.get() == Some(&digest(bytes))
}

/// The text in `path`, and a warning if a boot loader would not find the same parameters there.
pub(crate) fn text(path: &Path) -> Result<(String, Option<String>)> {
    /// What `mkimage` puts before a script, as in `boot.scr`.
    const SCRIPT_HEADER: usize = 72;

    let name = shown(path);
    let bytes = read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    let bytes = match &bytes[..] {
        _ if bytes.len() > paste::MAX_INPUT => Err(paste::Error::InputTooLarge.to_string()),
        [0, 0xff, 0xff, 0xff, ..] => Err(foreign::IS_AN_EDID.into()),
        [0xd0, 0x0d, 0xfe, 0xed, ..] => {
            Err("it is a compiled device tree; give the output of dtc -I dtb -O dts".into())
        }
        [0x27, 0x05, 0x19, 0x56, ..] => Ok(bytes.get(SCRIPT_HEADER..).unwrap_or_default()),
        bytes => Ok(bytes),
    };
    let bytes = bytes.map_err(|why| format!("{name}: {why}"))?;

    let lines = bytes.split(|byte| b"\n\0".contains(byte));
    let mut lines = lines.filter(|line| {
        let has = |word: &[u8]| line.windows(word.len()).any(|it| it == word);
        !line.trim_ascii_start().starts_with(b"#") && (has(b"video=") || has(b"edid_firmware="))
    });
    let is_plain = lines.clone().next().is_some() && lines.all(<[u8]>::is_ascii);
    let warning = (!is_plain && path != Path::new("-")).then(|| {
        format!(
            "{name} is UTF-16, or has a byte-order mark or typographic signs in that line, which \
             a boot loader does not undo; save it as plain ASCII"
        )
    });
    Ok((paste::lines(bytes), warning))
}

/// The EDID in `path`, and warnings if it is cut short, or if `pick` does not say which of several.
pub(crate) fn edid(path: &Path, pick: Option<&str>) -> Result<(Vec<u8>, Vec<String>)> {
    let name = shown(path);
    let input = read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    let mut all = paste::decode(&input).map_err(|error| format!("{name}: {error}"))?;

    let is_hdmi = |it: &Found| it.output.as_ref().is_some_and(|it| it.starts_with("HDMI"));
    let index = match pick {
        None => all.iter().position(is_hdmi).unwrap_or(0),
        Some(pick) => (all.iter().zip(1..))
            .position(|(it, number)| {
                pick.parse() == Ok(number) || it.output.as_deref() == Some(pick)
            })
            .ok_or_else(|| format!("{name} has no EDID \"{pick}\", only {}", listing(&all)))?,
    };
    let warning = (pick.is_none() && all.len() > 1).then(|| {
        let (count, list, number) = (all.len(), listing(&all), index + 1);
        format!("the input has {count} EDIDs: {list}; using number {number}, see --pick")
    });
    let bytes = all.swap_remove(index).bytes;
    let (block, rest) = (bytes.len() / BLOCK_LEN, bytes.len() % BLOCK_LEN);
    let is_cut = rest != 0
        && matches!(validate(&bytes), Err(Error::Length { found, expected }) if found < expected);
    let cut =
        is_cut.then(|| format!("the input ends {rest} bytes into block {block}; copy all of it"));
    Ok((bytes, warning.into_iter().chain(cut).collect()))
}

fn listing(all: &[Found]) -> String {
    const MOST: usize = 8;
    let describe = |(found, number): (&Found, usize)| {
        let edid = Edid::new(&found.bytes, Context::default());
        let name = Text(edid.map_or(&[], |edid| edid.monitor_name()));
        let output = found.output.as_ref().map(|it| format!(" on {it}"));
        format!("{number} \"{name}\"{}", output.unwrap_or_default())
    };
    let first: Vec<_> = all.iter().zip(1..=MOST).map(describe).collect();
    first.join(", ") + if all.len() > MOST { ", ..." } else { "" }
}

/// A connector of this machine.
pub(crate) struct Local {
    pub(crate) name: String,
    pub(crate) path: String,
    pub(crate) monitor: Monitor,
}

/// The connectors in `directory`, whose entries are called like `card0-HDMI-A-1`.
///
/// Reading their files does not make the kernel probe them.
pub(crate) fn connectors(directory: &Path) -> Result<Vec<Local>> {
    let failed = |path: &Path, error| format!("cannot read {}: {error}", shown(path));
    let entries = match fs::read_dir(directory) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(|error| failed(directory, error))?,
    };
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();

    let mut connectors = Vec::new();
    for path in paths {
        let entry = path.file_name().unwrap_or_default().to_string_lossy();
        let name = entry.strip_prefix("card").and_then(|it| it.split_once('-'));
        let (Some((_, name)), Ok(status)) = (name, read(&path.join("status"))) else {
            continue;
        };
        let file = path.join("edid");
        let monitor = match status.starts_with(b"disconnected") {
            true => Monitor::Absent,
            false => Monitor::Rom(read(&file).map_err(|error| failed(&file, error))?),
        };
        connectors.push(Local {
            name: name.to_owned(),
            path: shown(&file),
            monitor,
        });
    }
    Ok(connectors)
}
