// SPDX-License-Identifier: GPL-2.0

//! Advice for a kernel that has only the C code.

use crate::edid::Builder;
use crate::program::{assert_has, complaint, json, parameter, scratch, text, warnings};
use std::fs;
use std::process::Command;

fn remedies(video: &str) -> String {
    json(&["--video", video], b"")["remedies"].to_string()
}

#[test]
fn the_option_is_spelt_for_the_c_parser_wherever_it_can_be() {
    for (ours, theirs) in [
        ("1280x800M@60,e", "1280x800M@60e"),
        ("1920X1080MR-16@50Hz,D", "1920x1080MR-16@50D"),
        (
            "800x600,reflect_y,rotate=90,margin_top=4",
            "800x600,rotate=90,margin_top=4,reflect_y",
        ),
        (
            "panel_orientation=upside_down,d",
            "d,panel_orientation=upside_down",
        ),
        ("HDMI-1:800x600e", "800x600e"),
    ] {
        let theirs = format!("video=HDMI-A-1:{theirs}");
        assert_eq!(parameter(ours), theirs);
        assert_has(
            &remedies(ours),
            &format!("cannot read this video=, write {theirs}\""),
        );
        assert_has(&text(&["--strict", "--video", &theirs], b""), &theirs);
        assert!(!remedies(&theirs).contains("without drm-probe-rs"));
    }
    let refusal = complaint(&["--strict", "--video", "1280x800M@60,e"], b"");
    assert_has(&refusal, "write video=HDMI-A-1:1280x800M@60e");
}

#[test]
fn where_only_our_syntax_will_do_the_other_way_is_given() {
    for (ours, way) in [
        (
            "1920x1080@59.94",
            "drm-probe --video video=HDMI-A-1:1920x1080@59.94 --write-edid",
        ),
        (
            "720p50",
            "video=HDMI-A-1:1280x720@50 is enough if the monitor lists the mode",
        ),
        (
            "hdmi_cvt=1920 1080 50 3 0 1",
            "write video=HDMI-A-1:1920x1080M@25i",
        ),
        (
            "modeline=12.6_320_328_376_400_240_245_246_262_doublescan",
            "there is no way",
        ),
    ] {
        assert_has(&remedies(ours), way);
    }
}

#[test]
fn the_loss_of_a_force_flag_is_a_warning() {
    for ours in [
        "1920x1080@60e,standard",
        "1920x1080@59.94D",
        "800x600,e",
        "HDMI1:e",
    ] {
        assert_has(&warnings(ours), "drops the force flag");
    }
    for harmless in ["1920x1080@60e", "1920x1080@59.94"] {
        assert_eq!(warnings(harmless), "");
    }
}

#[test]
fn a_size_that_picks_1080i_gets_the_spelling_that_does_not() {
    let mut tv = Builder::new();
    tv.cta(0).video(&[5, 16]).hdmi(&[0x10, 0]);
    let report = |video: &str| json(&["-", "--video", video], tv.bytes());
    let picked = report("1920x1080@60e");
    assert_eq!(picked["console"]["interlaced"], true);
    assert_has(
        &picked["warnings"].to_string(),
        "picks the interlaced 1920x1080i",
    );
    assert_has(
        &picked["remedies"].to_string(),
        "write video=HDMI-A-1:1920x1080p60e;",
    );
    let meant = report("1920x1080p60e");
    assert_eq!(meant["console"]["clock_khz"], 148_500);
    for report in [meant, report("1920x1080i@60")] {
        assert!(!report["warnings"].to_string().contains("picks"));
    }
}

#[test]
fn the_directions_for_an_edid_keep_the_rest_of_the_option() {
    let out = scratch("directions").join("x.bin");
    for (video, end) in [
        ("video=HDMI-A-1:1920x1080@50D", " video=HDMI-A-1:D"),
        (
            "720p50,e,rotate=180",
            " video=HDMI-A-1:1280x720e,rotate=180",
        ),
        (
            "hdmi_cvt=800 480 60\nhdmi_force_hotplug=1",
            " video=HDMI-A-1:e",
        ),
        ("1280x720@50", ""),
    ] {
        let printed = text(
            &[
                "--video",
                video,
                "--audio",
                "--write-edid",
                out.to_str().unwrap(),
            ],
            b"",
        );
        let line = format!("  drm.edid_firmware=HDMI-A-1:edid/x.bin{end}\n");
        assert!(printed.ends_with(&line), "{printed}");
    }
}

/// The commands run with their absolute paths below a directory, and with a stand-in for
/// `update-initramfs` that calls the hook as that does.
#[test]
fn the_printed_commands_put_the_edid_into_an_initramfs() {
    let root = scratch("initramfs");
    fs::create_dir_all(root.join("etc/initramfs-tools/hooks")).unwrap();
    let (out, root) = (root.join("Tom's TV, new.bin"), root.to_str().unwrap());
    let printed = text(
        &["--video", "720p50", "--write-edid", out.to_str().unwrap()],
        b"",
    );
    assert_has(&printed, "Debian and Armbian");
    assert_has(
        &printed,
        "drm.edid_firmware=HDMI-A-1:edid/Tom_s_TV__new.bin\n",
    );

    let commands = printed
        .lines()
        .filter(|it| it.starts_with("  ") && !it.contains("drm.edid"));
    let commands = commands.collect::<Vec<_>>().join("\n").replace("sudo ", "");
    let hook = "etc/initramfs-tools/hooks/edid";
    let script = (commands
        .replace(" /lib/", " lib/")
        .replace(" /etc/", " etc/"))
    .replace(
        "update-initramfs -u",
        &format!("{hook} prereqs; mkdir image; DESTDIR=image {hook}"),
    );
    let shell = Command::new("sh")
        .args(["-ec", &script])
        .current_dir(root)
        .output();
    assert!(shell.unwrap().status.success(), "{script}");
    let copy = fs::read(format!("{root}/image/lib/firmware/edid/Tom_s_TV__new.bin"));
    assert_eq!(copy.unwrap(), fs::read(out).unwrap());
}

#[test]
fn an_edid_for_a_board_is_fitted_to_its_clocks() {
    let said = text(&["--board", "rk3566", "--video", "720p50"], b"");
    let command = "--video video=HDMI-A-1:720p50,fit --board rk3568 --no-pll-patch --write-edid";
    assert_has(&said, command);
    assert_has(
        &remedies("fit"),
        "EDID --prefer-mode video=HDMI-A-1:fit --board SOC",
    );
}
