// SPDX-License-Identifier: GPL-2.0

//! GRUB's `grub.cfg`, and the files in `/etc/default` from which Debian makes it or `extlinux.conf`.

use super::entries::warn_of_other_entry;
use super::script::{Script, Step};
use super::shell::{Command, Shell, UNKNOWN};
use super::File;
use crate::foreign::{has_video, join, Quoted, Warnings};

/// The variables that are asked for. The first two are in the order of the command line.
pub(super) const VARIABLES: [&str; 4] = [
    "GRUB_CMDLINE_LINUX",
    "GRUB_CMDLINE_LINUX_DEFAULT",
    "U_BOOT_PARAMETERS",
    "default",
];

const MOST_ENTRIES: usize = 4096;
const DEEPEST_MENU: usize = 4;

pub(super) fn is_linux(command: &str) -> bool {
    matches!(command, "linux" | "linuxefi" | "linux16")
}

/// An entry or a submenu.
struct Entry<'t> {
    title: String,
    id: Option<String>,
    body: &'t str,
}

impl<'t> Entry<'t> {
    fn new(command: &Command<'_>, body: &'t str) -> Self {
        let (mut title, mut id, mut words) = (None, None, command.words().skip(1));
        while let Some(word) = words.next() {
            match word {
                "--id" | "${menuentry_id_option}" => id = words.next(),
                "--class" | "--users" | "--hotkey" => drop(words.next()),
                _ if word.starts_with("--") => id = word.strip_prefix("--id=").or(id),
                _ => title = title.or(Some(word)),
            }
        }
        let (title, id) = (title.unwrap_or_default().to_owned(), id.map(str::to_owned));
        Self { title, id, body }
    }
}

/// What running a menu, or an entry of one, leads to.
#[derive(Default)]
struct Menu<'t> {
    entries: Vec<Entry<'t>>,
    /// The parameters of the last `linux` command.
    line: String,
}

fn run<'t>(text: &'t str, shell: &mut Shell<'_>) -> Result<Menu<'t>, String> {
    let (mut menu, mut script) = (Menu::default(), Script::new(text));
    while let Some(Step { command, body, .. }) = script.step(shell)? {
        match (command.name(), body) {
            ("menuentry" | "submenu", Some(_)) if menu.entries.len() == MOST_ENTRIES => {
                return Err(format!("the menu has over {MOST_ENTRIES} entries"));
            }
            ("menuentry" | "submenu", Some(body)) => menu.entries.push(Entry::new(&command, body)),
            ("blscfg", _) => shell
                .warnings
                .add("blscfg adds the entries in /boot/loader/entries; give one of those files"),
            (name, _) if is_linux(name) => menu.line = parameters(&command),
            _ => shell.pass_over(&command),
        }
    }
    Ok(menu)
}

/// The arguments after the kernel's path. GRUB puts quotes around one that has spaces.
fn parameters(command: &Command<'_>) -> String {
    let mut line = String::new();
    for word in command.words().skip(2) {
        let quote = if word.contains(' ') { "\"" } else { "" };
        line.extend([if line.is_empty() { "" } else { " " }, quote, word, quote]);
    }
    line
}

/// The first element of a value of `default`, and the rest. `>>` stands for `>`.
fn split_path(path: &str) -> (String, &str) {
    let (mut element, mut letters) = (String::new(), path.chars());
    while let Some(letter) = letters.next() {
        if letter == '>' && !letters.as_str().starts_with('>') {
            break;
        }
        element.extend(if letter == '>' {
            letters.next()
        } else {
            Some(letter)
        });
    }
    (element, letters.as_str())
}

/// The entry that has `name` for its number, its title or its ID, or else the first.
fn choose(entries: &[Entry<'_>], name: &str, warnings: &mut Warnings) -> usize {
    let is_named = |it: &Entry<'_>| it.title == name || it.id.as_deref() == Some(name);
    let number = name.parse().ok().filter(|&number| number < entries.len());
    let found = number.or_else(|| entries.iter().position(is_named));
    if name.contains(UNKNOWN) || name == "saved" {
        warnings.add("the entry that boots is saved in grubenv; taking the first");
    } else if found.is_none() && !name.is_empty() {
        let name = Quoted(name);
        warnings.add(format_args!(
            "the default \"{name}\" is no entry of its menu, so the first one boots"
        ));
    }
    found.unwrap_or(0)
}

/// The parameters of the entry that boots unless a user chooses another.
pub(super) fn config(text: &str, warnings: &mut Warnings) -> Result<File, String> {
    let mut shell = Shell::new("the linux line", warnings);
    // As in an ordinary boot of a GRUB that knows IDs.
    shell.set("next_entry", String::new());
    shell.set("feature_menuentry_id", "y".into());

    let mut menu = run(text, &mut shell)?;
    let default = shell.expand("default")?.unwrap_or_default();
    let (mut path, mut title) = (&*default, None);
    for _ in 0..DEEPEST_MENU {
        if menu.entries.is_empty() {
            break;
        }
        let name;
        (name, path) = split_path(path);
        let at = choose(&menu.entries, &name, shell.warnings);
        let entry = menu.entries.swap_remove(at);
        let is_elsewhere = menu.entries.iter().any(|it| has_video(it.body));
        let was_elsewhere = title.is_some_and(|(_, it)| it);
        title = Some((entry.title, is_elsewhere || was_elsewhere));
        menu = run(entry.body, &mut shell)?;
    }
    if let Some((title, true)) = title.filter(|_| !has_video(&menu.line)) {
        warn_of_other_entry(&title, shell.warnings);
    }
    Ok(shell.finish(menu.line))
}

/// The parameters that `update-grub` or `u-boot-update` gives to the ordinary entry.
pub(super) fn defaults(text: &str, warnings: &mut Warnings) -> Result<File, String> {
    let [linux, default, u_boot, _] = VARIABLES;
    let is_grub = text.contains("GRUB_");
    let place = match is_grub {
        true => "the quotes of GRUB_CMDLINE_LINUX_DEFAULT=\"\", and run update-grub",
        false => "the quotes of U_BOOT_PARAMETERS=\"\", and run u-boot-update",
    };
    let (mut shell, mut script) = (Shell::new(place, warnings), Script::new(text));
    for name in [linux, default, u_boot] {
        shell.set(name, String::new());
    }
    while let Some(step) = script.step(&mut shell)? {
        shell.pass_over(&step.command);
    }
    let mut value = |name| shell.expand(name).map(Option::unwrap_or_default);
    if !is_grub {
        let line = value(u_boot)?;
        return Ok(shell.finish(line));
    }
    // The values are pasted into grub.cfg, where GRUB reads their quotes and semicolons.
    let pasted = join(["linux /vmlinuz", &value(linux)?, &value(default)?].into_iter());
    let line = run(&pasted, &mut shell)?.line;
    Ok(shell.finish(line))
}
