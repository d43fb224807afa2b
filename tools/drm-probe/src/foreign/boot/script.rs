// SPDX-License-Identifier: GPL-2.0

//! Running a script as far as its text tells: assignments, tests and `if`.

use super::shell::{before, is_name, Command, End, Shell, UNKNOWN};
use crate::foreign::{join, Quoted};

/// A condition may depend on what only the boot loader knows.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
enum Truth {
    No,
    Maybe,
    Yes,
}

impl Truth {
    fn of(fact: bool) -> Self {
        if fact {
            Self::Yes
        } else {
            Self::No
        }
    }

    fn not(self) -> Self {
        match self {
            Self::Maybe => self,
            _ => Self::of(self == Self::No),
        }
    }
}

/// An `if` that has not ended.
struct Choice {
    /// Whether the commands around it run.
    outside: Truth,
    /// Whether one of its branches so far was taken.
    taken: Truth,
}

/// A command that runs, or may run.
pub(super) struct Step<'t> {
    pub(super) command: Command<'t>,
    /// What is between the braces after it.
    pub(super) body: Option<&'t str>,
    pub(super) is_certain: bool,
}

pub(super) struct Script<'t> {
    text: &'t str,
    choices: Vec<Choice>,
    runs: Truth,
    /// Whether the last command succeeded, and how it ended.
    last: (Truth, End),
}

impl<'t> Script<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        Self {
            text,
            choices: Vec::new(),
            runs: Truth::Yes,
            last: (Truth::Yes, End::Line),
        }
    }

    /// Runs up to the next command that is not the shell's own. Where a condition is open, each
    /// branch runs, so the last one counts.
    pub(super) fn step(&mut self, shell: &mut Shell<'_>) -> Result<Option<Step<'t>>, String> {
        while !self.text.is_empty() {
            let command = shell.command(&mut self.text, true)?;
            let body = (command.end == End::OpeningBrace).then(|| self.body(shell));
            let body = body.transpose()?;
            if command.name().is_empty() || self.follow_keyword(command.name()) {
                continue;
            }
            let (status, result) = (self.last.0, test(&command));
            let (gate, status) = match self.last.1 {
                End::And => (status, status.min(result)),
                End::Or => (status.not(), status.max(result)),
                _ => (Truth::Yes, result),
            };
            self.last = (status, command.end);

            let runs = self.runs.min(gate);
            if runs != Truth::Yes && command.has_video() {
                let why = match runs {
                    Truth::No => "does not run, as its condition is false",
                    _ => "depends on a condition that this text leaves open; taking it to run",
                };
                let source = Quoted(command.source);
                shell.warnings.add(format_args!("\"{source}\" {why}"));
            }
            if runs != Truth::No && !assign(&command, shell) {
                let is_certain = runs == Truth::Yes;
                return Ok(Some(Step {
                    command,
                    body,
                    is_certain,
                }));
            }
        }
        Ok(None)
    }

    /// Takes the text up to the brace that closes the one just read.
    fn body(&mut self, shell: &mut Shell<'_>) -> Result<&'t str, String> {
        let (start, mut depth) = (self.text, 1usize);
        while depth != 0 && !self.text.is_empty() {
            match shell.command(&mut self.text, false)?.end {
                End::OpeningBrace => depth += 1,
                End::ClosingBrace => depth -= 1,
                _ => {}
            }
        }
        Ok(before(start, self.text))
    }

    /// Returns whether `word` is one of those of an `if`.
    fn follow_keyword(&mut self, word: &str) -> bool {
        match (word, self.choices.last_mut()) {
            ("if", _) => self.choices.push(Choice {
                outside: self.runs,
                taken: Truth::No,
            }),
            ("then", Some(choice)) => {
                self.runs = self.runs.min(self.last.0);
                choice.taken = choice.taken.max(self.last.0);
            }
            ("elif" | "else", Some(choice)) => self.runs = choice.outside.min(choice.taken.not()),
            ("fi", Some(choice)) => {
                self.runs = choice.outside;
                self.choices.pop();
            }
            _ => return false,
        }
        true
    }
}

/// Whether `command` succeeds, which is known only of a comparison of strings.
fn test(command: &Command<'_>) -> Truth {
    if !matches!(command.name(), "test" | "[") || command.words().any(|it| it.contains(UNKNOWN)) {
        return Truth::Maybe;
    }
    let words: Vec<_> = command.words().skip(1).take(5).collect();
    Truth::of(match *words.strip_suffix(&["]"]).unwrap_or(&words) {
        [] => false,
        [word] | ["-n", word] => !word.is_empty(),
        ["-z", word] => word.is_empty(),
        [one, "=" | "==", other] => one == other,
        [one, "!=", other] => one != other,
        _ => return Truth::Maybe,
    })
}

/// Carries out `command`, and returns true, if it only sets variables.
fn assign(command: &Command<'_>, shell: &mut Shell<'_>) -> bool {
    fn assignment(word: &str) -> Option<(&str, &str)> {
        word.split_once('=').filter(|(name, _)| is_name(name))
    }
    let mut words = command.words();
    let is_setenv = matches!(command.name(), "setenv" | "fw_setenv" | "set" | "unset");
    let mut arguments = command.words().skip(1).skip_while(|word| *word == "-f");
    if let Some(name) = arguments.next().filter(|it| is_setenv && !it.contains('=')) {
        shell.set(name, join(arguments));
        return true;
    }
    if command.name() == "set" {
        words.next();
    }
    // Before a command's name, assignments are for that command alone.
    let is_all = words.clone().all(|word| assignment(word).is_some());
    for (name, value) in words.filter_map(assignment).filter(|_| is_all) {
        shell.set(name, value.to_owned());
    }
    is_all
}
