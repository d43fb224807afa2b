// SPDX-License-Identifier: GPL-2.0

//! Following each remedy that the program prints, as a user would in a shell.

use crate::edid::{Builder, Timing};
use crate::program::{assert_has, scratch};
use crate::{monitor, panel};
use drm_probe_tool::stock::shell_word;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use Step::{Boot, Make, Printed, Run, Write};

/// How a remedy is followed.
#[derive(Clone, Copy)]
enum Step {
    /// Boot with the parameter that comes next in the remedy, and with these further options.
    Write(&'static str),
    /// Run the command in the remedy, and boot the C code with its EDID as it directs.
    Printed,
    /// The same for a command that the remedy describes in words.
    Make(&'static str),
    /// Boot with the text that the remedy describes in words.
    Boot(&'static str),
    /// Use the other kernel or monitor that it names.
    Run(&'static str),
}

/// The options, the text for `--video`, the trouble, the remedy, its step, and the right result.
type Case = (
    &'static str,
    &'static str,
    &'static str,
    &'static str,
    Step,
    &'static str,
);

const PANEL: &str = "50.4 1024 1072 1152 1344 600 604 610 625 -hsync +vsync";
const REDUCED: &str = "138.5 1920 1968 2000 2080 1080 1083 1088 1111";
const STOCK: &str = "--board rk3568 --no-pll-patch";
const STOCK_PANEL: &str = "panel --board rk3568 --no-pll-patch";
const OURS: &str = "cannot read this video=";
const FITTED: &str = "1024x600 at 60.00 Hz, 74.250 MHz";
const FULL_HD: &str = "console:   1920x1080 at 60.00 Hz, 148.500 MHz";

#[rustfmt::skip]
const CASES: &[Case] = &[
    // A clock that the board cannot make.
    (STOCK, PANEL, "NOCLOCK", "remedy:    video=", Write(""), FITTED),
    (STOCK, PANEL, "NOCLOCK", "load the mode as an EDID", Printed, FITTED),
    (STOCK, PANEL, "NOCLOCK", "with the PLL patch", Run("--board rk3568"), "50.400 MHz"),
    (STOCK, "1024x600M@60,fit", OURS, "load the mode as an EDID", Printed, "console:   1024x600"),
    (STOCK_PANEL, "fit", OURS, "load the mode as an EDID", Printed, "console:   1024x600"),
    ("panel --board rk3568 --no-pll-patch --strict", "e", "rejected:", "remedy:  drm-probe",
        Printed, "console:   1024x600"),
    (STOCK_PANEL, "e", "rejected:", "put it into the EDID",
        Make("panel --board rk3568 --no-pll-patch --video fit"), "console:   1024x600"),
    ("--board rk3399", "6.4 320 336 368 408 240 244 247 262", "rejected:",
        "multiply the clock", Boot("32 1600 1680 1840 2040 240 244 247 262"), "59.87 Hz"),
    // Other rejections.
    ("--board rk3399", "3840x2160M@60", "CLOCK_HIGH", "a lower rate",
        Boot("3840x2160M@30"), "mode:      3840x2160"),
    ("--board rk3399", "1920x1080i@60", "rejected:", "use a progressive mode",
        Boot("1920x1080p60"), "148.500 MHz"),
    ("--board rk3568", "PAL", "rejected:", "each pixel twice; write ", Write(""),
        "27.000 1440 1464 1590 1728 576 580 586 625"),
    ("--board rk3568", "NTSC", "rejected:", "each pixel twice; write ", Write(""),
        "27.000 1440 1478 1602 1716 480 488 494 525"),
    ("tall --board rk3399", "e", "vertical blanking", "a modeline of that size",
        Boot(REDUCED), "console:   1920x1080 at 59.93 Hz"),
    ("fast --board rk3399", "e", "CLOCK_HIGH", "a modeline with less blanking",
        Boot("533 3840 3888 3920 4000 2160 2163 2168 2222"), "console:   3840x2160 at 59.97 Hz"),
    ("fast --board rk3399", "e", "CLOCK_HIGH", "a lower rate", Boot("3840x2160MR@30"),
        "console:   3840x2160"),
    ("240p --board rk3399", "e", "repetition", "a modeline of twice the width",
        Boot("27 1440 1478 1602 1716 240 244 247 262"), "console:   1440x240 at 60.05 Hz"),
    ("old-tv --board rk3399", "3840x2160@60", "scrambling", "switch on HDMI 2.0",
        Run("new-tv --board rk3399"), "console:   3840x2160 at 60.00 Hz"),
    ("", "64x48@1", "no valid mode", "or a modeline", Boot(PANEL), "1024x600"),
    ("ranged", "1920x1080@60", "kept, but", "kept without a warning", Boot("1024x600"),
        "console:   1024x600"),
    // Spellings.
    ("", "1280x800M@60,e", "drops the force flag", "video=, write ", Write("--strict"), "forced on"),
    ("", "HDMI-1:800x600e", "drops the force flag", "video=, write ", Write("--strict"), "forced on"),
    ("monitor", "1920x1080@59.94D", OURS, "load the mode as an EDID", Printed, "at 59.94 Hz, 148.352 MHz"),
    ("", "720p50,e,rotate=180", OURS, "load the mode as an EDID", Printed, "forced on, rotated by 180"),
    ("--board rk3568", "576i50", OURS, "load the mode as an EDID", Printed, "576i at 50.00 Hz"),
    ("", "1920x1080@60e", "172.780", "add ,standard", Boot("1920x1080@60e,standard"), "148.500"),
    ("", "1920x1080@60e", "172.780", "with ,standard:", Printed, FULL_HD),
    ("", "1366x768R", "no effect", "write MR", Boot("1366x768MR"), "CVT 1.05M-R"),
    ("", "NTSC-443", "443 bpp", "write NTSC,", Boot("NTSC,tv_mode=NTSC-443"), "NTSC-443"),
    ("1080i", "1920x1080@60", "picks the interlaced", "mode, write ", Write(""), FULL_HD),
    ("1080i", "1920x1080@60", "picks the interlaced", "load the mode as an EDID", Printed, FULL_HD),
    // Boot files.
    ("", "verbosity=1\nhdmi_cvt=800 480 60", "do nothing", "in this file; ", Write("--strict"),
        "800x480 at"),
    ("", "verbosity=1\nextra_args=video=720p50", "never reaches", "in the value of extraargs=",
        Boot("verbosity=1\nextraargs=video=720p50"), "1280x720 at 50.00 Hz"),
    ("", "[none]\nhdmi_cvt=800 480 60", "does not count", "[all] ends that",
        Boot("[none]\n[all]\nhdmi_cvt=800 480 60"), "800x480 at"),
    ("", "hdmi_drive=2\nhdmi_cvt=800 480 60", "no equal", "add --audio",
        Make("--video 800x480M@60 --audio"), "HDMI, audio"),
    ("", "drm.edid_firmware=HDMI-A-1:panel drm.edid_firmware=DP-1:monitor", "only the last",
        "; write ", Write(""), "console:   1024x600"),
    ("", "drm_kms_helper.edid_firmware=panel", "no longer works", "; write ", Write(""),
        "console:   1024x600"),
    ("", "drm.edid_firmware=edid/1920x1080.bin", "built in", "make it with", Printed, FULL_HD),
    // Flaws of an EDID.
    ("bad-sum", "e", "checksum", "drm-probe --repair", Make("bad-sum --repair"), "console:   1024x600"),
    ("bad-header", "e", "header", "--repair", Make("bad-header --repair"), "console:   1024x600"),
    ("rear", "e", "front pair", "drm-probe --audio", Make("rear --audio"), "HDMI, audio"),
    ("blank", "e", "blank", "make an EDID", Make("--video 1920x1080@60"), FULL_HD),
];

/// A directory that has the monitors' EDIDs, and serves as `/lib/firmware` too.
struct Desk(PathBuf);

impl Desk {
    fn new() -> Self {
        let desk = Self(scratch("remedies"));
        let put = |name, bytes: &[u8]| fs::write(desk.0.join(name), bytes).unwrap();
        let with = |timing| Builder::new().timing(timing).clone();
        put("panel", &panel());
        put("monitor", &monitor());
        put("blank", &[0; 128]);
        put("bad-sum", with(Timing::PANEL).damage(20).bytes());
        let mut bad_header = panel();
        bad_header[1..5].fill(0x55);
        put("bad-header", &bad_header);
        put(
            "ranged",
            with(Timing::PANEL)
                .range([50, 75], [30, 50], 60, &[1])
                .bytes(),
        );
        let fast = Timing::new(621_000, [3840, 4016, 4104, 4600], [2160, 2168, 2178, 2250]);
        let mut fast = with(fast);
        fast.cta(0).hdmi(&[0, 60]).hdmi_forum(&[120, 0x80, 0]);
        put("fast", fast.bytes());
        put(
            "240p",
            with(Timing::FULL_HD)
                .cta(0)
                .video(&[8])
                .hdmi(&[0x10, 0])
                .bytes(),
        );
        let tall = Timing::new(185_000, [1920, 2008, 2052, 2200], [1080, 1084, 1089, 1400]);
        put("tall", with(tall).timing(Timing::PANEL).bytes());
        put(
            "1080i",
            Builder::new()
                .cta(0)
                .video(&[5, 16])
                .hdmi(&[0x10, 0])
                .bytes(),
        );
        for (name, forum) in [("old-tv", [0, 0, 0]), ("new-tv", [120, 0x80, 0])] {
            let mut tv = with(Timing::FULL_HD);
            put(
                name,
                tv.cta(0)
                    .video(&[97])
                    .hdmi(&[0, 60])
                    .hdmi_forum(&forum)
                    .bytes(),
            );
        }
        let mut rear = with(Timing::FULL_HD);
        rear.cta(0x40).audio(&[[0x09, 7, 7]]).hdmi(&[0x10, 0]);
        put("rear", rear.data_block(4, &[], &[0x7e, 0, 0]).bytes());
        desk
    }

    /// Whether the program succeeds with `arguments`, and all that it prints.
    fn run(&self, arguments: &str) -> (bool, String) {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("\"$0\" {arguments} 2>&1"),
            env!("CARGO_BIN_EXE_drm-probe"),
        ]);
        let output = shell.current_dir(&self.0).output().unwrap();
        (
            output.status.success(),
            String::from_utf8(output.stdout).unwrap(),
        )
    }

    fn boot(&self, options: &str, video: &str) -> (bool, String) {
        self.run(&format!(
            "{options} --firmware-dir . --video {}",
            shell_word(video)
        ))
    }

    /// Makes an EDID, installs it, and boots an unpatched kernel with the line that is printed.
    fn boot_with_edid(&self, options: &str, arguments: &str) -> (bool, String) {
        let (is_made, said) = self.run(arguments);
        assert!(is_made, "{arguments}: {said}");
        let install = after(&said, "install -D -m 644 ");
        let (from, to) = install.split_once(" /lib/firmware/").unwrap();
        fs::create_dir_all(self.0.join(Path::new(to).parent().unwrap())).unwrap();
        fs::rename(self.0.join(from), self.0.join(to)).unwrap();

        let line = format!("drm.edid_firmware={}", after(&said, "  drm.edid_firmware="));
        let board = options.split_once("--board ").map(|(_, rest)| word(rest));
        let board = board.map(|it| format!("--board {it} --no-pll-patch --no-420-patch"));
        self.boot(&format!("--strict {}", board.unwrap_or_default()), &line)
    }

    fn follow(&self, &(options, video, _, remedy, step, _): &Case, said: &str) -> (bool, String) {
        let rest = after(said, remedy);
        match step {
            Write(more) => {
                let name = if remedy.ends_with("video=") {
                    "video="
                } else {
                    ""
                };
                self.boot(
                    &format!("{options} {more}"),
                    &format!("{name}{}", word(rest)),
                )
            }
            Printed => {
                let arguments = rest.rsplit("drm-probe ").next().unwrap();
                self.boot_with_edid(options, &arguments.replace("EDID", word(options)))
            }
            Make(arguments) => self.boot_with_edid(options, &format!("{arguments} --write-edid a")),
            Boot(video) => self.boot(options, video),
            Run(options) => self.boot(options, video),
        }
    }
}

/// The rest of the first line that has `part`.
#[track_caller]
fn after<'a>(text: &'a str, part: &str) -> &'a str {
    assert_has(text, part);
    let rest = text.split_once(part).unwrap().1;
    rest.split('\n').next().unwrap()
}

fn word(text: &str) -> &str {
    text.split([' ', ';']).next().unwrap()
}

/// What a report says of the mode in use, without the table of the others.
fn heading(report: &str) -> &str {
    report.split("\nmodes: ").next().unwrap()
}

#[test]
fn each_remedy_ends_its_trouble() {
    let desk = Desk::new();
    let mut failures = Vec::new();
    for case in CASES {
        let &(options, video, trouble, remedy, _, right) = case;
        let (_, before) = desk.boot(options, video);
        if !before.contains(trouble) || !before.contains(remedy) {
            failures.push(format!("no {trouble:?} with {remedy:?} in\n{before}"));
            continue;
        }
        let (is_sound, report) = desk.follow(case, &before);
        // The monitor's own mode may stay rejected beside the one that the console has now.
        let remains = (heading(&report).lines())
            .filter(|it| !it.starts_with("remedy:    for ") || it.contains(OURS))
            .any(|it| it.contains(trouble) || it.starts_with("rejected:"));
        if !is_sound || remains || !heading(&report).contains(right) {
            failures.push(format!("after {remedy:?} for {options} {video}:\n{report}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
