// SPDX-License-Identifier: GPL-2.0

//! The words and variables of the shell language that `sh`, U-Boot and GRUB have in common.

use crate::foreign::{has_video, Quoted, Warnings};
use std::collections::BTreeMap;
use std::str::Chars;

/// How many variables are remembered, besides those that hold the kernel's parameters.
const MOST_VARIABLES: usize = 4096;

/// How many bytes all expansions of a text may give. Each line can double a variable.
const MOST_EXPANDED: usize = 4 << 20;

/// What starts the name of a variable that the text does not set. Such a reference is left as it is.
pub(super) const UNKNOWN: &str = "${";

pub(super) fn is_name(word: &str) -> bool {
    !word.is_empty() && word.chars().all(is_of_name)
}

fn is_of_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// What ends a command.
#[derive(Clone, Copy, Default, Eq, PartialEq)]
pub(super) enum End {
    #[default]
    Line,
    And,
    Or,
    OpeningBrace,
    ClosingBrace,
}

#[derive(Default)]
pub(super) struct Command<'t> {
    /// Each is followed by a NUL, which a text cannot have.
    words: String,
    /// The command as it is written.
    pub(super) source: &'t str,
    pub(super) end: End,
}

impl Command<'_> {
    /// The words, without a console's prompt and the like.
    pub(super) fn words(&self) -> impl Iterator<Item = &str> + Clone {
        let is_prefix = |word: &&str| {
            let is_prompt =
                word.ends_with(['>', '#', '$']) && !word.trim_start_matches('=').contains('=');
            is_prompt || matches!(*word, "sudo" | "export" | "env")
        };
        self.words.split_terminator('\0').skip_while(is_prefix)
    }

    pub(super) fn name(&self) -> &str {
        self.words().next().unwrap_or_default()
    }

    pub(super) fn has_video(&self) -> bool {
        has_video(&self.words)
    }

    /// Adds a value that has no quotes around it, so that its spaces end words.
    fn push_words(&mut self, value: &str, in_word: &mut bool) {
        for letter in value.chars() {
            if letter.is_ascii_whitespace() {
                self.end_word(in_word);
            } else {
                self.words.push(letter);
                *in_word = true;
            }
        }
    }

    fn end_word(&mut self, in_word: &mut bool) {
        self.words.extend(std::mem::take(in_word).then_some('\0'));
    }
}

struct Variable {
    value: String,
    is_used: bool,
}

impl Variable {
    fn is_lost(&self, name: &str) -> bool {
        !self.is_used && (has_video(&self.value) || name == "video")
    }
}

pub(super) struct Shell<'w> {
    variables: BTreeMap<String, Variable>,
    expanded: usize,
    /// Where a parameter belongs in this kind of file.
    place: &'static str,
    pub(super) warnings: &'w mut Warnings,
}

impl<'w> Shell<'w> {
    pub(super) fn new(place: &'static str, warnings: &'w mut Warnings) -> Self {
        Self {
            variables: BTreeMap::new(),
            expanded: 0,
            place,
            warnings,
        }
    }

    pub(super) fn set(&mut self, name: &str, value: String) {
        let is_used = false;
        let new = Variable { value, is_used };
        let has_room = self.variables.len() < MOST_VARIABLES || is_special(name);
        match self.variables.get_mut(name) {
            Some(old) => {
                if old.is_lost(name) && old.value != new.value {
                    self.warnings.add(format_args!(
                        "{} is set again, and only its last value counts; join them in one line",
                        Quoted(name)
                    ));
                }
                *old = new;
            }
            None if has_room => drop(self.variables.insert(name.to_owned(), new)),
            None if new.is_lost(name) => self.warnings.add(format_args!(
                "the text sets over {MOST_VARIABLES} variables, so {} is left out",
                Quoted(name)
            )),
            None => {}
        }
    }

    /// The value of a variable, which thereby counts as used.
    pub(super) fn get(&mut self, name: &str) -> Option<&str> {
        let variable = self.variables.get_mut(name)?;
        variable.is_used = true;
        Some(&variable.value)
    }

    /// The same as a copy, which counts towards the limit.
    pub(super) fn expand(&mut self, name: &str) -> Result<Option<String>, String> {
        self.expanded += self.get(name).map_or(UNKNOWN.len(), str::len);
        match self.expanded <= MOST_EXPANDED {
            true => Ok(self.get(name).map(str::to_owned)),
            false => Err("the variables of this text expand to over 4 MiB".into()),
        }
    }

    /// The names of the variables whose value has `part`.
    pub(super) fn holders(&self, part: &str) -> Vec<String> {
        let holders = self
            .variables
            .iter()
            .filter(|(_, it)| it.value.contains(part));
        holders.map(|(name, _)| name.clone()).collect()
    }

    /// Tells if `command`, which does nothing for the kernel's command line, was meant to.
    pub(super) fn pass_over(&mut self, command: &Command<'_>) {
        if command.has_video() && command.name() != "echo" {
            self.warnings.stray(command.source, self.place);
        }
    }

    /// Tells of the variables that were meant for the kernel, and that nothing has used.
    pub(super) fn finish(self, line: String) -> super::File {
        for (name, variable) in self.variables.iter().filter(|(name, it)| it.is_lost(name)) {
            let line = format!("{}={}", Quoted(name), Quoted(&variable.value));
            self.warnings.stray(&line, self.place);
        }
        let place = self.place;
        super::File { line, place }
    }

    /// Takes the next command from `text`. A keyword such as `if` is a command of its own.
    pub(super) fn command<'t>(
        &mut self,
        text: &mut &'t str,
        expands: bool,
    ) -> Result<Command<'t>, String> {
        let start = text.trim_start();
        let (mut letters, mut command) = (start.chars(), Command::default());
        let (mut quote, mut in_word, mut is_value) = (None, false, false);
        let mut unread;
        command.end = loop {
            unread = letters.as_str();
            let Some(letter) = letters.next() else {
                break End::Line;
            };
            match (letter, quote) {
                // More likely an apostrophe in prose than a string of several lines.
                ('\n', Some('\'')) | ('\n' | ';', None) => break End::Line,
                _ if quote == Some(letter) => quote = None,
                (_, Some('\'')) => command.words.push(letter),
                ('\\', _) => match letters.next() {
                    None | Some('\n') => continue,
                    Some(next) if quote.is_none() || "$\"\\`".contains(next) => {
                        command.words.push(next);
                    }
                    Some(next) => command.words.extend([letter, next]),
                },
                ('$', _) => {
                    let name = reference(&mut letters);
                    let value = if expands { self.expand(name)? } else { None };
                    match value {
                        Some(value) if quote.is_some() || is_value => command.words += &value,
                        Some(value) => {
                            command.push_words(&value, &mut in_word);
                            continue;
                        }
                        None if name.is_empty() || !expands => command.words.push(letter),
                        None => command.words.extend([UNKNOWN, name, "}"]),
                    }
                }
                (_, Some(_)) => command.words.push(letter),
                ('"' | '\'', None) => quote = Some(letter),
                ('#', None) if !in_word => {
                    letters.find(|&it| it == '\n');
                    break End::Line;
                }
                (' ', None) => {
                    if matches!(&*command.words, "if" | "then" | "elif" | "else" | "do") {
                        break End::Line;
                    }
                    command.end_word(&mut in_word);
                    is_value = false;
                    continue;
                }
                ('&' | '|', None) if letters.as_str().starts_with(letter) => {
                    letters.next();
                    break if letter == '&' { End::And } else { End::Or };
                }
                ('{', None) => break End::OpeningBrace,
                ('}', None) => break End::ClosingBrace,
                _ => {
                    is_value |= letter == '=';
                    command.words.push(letter);
                }
            }
            in_word = true;
        };
        command.end_word(&mut in_word);
        command.source = before(start, unread).trim_end();
        if quote.is_some() && expands && command.has_video() {
            let source = Quoted(command.source);
            self.warnings
                .add(format_args!("a quote is not closed in: {source}"));
        }
        *text = letters.as_str();
        Ok(command)
    }
}

/// What precedes `rest`, which is an end of `text`. `strip_suffix` would compare all of `rest`.
pub(super) fn before<'t>(text: &'t str, rest: &str) -> &'t str {
    (text.get(..text.len().saturating_sub(rest.len()))).unwrap_or(text)
}

/// Whether a reader asks for the variable by its name.
fn is_special(name: &str) -> bool {
    super::u_boot::PARAMETERS.contains(&name) || super::grub::VARIABLES.contains(&name)
}

/// Takes the name that follows a `$`, and the braces around it.
fn reference<'t>(letters: &mut Chars<'t>) -> &'t str {
    let text = letters.as_str();
    let (name, rest) = match text.strip_prefix('{') {
        Some(text) => {
            let (name, rest) = text.split_at(text.find(['}', '"', '\n']).unwrap_or(text.len()));
            (name, rest.strip_prefix('}').unwrap_or(rest))
        }
        None => text.split_at(text.find(|it| !is_of_name(it)).unwrap_or(text.len())),
    };
    *letters = rest.chars();
    name
}
