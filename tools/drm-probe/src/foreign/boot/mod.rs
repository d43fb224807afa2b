// SPDX-License-Identifier: GPL-2.0

//! The kernel command line in a boot loader's file, or in one line of it.
//!
//! The formats look alike and differ in what counts, so each has a reader with its own rules.

mod entries;
mod grub;
mod script;
mod shell;
mod u_boot;

use super::timings::without_comments;
use super::{active, first_word, has_video, join, Warnings};

/// What a boot loader makes of a text.
pub(super) struct File {
    /// The parameters that it gives to the kernel.
    pub(super) line: String,
    /// Where in the text a parameter belongs.
    pub(super) place: &'static str,
}

/// In the order in which they win, if a text has lines of several.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
enum Format {
    /// What `drm-probe` itself prints.
    Report,
    KernelLog,
    GrubConfig,
    Armbian,
    Defaults,
    Extlinux,
    Titled,
    /// A `linux` command alone, as in GRUB's editor.
    GrubCommand,
    UBootScript,
    DeviceTree,
    Modprobe,
    UBootEnvironment,
}

const COMMAND_LINE: &str = "ommand line: ";

fn format_of_line(line: &str) -> Option<Format> {
    let (word, rest) = first_word(line);
    let is = |keyword: &str| word.eq_ignore_ascii_case(keyword) && !rest.is_empty();
    let (name, value) = (line.strip_prefix("export ").unwrap_or(line).split_once('='))
        .filter(|(name, _)| shell::is_name(name.trim_end()))
        .unwrap_or_default();
    let is_path = || {
        let path = first_word(rest).0;
        path.contains('/') || path.starts_with("vmlinu") || path.ends_with("Image")
    };
    Some(match name {
        _ if word == "option:" && rest.starts_with("video=") => Format::Report,
        _ if line.contains(COMMAND_LINE) && line.contains('=') => Format::KernelLog,
        _ if matches!(word, "menuentry" | "submenu" | "blscfg") => Format::GrubConfig,
        "verbosity" | "bootlogo" | "rootdev" if !value.contains(' ') => Format::Armbian,
        "user_overlays" | "usbstoragequirks" => Format::Armbian,
        // A Raspberry Pi's is a directory.
        "overlay_prefix" if !value.contains('/') => Format::Armbian,
        _ if name.starts_with("GRUB_") || name.starts_with("U_BOOT_") => Format::Defaults,
        "" if is("append") || (is("label") && !rest.contains(' ')) => Format::Extlinux,
        "" if is("options") && rest.starts_with("drm") && !first_word(rest).0.contains('=') => {
            Format::Modprobe
        }
        "" if (is("options") && rest.contains('=')) || (is("kernel") && is_path()) => {
            Format::Titled
        }
        "" if grub::is_linux(word) && is_path() => Format::GrubCommand,
        "" if line.contains("setenv ") || line.contains("env set ") => Format::UBootScript,
        "" if word == "set" && rest.starts_with("bootargs ") => Format::UBootScript,
        _ if line.contains("bootargs") && line.contains("\";") => Format::DeviceTree,
        "fdtfile" | "overlays" => Format::UBootEnvironment,
        // A Raspberry Pi's config.txt names its cmdline.txt.
        "cmdline" if !value.contains('=') => return None,
        _ if u_boot::seems_to_hold_parameters(name) => Format::UBootEnvironment,
        _ if !name.is_empty() && has_video(first_word(value).0) && name != "video" => {
            Format::UBootEnvironment
        }
        _ => return None,
    })
}

fn format_of(file: &str, text: &str) -> Option<Format> {
    const ARMBIANS: [&str; 3] = ["armbianenv", "orangepienv", "dietpienv"];
    match file {
        _ if ARMBIANS.iter().any(|it| file.starts_with(it)) => Some(Format::Armbian),
        "extlinux.conf" | "syslinux.cfg" => Some(Format::Extlinux),
        "grub.cfg" => Some(Format::GrubConfig),
        "uenv.txt" => Some(Format::UBootEnvironment),
        "boot.cmd" | "boot.scr" => Some(Format::UBootScript),
        "config.txt" | "cmdline.txt" => None,
        _ => active(text).filter_map(format_of_line).min(),
    }
}

/// What reaches the kernel, if `text` is from a boot loader's file.
pub(super) fn read(
    file: &str,
    text: &str,
    warnings: &mut Warnings,
) -> Result<Option<File>, String> {
    let Some(format) = format_of(file, text) else {
        return Ok(None);
    };
    let own = active(text).filter(|line| format_of_line(line) == Some(format));
    let (line, place) = match format {
        Format::GrubConfig | Format::GrubCommand => return grub::config(text, warnings).map(Some),
        Format::Defaults => return grub::defaults(text, warnings).map(Some),
        Format::Armbian => return u_boot::environment(text, true, warnings).map(Some),
        Format::UBootEnvironment => return u_boot::environment(text, false, warnings).map(Some),
        Format::UBootScript => return u_boot::script(text, warnings).map(Some),
        Format::Extlinux => return Ok(Some(entries::extlinux(text, warnings))),
        Format::Titled => return Ok(Some(entries::titled(text, warnings))),
        Format::Report => (join(own.map(|it| first_word(it).1)), "the command line"),
        Format::KernelLog => {
            // A log of several boots ends with the present one.
            let last = own.rev().find_map(|it| it.split_once(COMMAND_LINE));
            (last.unwrap_or_default().1.into(), "the command line")
        }
        Format::DeviceTree => (device_tree(text), "bootargs"),
        Format::Modprobe => (modprobe(own), "the command line"),
    };
    Ok(Some(File { line, place }))
}

/// The last `bootargs`, as a later property replaces an earlier one.
fn device_tree(text: &str) -> String {
    let code = without_comments(text);
    let value = code.rsplit("bootargs").find_map(|after| {
        let value = after.trim_start().strip_prefix('=')?.trim_start();
        Some(value.strip_prefix('"')?.split_once("\";")?.0)
    });
    value.unwrap_or_default().replace("\\\"", "\"")
}

/// The parameters that do what `options drm edid_firmware=...` does in `modprobe.d`.
fn modprobe<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let parameters = lines.flat_map(|line| {
        let (module, options) = first_word(first_word(line).1);
        let options = options.split(' ').filter(|it| it.starts_with("edid"));
        options.map(move |option| (module, option))
    });
    let parameters = parameters.filter(|(module, _)| matches!(*module, "drm" | "drm_kms_helper"));
    let parameters = parameters
        .take(32)
        .map(|(module, option)| [module, ".", option].concat());
    parameters.collect::<Vec<_>>().join(" ")
}
