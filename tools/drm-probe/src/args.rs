// SPDX-License-Identifier: GPL-2.0

//! The command line.

use clap::{CommandFactory, Parser, ValueEnum, ValueHint};
use clap_complete::Shell;
use drm_probe::rockchip::pll::DisplayPll;
use drm_probe::rockchip::Soc;
use drm_probe::Policy;
use drm_probe_tool::board::{Hardware, Rockchip, Unlimited};
use std::io;
use std::path::PathBuf;

const MORE: &str = "\
Examples:
  drm-probe monitor.txt --board rk3399
  xrandr --verbose | drm-probe - --json
  drm-probe --video HDMI-A-1:1920x1080MR@50
  drm-probe --video \"$(cvt 1024 600)\" --write-edid panel.bin
  drm-probe --video /boot/armbianEnv.txt
  drm-probe monitor.txt --board rk3568 --no-pll-patch --video fit --write-edid fitted.bin
  drm-probe monitor.txt --repair --prefer-mode 1920x1080@60 --write-edid mended.bin

Exit status: 0 with a report, 1 if the EDID or the video= string is unusable, 2 for wrong usage.";

/// Tells which modes Linux would offer for a monitor, and why not the others
#[derive(Debug, Parser)]
#[command(name = "drm-probe", version, after_help = MORE)]
pub(crate) struct Args {
    /// An EDID as binary, hex or base64, or in the output of edid-decode, xxd, hexdump, od, xrandr,
    /// modetest, Xorg or dmesg; - is standard input. Without it, this machine's connectors are read
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) file: Option<PathBuf>,

    /// Apply the limits of this SoC's HDMI output [default: no limits]
    #[arg(long, value_name = "SOC", ignore_case = true)]
    pub(crate) board: Option<Board>,

    /// The kernel lacks the PLL patch, or has rockchip.pll_any_rate=0
    #[arg(long, requires = "board")]
    pub(crate) no_pll_patch: bool,

    /// The kernel lacks the 4:2:0 patch, or has rockchipdrm.ycbcr420=0
    #[arg(long, requires = "board")]
    no_420_patch: bool,

    /// Apply a video= option; without FILE, only check it. It may be given as a modeline, a timing of
    /// xrandr --verbose, kmsprint, edid-decode, fb.modes, a device tree or an Odroid, a Raspberry Pi's
    /// config.txt, a kernel command line or a boot loader's file, by its text or its path
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    pub(crate) video: Option<String>,

    /// Give the results of the kernel's C code, as drm_probe_rs.strict=1 does
    #[arg(long)]
    strict: bool,

    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,

    /// The connector's name in the kernel [default: that in --video, else HDMI-A-1]
    #[arg(long, value_name = "NAME", value_parser = connector)]
    pub(crate) connector: Option<String>,

    /// Which of several EDIDs in FILE to use: its number from 1, or its output's name
    #[arg(long, value_name = "WHICH", requires = "file")]
    pub(crate) pick: Option<String>,

    /// Take FILE as drm.edid_firmware would, not as a monitor's ROM
    #[arg(long, requires = "file")]
    pub(crate) firmware: bool,

    /// Write a binary EDID in place of a report: that in FILE, or one for the mode of --video. With
    /// both, that mode becomes the file's preferred one
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath, conflicts_with = "json")]
    pub(crate) write_edid: Option<PathBuf>,

    /// Restore the header, the checksums and the block count of the EDID in FILE
    #[arg(long, requires = "file")]
    pub(crate) repair: bool,

    /// Add a mode to the EDID that is written, given as for --video. May be repeated
    #[arg(
        long,
        value_name = "MODE",
        requires = "write_edid",
        allow_hyphen_values = true
    )]
    pub(crate) add_mode: Vec<String>,

    /// Make this the preferred mode of the EDID that is written, and add it if it is missing
    #[arg(long, value_name = "MODE", requires_all = ["write_edid", "file"], conflicts_with = "video")]
    #[arg(allow_hyphen_values = true)]
    pub(crate) prefer_mode: Option<String>,

    /// Make the EDID that is written that of an HDMI sink with stereo sound
    #[arg(long, requires = "write_edid")]
    pub(crate) audio: bool,

    /// Leave RGB as the only encoding in the EDID that is written
    #[arg(long, requires_all = ["write_edid", "file"])]
    pub(crate) no_ycbcr: bool,

    /// Where to look for the files that drm.edid_firmware= names in --video. The report is then
    /// for that EDID
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, default_value = "/lib/firmware")]
    pub(crate) firmware_dir: PathBuf,

    /// Where this machine's connectors are
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(default_value = "/sys/class/drm", conflicts_with_all = ["file", "video"])]
    pub(crate) sysfs: PathBuf,

    /// Print the manual page, or completions for a shell
    #[arg(long, value_name = "WHAT", exclusive = true)]
    pub(crate) generate: Option<Extra>,
}

/// A system on a chip.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Board {
    Rk3399,
    #[value(alias = "rk3566")]
    Rk3568,
}

impl Args {
    pub(crate) fn hardware(&self) -> Box<dyn Hardware> {
        let (soc, pll) = match self.board {
            None => return Box::new(Unlimited),
            Some(Board::Rk3399) => (Soc::Rk3399, DisplayPll::Rk3399),
            Some(Board::Rk3568) => (Soc::Rk3568, DisplayPll::Rk3568),
        };
        let any_rate = !self.no_pll_patch;
        let board = Rockchip { soc, pll, any_rate };
        match self.no_420_patch {
            true => Box::new(board.without_ycbcr420()),
            false => Box::new(board),
        }
    }

    pub(crate) fn policy(&self) -> Policy {
        match self.strict {
            true => Policy::Strict,
            false => Policy::Lenient,
        }
    }

    /// The policy for reading a mode. One that goes into an EDID never meets the kernel's parser.
    pub(crate) fn syntax(&self) -> Policy {
        match self.write_edid {
            Some(_) => Policy::Lenient,
            None => self.policy(),
        }
    }
}

fn connector(name: &str) -> Result<String, &'static str> {
    let kind = drm_probe_tool::video::kind_of(name);
    kind.map(|_| name.to_owned())
        .ok_or("expected a name such as HDMI-A-1, DP-1 or eDP-1")
}

/// What is installed beside the program.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Extra {
    Man,
    Bash,
    Fish,
    Zsh,
}

impl Extra {
    pub(crate) fn render(self) -> io::Result<Vec<u8>> {
        let (mut command, mut text) = (Args::command(), Vec::new());
        let shell = match self {
            Self::Man => {
                return clap_mangen::Man::new(command)
                    .render(&mut text)
                    .map(|()| text)
            }
            Self::Bash => Shell::Bash,
            Self::Fish => Shell::Fish,
            Self::Zsh => Shell::Zsh,
        };
        clap_complete::generate(shell, &mut command, "drm-probe", &mut text);
        Ok(text)
    }
}
