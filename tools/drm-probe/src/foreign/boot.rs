// SPDX-License-Identifier: GPL-2.0

//! The kernel command line in a boot loader's file, or in one line of it.
//!
//! Such a file either sets variables, as `armbianEnv.txt`, U-Boot's scripts and `/etc/default/grub`
//! do, or has entries of which one boots, as `extlinux.conf` and `grub.cfg` do.

use super::{is_comment, Translation};

/// Variables that show a file to be `armbianEnv.txt` or its like.
const BOOT_VARIABLES: [&str; 6] = [
    "verbosity",
    "bootlogo",
    "overlay_prefix",
    "overlays",
    "rootdev",
    "fdtfile",
];

#[derive(Default)]
struct File<'a> {
    /// The variables that hold kernel parameters, each with its last value.
    variables: Vec<(&'a str, String)>,
    /// Each entry's label and parameters.
    entries: Vec<(&'a str, String)>,
    label: &'a str,
    default: Option<&'a str>,
    is_environment: bool,
    /// The lines whose `video=` a boot loader does not pass on.
    strays: Vec<&'a str>,
    warnings: Vec<String>,
}

fn has_video(text: &str) -> bool {
    text.contains("video=") || text.contains("edid_firmware=")
}

/// The first word of `text`, and the rest.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once([' ', '\t']).unwrap_or((text, ""));
    (word, rest.trim_start())
}

fn holds_parameters(variable: &str) -> bool {
    let name = variable.to_ascii_lowercase();
    let is_name = name
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_name
        && (name.contains("args")
            || name.contains("cmdline")
            || name == "append"
            || name == "u_boot_parameters")
}

/// A shell's word without its quotes. Without any, the value runs to the end of the command.
fn unquote(value: &str) -> String {
    let Some(quote @ ('"' | '\'')) = value.chars().next() else {
        return value
            .split(';')
            .next()
            .unwrap_or_default()
            .replace("\\\"", "\"");
    };
    let (mut plain, mut letters) = (String::new(), value[1..].chars());
    while let Some(letter) = letters.next().filter(|&letter| letter != quote) {
        let escaped = (letter == '\\' && quote == '"').then(|| letters.next());
        plain.extend(escaped.unwrap_or(Some(letter)));
    }
    plain
        + letters
            .as_str()
            .split([';', '#'])
            .next()
            .unwrap_or_default()
}

impl<'a> File<'a> {
    fn assign(&mut self, name: &'a str, value: &str) {
        let mut value = unquote(value.trim());
        let Some((_, old)) = self.variables.iter_mut().find(|(it, _)| *it == name) else {
            return self.variables.push((name, value));
        };
        // Only once, so that a short file cannot make a huge line.
        let references = [format!("${{{name}}}"), format!("${name}")];
        match references.iter().find(|it| value.contains(*it)) {
            Some(reference) => value = value.replacen(reference, old, 1),
            None if has_video(old) && *old != value => self.warnings.push(format!(
                "{name} is set again, and only its last value counts; join them in one line"
            )),
            None => {}
        }
        *old = value;
    }

    fn add_to_entry(&mut self, parameters: &str) {
        match self.entries.last_mut() {
            Some((label, line)) if core::ptr::eq(*label, self.label) => {
                *line += &format!(" {parameters}")
            }
            _ => self.entries.push((self.label, parameters.to_owned())),
        }
    }

    fn read_line(&mut self, line: &'a str) {
        let prefixes = ["=> ", "sudo ", "export ", "env "];
        let line = (prefixes.iter()).fold(line, |line, it| line.strip_prefix(it).unwrap_or(line));
        let (word, rest) = first_word(line);
        let (name, value) = line.split_once('=').unwrap_or_default();
        match &*word.to_ascii_lowercase() {
            "setenv" | "fw_setenv" | "set" if holds_parameters(first_word(rest).0) => {
                self.assign(first_word(rest).0, first_word(rest).1);
            }
            _ if holds_parameters(name.trim()) => self.assign(name.trim(), value),
            "label" | "menuentry" | "title" => self.label = rest,
            "default" => self.default = Some(rest),
            // A line of `modprobe.d`.
            "options" if matches!(first_word(rest).0, "drm" | "drm_kms_helper") => {
                self.add_to_entry(&rest.replacen([' ', '\t'], ".", 1));
            }
            "append" | "options" => self.add_to_entry(rest),
            "linux" | "linuxefi" | "linux16" | "kernel" => self.add_to_entry(first_word(rest).1),
            _ if BOOT_VARIABLES.contains(&name) && !value.contains(' ') => {
                self.is_environment = true
            }
            _ => match line.split_once("ommand line: ") {
                Some((_, parameters)) => self.add_to_entry(parameters),
                None if has_video(line) => self.strays.push(line),
                None => {}
            },
        }
    }

    /// The parameters of the entry that boots unless a user chooses another.
    fn default_entry(&mut self) -> Option<String> {
        let named = self
            .entries
            .iter()
            .find(|(label, _)| Some(*label) == self.default);
        let (label, line) = named.or(self.entries.first())?;
        if (self.entries.iter()).any(|(_, other)| has_video(other) && !has_video(line)) {
            let label = label.escape_default();
            self.warnings.push(format!(
                "another entry has video=, but \"{label}\" is the one that boots"
            ));
        }
        Some(line.clone())
    }
}

/// The kernel's parameters in `text`, if that is from a boot loader's file.
pub(super) fn command_line(text: &str) -> Option<Translation> {
    let mut file = File::default();
    let lines = text.lines().filter(|line| !is_comment(line));
    lines.for_each(|line| file.read_line(line.trim()));
    // A Raspberry Pi's config.txt names its cmdline.txt and its kernel.
    file.variables
        .retain(|(name, value)| *name != "cmdline" || value.contains('='));
    if file.variables.is_empty() && file.entries.is_empty() && !file.is_environment {
        return None;
    }
    let entry = file.default_entry();
    for stray in &file.strays {
        let place = if entry.is_some() {
            "the append line"
        } else {
            "the value of extraargs= or bootargs="
        };
        let stray = stray.escape_default();
        file.warnings.push(format!(
            "\"{stray}\" never reaches the kernel; put it in {place}"
        ));
    }
    let values = file.variables.into_iter().map(|(_, value)| value);
    let line = values.chain(entry).collect::<Vec<_>>().join(" ");
    Some(Translation {
        is_command_line: true,
        ..Translation::value(line.trim().to_owned(), file.warnings)
    })
}
