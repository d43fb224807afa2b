// SPDX-License-Identifier: GPL-2.0

//! U-Boot's scripts and commands, and the files that it imports as variables.

use super::script::Script;
use super::shell::{is_name, Shell};
use super::File;
use crate::foreign::{active, has_video, join, Quoted, Warnings};

/// The variables that boot scripts are known to pass on. Armbian's passes on the last two.
pub(super) const PARAMETERS: [&str; 7] = [
    "bootargs",
    "APPEND",
    "append",
    "cmdline",
    "optargs",
    "extraargs",
    "extraboardargs",
];

const DEEPEST_RUN: usize = 4;

/// Whether a variable is one of [`PARAMETERS`], or is easily mistaken for one.
pub(super) fn seems_to_hold_parameters(variable: &str) -> bool {
    let name = variable.get(..64).unwrap_or(variable).to_ascii_lowercase();
    let name = name.trim_end();
    name.contains("args") || name.ends_with("arg") || name.contains("cmdline") || name == "append"
}

/// Runs `text`, and returns whether it has started a kernel.
fn run(text: &str, shell: &mut Shell<'_>, depth: usize) -> Result<bool, String> {
    let mut script = Script::new(text);
    while let Some(step) = script.step(shell)? {
        match step.command.name() {
            "booti" | "bootm" | "bootz" if step.is_certain => return Ok(true),
            "run" if depth < DEEPEST_RUN => {
                for name in step.command.words().skip(1) {
                    let text = shell.expand(name)?.unwrap_or_default();
                    if run(&text, shell, depth + 1)? && step.is_certain {
                        return Ok(true);
                    }
                }
            }
            _ => shell.pass_over(&step.command),
        }
    }
    Ok(false)
}

/// The values of those of `names` that are set, in one line.
fn values(names: &[&str], shell: &mut Shell<'_>) -> Result<String, String> {
    let values = names
        .iter()
        .filter_map(|name| shell.expand(name).transpose());
    let values: Vec<_> = values.collect::<Result<_, _>>()?;
    Ok(join(values.iter().map(String::as_str)))
}

/// `boot.cmd`, `boot.ini`, or commands for U-Boot's console.
pub(super) fn script(text: &str, warnings: &mut Warnings) -> Result<File, String> {
    let mut shell = Shell::new(
        "the value of bootargs, before the kernel is started",
        warnings,
    );
    let has_started = run(text, &mut shell, 0)?;
    // Without bootargs, the commands are for a script that is not shown.
    let names = match shell.get("bootargs") {
        Some(_) => &PARAMETERS[..1],
        None => &PARAMETERS[..],
    };
    let line = values(names, &mut shell)?;
    if !has_video(&line) && line.contains("${extraargs}") {
        let warning =
            "the script adds extraargs from another file, such as armbianEnv.txt; give that";
        shell.warnings.add(warning);
    } else if !has_video(&line) && has_started && active(text).any(has_video) {
        let warning = "video= is not in bootargs when the script starts the kernel";
        shell.warnings.add(warning);
    }
    Ok(shell.finish(line))
}

/// Does what `env import -t` does: a name ends at the `=`, and the value runs to the end of the
/// line. Quotes and `#` mean nothing in it, and a backslash protects what follows.
fn import(text: &str, shell: &mut Shell<'_>, place: &str) {
    let mut lines = text.lines().map(str::trim_start);
    while let Some(line) = lines.next() {
        let (name, value) = line.split_once('=').unwrap_or((line, ""));
        if line.starts_with('#') || !is_name(name) {
            if !line.starts_with('#') && has_video(line) {
                shell.warnings.stray(line, place);
            }
            continue;
        }
        let (mut plain, mut letters) = (String::with_capacity(value.len()), value.chars());
        while let Some(letter) = letters.next() {
            match (letter == '\\').then(|| letters.next()) {
                None => plain.push(letter),
                Some(Some(next)) => plain.push(next),
                Some(None) => {
                    plain.push(' ');
                    letters = lines.next().unwrap_or_default().chars();
                }
            }
        }
        shell.set(name, plain);
    }
}

/// `armbianEnv.txt`, `uEnv.txt`, or the output of `printenv`.
pub(super) fn environment(
    text: &str,
    is_armbian: bool,
    warnings: &mut Warnings,
) -> Result<File, String> {
    // Armbian's script sets bootargs anew after it has read the file.
    let (place, mut names) = match is_armbian {
        true => ("the value of extraargs=", &PARAMETERS[5..]),
        false => ("the value of extraargs= or bootargs=", &PARAMETERS[..]),
    };
    let mut shell = Shell::new(place, warnings);
    import(text, &mut shell, place);
    // A variable such as mmcargs holds the command that makes the line.
    let makers = shell.holders("setenv bootargs");
    if let Some(maker) = makers.first().filter(|_| !is_armbian) {
        let commands = shell.expand(maker)?.unwrap_or_default();
        if makers.len() > 1 {
            let maker = Quoted(maker);
            shell.warnings.add(format_args!(
                "several variables set bootargs; taking {maker} to be the one that runs"
            ));
        }
        run(&commands, &mut shell, 0)?;
        names = &PARAMETERS[..1];
    }
    let line = values(names, &mut shell)?;
    Ok(shell.finish(line))
}
