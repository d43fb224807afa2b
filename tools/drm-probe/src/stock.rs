// SPDX-License-Identifier: GPL-2.0

//! Advice that also holds on a kernel without this project, whose C parser refuses our additions.

use crate::firmware::Inexpressible;
use crate::host::{Connector, Monitor};
use crate::{spelling, video};
use drm_probe::cmdline::{Request, Rotation, Target};
use drm_probe::mode::Mode;
use drm_probe::report::{Summary, REMEDY};
use drm_probe::Policy;

const STOCK: &str = "a kernel without drm-probe-rs";

/// Gives advice on the `video=` option of a connector.
pub struct Adviser<'a> {
    /// The connector, with its monitor.
    pub connector: &'a Connector<'a>,
    /// The arguments of `drm-probe` that give it the monitor's EDID, if there is one.
    pub edid: Option<&'a str>,
    /// The value of `--board`, if there is one.
    pub board: Option<&'a str>,
}

impl Adviser<'_> {
    /// Lines for the report's warnings. `is_aliased` tells that the option has a name for the
    /// connector which only we know.
    pub fn advice(&self, option: &[u8], is_aliased: bool) -> Vec<String> {
        let Some(request) = spelling::request(option, Policy::Lenient) else {
            return Vec::new();
        };
        let mut lines = self.unwanted_interlace(&request).unwrap_or_default();
        let is_ours = spelling::request(option, Policy::Strict).is_none();
        if !is_ours && !is_aliased {
            return lines;
        }
        if request.force.is_some() {
            lines.push(format!(
                "video=: the C driver of {STOCK} drops the force flag of this string, as its \
                 parser does not take the string"
            ));
        }
        lines.push(REMEDY.to_owned() + &self.remedy(option));
        lines
    }

    /// What to do in place of an `option` that only we can read.
    pub fn remedy(&self, option: &[u8]) -> String {
        let request = spelling::request(option, Policy::Lenient).unwrap_or_default();
        let is_ours = spelling::request(option, Policy::Strict).is_none();
        let way = match !is_ours || spelling::in_c(option).is_some() {
            true => format!("write {}", self.parameter(option)),
            false => self.way(option, &request),
        };
        format!("for {STOCK}, which cannot read this video=, {way}")
    }

    fn parameter(&self, option: impl AsRef<[u8]>) -> String {
        video::parameter(self.connector.name.as_bytes(), option.as_ref())
    }

    fn has_edid(&self) -> bool {
        self.connector.firmware.is_some() || matches!(self.connector.monitor, Monitor::Rom(_))
    }

    fn answer(&self, request: Request, policy: Policy) -> Option<Mode> {
        match self.has_edid() {
            true => self.connector.answer(request, policy),
            false => request.mode(),
        }
    }

    /// A size and a whole rate match the first such mode, which on many TVs is 1080i.
    fn unwanted_interlace(&self, request: &Request) -> Option<Vec<String>> {
        let Some(Target::Resolution(size)) = request.target else {
            return None;
        };
        let picked = self.answer(*request, self.connector.policy);
        let picked = picked.filter(|mode| mode.is_interlaced() && !size.interlaced)?;
        let (depth, rate) = (spelling::depth(request), picked.vrefresh());
        let at = if depth.is_empty() { "" } else { "@" };
        let mode = format!("{}x{}p{depth}{at}{rate}", size.width, size.height);
        let ours = spelling::option(&mode, request);
        let way = self.way(
            ours.as_bytes(),
            &spelling::request(ours.as_bytes(), Policy::Lenient)?,
        );
        let remedy = match self.connector.policy {
            Policy::Strict => way,
            Policy::Lenient => format!("write {}; for {STOCK}, {way}", self.parameter(ours)),
        };
        Some(vec![
            format!(
                "video=: this picks the interlaced {}, which the monitor lists first",
                Summary(&picked)
            ),
            format!("{REMEDY}for the progressive mode, {remedy}"),
        ])
    }

    /// How the C code gets to the mode of `option`, which it cannot read.
    fn way(&self, option: &[u8], request: &Request) -> String {
        let mode = self.answer(*request, Policy::Lenient);
        let exact = mode.filter(|_| !request.fit);
        if let Some(theirs) = exact.and_then(|mode| self.same_mode_in_c(&mode, request)) {
            return format!("write {}", self.parameter(theirs));
        }
        if mode.is_some_and(|mode| Inexpressible::check(&mode).is_err()) {
            return "there is no way: neither its video= nor an EDID has such a mode".into();
        }
        if request.target.is_none() && !request.fit {
            return "put a size before its options, or leave them out".into();
        }
        let command = self.command(option, request);
        let listed = exact
            .filter(|it| !self.has_edid() && is_standard(it))
            .map(|mode| {
                let theirs = spelling::option(&size_and_rate(&mode, "", request), request);
                format!(
                    "{} is enough if the monitor lists the mode; else ",
                    self.parameter(theirs)
                )
            });
        format!(
            "{}load the mode as an EDID, made by: drm-probe {command} --write-edid mode.bin",
            listed.unwrap_or_default()
        )
    }

    /// The arguments that make an EDID for `option`. Such a kernel lacks the PLL patch too, so on
    /// a board the mode is fitted if it has to be.
    fn command(&self, option: &[u8], request: &Request) -> String {
        let board = self.board.or(request.fit.then_some("SOC"));
        let fit = if board.is_some() && !request.fit {
            ",fit"
        } else {
            ""
        };
        let option = shell_word(&(self.parameter(option) + fit));
        let board = board.map(|it| format!(" --board {it} --no-pll-patch"));
        let board = board.unwrap_or_default();
        match self.edid.or(request.target.is_none().then_some("EDID")) {
            Some(edid) => format!("{edid} --prefer-mode {option}{board}"),
            None => format!("--video {option}{board}"),
        }
    }

    /// An option for the C parser that leads to `mode` too.
    fn same_mode_in_c(&self, mode: &Mode, request: &Request) -> Option<String> {
        let formulas = ["", "M", "MR"].map(|formula| size_and_rate(mode, formula, request));
        let (width, height) = (mode.h.display, mode.v.display);
        let (depth, frames) = (spelling::depth(request), mode.vrefresh() / 2);
        let others = [
            format!("{width}x{height}{depth}"),
            format!("{width}x{height}M{depth}@{frames}i"),
        ];
        let options = formulas.iter().chain(&others);
        options
            .map(|it| spelling::option(it, request))
            .find(|option| {
                let request = spelling::request(option.as_bytes(), Policy::Strict);
                let found = request.and_then(|it| self.answer(it, Policy::Strict));
                found.is_some_and(|it| is_same_signal(&it, mode))
            })
    }
}

fn size_and_rate(mode: &Mode, formula: &str, request: &Request) -> String {
    let (width, height, rate) = (mode.h.display, mode.v.display, mode.vrefresh());
    format!(
        "{width}x{height}{formula}{}@{rate}",
        spelling::depth(request)
    )
}

fn is_same_signal(one: &Mode, other: &Mode) -> bool {
    let (one, other) = (one.on_the_wire(), other.on_the_wire());
    one.same_geometry(&other) && (one.clock, one.flags) == (other.clock, other.flags)
}

/// Whether `mode` is the progressive timing that the standards have for its size and whole rate.
fn is_standard(mode: &Mode) -> bool {
    let plain = size_and_rate(mode, "", &Request::default());
    let timing =
        spelling::request(plain.as_bytes(), Policy::Strict).and_then(|it| it.standard_timing());
    timing.is_some_and(|it| is_same_signal(&it.mode, mode))
}

/// `text` as one word for a shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "+,-./:=@_".contains(letter);
    match text.chars().all(is_plain) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', "'\\''")),
    }
}

/// How to boot with the EDID in `path`, which prefers `mode`, and with all that `option` asks for
/// besides a mode.
pub fn directions(connector: &str, path: &str, mode: Option<Mode>, option: &[u8]) -> String {
    const HOOK: &str = "/etc/initramfs-tools/hooks/edid";
    const DIRECTORY: &str = "/lib/firmware/edid";

    // Spaces, commas and colons would end the name on the command line.
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "+-._".contains(letter);
    let file = path.rsplit('/').next().unwrap_or(path);
    let file = file.replace(|letter| !is_plain(letter), "_");
    let path = shell_word(path);

    let request = spelling::request(option, Policy::Lenient).unwrap_or_default();
    // Only a mode can be turned, or have a depth. Its size alone picks the preferred one.
    let needs_mode = request.rotation != Rotation::NONE || request.bpp.is_some();
    let size = mode.filter(|_| needs_mode).map(|mode| {
        format!(
            "{}x{}{}",
            mode.h.display,
            mode.v.display,
            spelling::depth(&request)
        )
    });
    let rest = match spelling::option(&size.unwrap_or_default(), &request) {
        rest if rest.is_empty() => rest,
        rest => format!(" video={connector}:{rest}"),
    };
    format!(
        "Install it, and put it into the initramfs. On Debian and Armbian:\n  \
         sudo install -D -m 644 {path} {DIRECTORY}/{file}\n  \
         printf '%s\\n' '#!/bin/sh' '[ \"$1\" != prereqs ] && [ -d {DIRECTORY} ] || exit 0' \\\n    \
         'cp -rL --parents {DIRECTORY} \"$DESTDIR\"' | sudo tee {HOOK}\n  \
         sudo chmod +x {HOOK}\n  \
         sudo update-initramfs -u\n\
         Then add this to extraargs= in /boot/armbianEnv.txt, or to another boot loader's command line:\n  \
         drm.edid_firmware={connector}:edid/{file}{rest}\n"
    )
}
