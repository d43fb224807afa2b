// SPDX-License-Identifier: GPL-2.0

//! A report as text: lines of `key: value`, and a table of modes.

use super::{Doubts, Report, Source, Verdict, FIT_ADVICE, REMEDY};
use crate::bytes::{split, strip_prefix};
use crate::edid::Edid;
use crate::mode::{summary::Summary, Aspect, Mode, Name, Origin};
use crate::Policy;
use core::fmt::{self, Display, Formatter, Write};

/// Prints bytes of unknown origin, with `?` for all but visible ASCII and spaces.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a>(pub &'a [u8]);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        // In runs, because each write to the kernel's log has a cost of its own.
        let mut runs = split(self.0, |byte| !matches!(byte, b' '..=b'~'));
        let text = |run| core::str::from_utf8(run).unwrap_or_default();
        f.write_str(text(runs.next().unwrap_or_default()))?;
        runs.try_for_each(|run| f.write_char('?').and_then(|()| f.write_str(text(run))))
    }
}

impl Display for Source<'_> {
    #[inline]
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (words, file): (_, &[u8]) = match *self {
            Self::Monitor => ("the monitor", &[]),
            Self::Override => ("edid_override", &[]),
            Self::Firmware(file) => ("the firmware file ", file),
            Self::File(file) => ("", file),
        };
        f.write_str(words)?;
        Text(file).fmt(f)
    }
}

fn field(f: &mut Formatter<'_>, key: &str, value: &dyn Display) -> fmt::Result {
    writeln!(f, "{key:11}{value}")
}

/// Starts a line of the table, up to the verdict.
fn row(f: &mut Formatter<'_>, mode: &Mode, origin: Origin) -> fmt::Result {
    let (name, rate, clock) = (mode.name(), Summary(mode).centihertz(), mode.clock.0);
    // TV modes that differ in nothing else are listed once for each shape.
    let aspect = match mode.aspect {
        Aspect::R4x3 => "4:3",
        Aspect::R16x9 => "16:9",
        Aspect::R64x27 => "64:27",
        Aspect::R256x135 => "256:135",
        Aspect::None | Aspect::Reserved => "",
    };
    write!(
        f,
        "  {name:11}{aspect:7}{:4}.{:02} Hz {:4}.{:03} MHz  {origin:20}",
        rate / 100,
        rate % 100,
        clock / 1000,
        clock % 1000
    )
}

impl Report<'_> {
    // This and `describe_video` have the most locals. Inlined, they give `fmt` a 900-byte frame.
    #[inline(never)]
    fn describe_edid(&self, edid: &Edid<'_>, f: &mut Formatter<'_>) -> fmt::Result {
        let (len, source) = (edid.as_bytes().len(), self.source);
        field(f, "edid:", &format_args!("{len} bytes from {source}"))?;

        let info = edid.display_info(&mut |_| {});
        let kind = match (info.is_hdmi, edid.is_digital()) {
            (true, _) => "HDMI",
            (false, true) => "digital but not HDMI",
            (false, false) => "analog",
        };
        let audio = if info.has_audio { "audio" } else { "no audio" };
        let (name, model) = (Text(edid.monitor_name()), edid.panel_id());
        write!(f, "monitor:   \"{name}\" ({model}), {kind}, {audio}")?;
        if info.max_tmds_clock.0 != 0 {
            write!(f, ", TMDS up to {}", info.max_tmds_clock)?;
        }
        f.write_str("\n")?;
        if let Some((width, height)) = edid.native_resolution() {
            field(f, "native:", &Name::new(width, height, false))?;
        }
        for (rank, mode) in (1..u32::MAX).zip(edid.format_preference()) {
            field(f, "prefers:", &format_args!("{rank}. {}", Summary(&mode)))?;
        }
        Ok(())
    }

    fn describe_warnings(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for line in split(self.warnings, |byte| byte == b'\n') {
            match strip_prefix(line, REMEDY.as_bytes()) {
                Some(remedy) => field(f, "remedy:", &Text(remedy))?,
                None if line.is_empty() => {}
                None => field(f, "warning:", &Text(line))?,
            }
        }
        Ok(())
    }

    fn describe_console(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some((mode, why)) = self.console() else {
            let words = if self.kept().next().is_none() {
                "no mode"
            } else if self.is_no_desktop() {
                "no mode on a headset"
            } else {
                "no mode, as each is for one tile of several"
            };
            return field(f, "console:", &words);
        };
        field(f, "console:", &format_args!("{} ({why})", Summary(mode)))
    }

    #[inline(never)]
    fn describe_video(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(video) = &self.video else {
            return Ok(());
        };
        field(f, "video:", &Text(video.option))?;
        if let Some(error) = &video.error {
            return field(f, "warning:", &format_args!("video= is ignored: {error}"));
        }
        if let Some(request) = self.request {
            field(f, "read as:", request)?;
            for warning in request.warnings() {
                field(f, "warning:", &format_args!("video=: {warning}"))?;
            }
        }
        if let Some(failure) = self.failed_fit() {
            field(f, "warning:", &failure)?;
        }
        if let Some(twin) = self.standard_twin() {
            field(f, "hint:", &twin)?;
        }
        Ok(())
    }

    fn describe_mode(
        &self,
        one: &Verdict,
        doubts: &Doubts<'_>,
        f: &mut Formatter<'_>,
    ) -> fmt::Result {
        let (origin, duplicates) = self.origins(&one.mode);
        row(f, &one.mode, origin)?;
        if let role @ [_, ..] = one.role().as_bytes() {
            write!(f, "{}, ", Text(role))?;
        }
        if let Some(reason) = one.reason() {
            writeln!(f, "rejected: {reason}")
        } else if let Some(waiver) = one.waiver() {
            writeln!(f, "kept, but {waiver}")
        } else if let Some(excess) = doubts.about(&one.mode) {
            writeln!(f, "kept, but {excess}")
        } else {
            f.write_str("kept\n")
        }?;
        for origin in duplicates {
            row(f, &one.mode, origin)?;
            f.write_str("duplicate\n")?;
        }
        if let Some(fit) = self.fit_for(one) {
            field(f, "  remedy:", &fit)?;
        }
        Ok(())
    }
}

impl Display for Report<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, status) = (Text(self.connector), self.status);
        let forced = if self.forced { " (forced)" } else { "" };
        let strict = match self.policy {
            Policy::Strict => ", strict",
            Policy::Lenient => "",
        };
        field(
            f,
            "connector:",
            &format_args!("{name}, {status}{forced}{strict}"),
        )?;

        match &self.edid {
            Some(edid) => self.describe_edid(edid, f),
            None => field(f, "edid:", &"none"),
        }?;
        self.describe_warnings(f)?;
        self.describe_video(f)?;
        let doubts = self.doubts();
        for doubt in doubts.foremost().iter().flatten() {
            field(f, "warning:", doubt)?;
            field(f, "remedy:", &doubt.1.remedy())?;
        }
        if let Some((one, waiver)) = self.verdicts.iter().find_map(|it| Some((it, it.waiver()?))) {
            let mode = Summary(&one.mode);
            field(
                f,
                "warning:",
                &format_args!("{mode}, is kept, but {waiver}"),
            )?;
        }
        self.describe_console(f)?;
        if let Some(link) = self.link {
            field(f, "link:", link)?;
        }

        self.for_each_remedy(|status, remedy| {
            field(f, "remedy:", &format_args!("for {status}, {remedy}"))
        })?;
        if self.verdicts.iter().any(|one| one.fitted().is_some()) {
            field(f, "remedy:", &FIT_ADVICE)?;
        }

        let kept = self.kept().fold(0, |count: usize, _| count.wrapping_add(1));
        let rejected = self.verdicts.len().wrapping_sub(kept);
        field(
            f,
            "modes:",
            &format_args!("{kept} kept, {rejected} rejected"),
        )?;
        (self.verdicts.iter()).try_for_each(|one| self.describe_mode(one, &doubts, f))
    }
}
