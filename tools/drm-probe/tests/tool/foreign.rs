// SPDX-License-Identifier: GPL-2.0

//! `--video` with what people have in place of a `video=` option.

use crate::program::{assert_has, complaint, fields, json, parameter, text, TIMING};
use crate::{monitor, panel};
use drm_probe_tool::foreign::translate;
use serde_json::json;
use std::fs;
use std::path::Path;

const PANEL: &str = "video=HDMI-A-1:modeline=49_1024_1072_1168_1312_600_603_613_624_-hsync_+vsync";

#[test]
fn each_kind_of_modeline_gives_the_same_option() {
    let numbers = "1024 1072 1168 1312  600 603 613 624";
    for input in [
        format!("49 {numbers} -hsync +vsync"),
        format!("\"1024x600\" 49 {numbers} -HSync +VSync"),
        format!("# 1024x600 59.85 Hz (CVT) hsync: 37.35 kHz; pclk: 49.00 MHz\nModeline \"1024x600_60.00\"   49  {numbers} -hsync +vsync\n"),
        format!("\n  # 1024x600 @ 60.00 Hz (GTF) hsync: 37.32 kHz; pclk: 48.96 MHz\r\n  Modeline \"1024x600_60.00\"  49  {numbers}  -HSync +Vsync\r\n\r\n"),
        format!("$ sudo xrandr --newmode \u{201c}1024x600\u{201d} 49 {numbers} \u{2013}hsync +vsync && xrandr --addmode HDMI-1 1024x600"),
        format!("xrandr --newmode 1024x600_60.00 49 {numbers} -hsync +vsync; xrandr -s 1"),
        format!("xrandr --newmode 600 49 {numbers} \\\n -hsync +vsync"),
        "Modeline \"1024x600\" 49 1024 1072 1168 1312\n600 603 613 624 -hsync +vsync".into(),
        format!("[    3.141592] [drm:drm_mode_debug_printmodeline] Modeline \"1024x600\": 60 49000 {numbers} 0x48 0x6"),
        format!("Modeline 27:\"1024x600\" 60 49000 {numbers} 0x40 0x6"),
        format!("[    12.345] (II) modeset(0): Modeline \"1024x600\"x59.9   49  {numbers} -hsync +vsync (37.3 kHz eP)"),
        format!("  #0 1024x600 59.85 {numbers} 49000 flags: nhsync, pvsync; type: preferred, driver"),
        format!("modeline 49 MHz {numbers} -hsync +vsync at 60 Hz"),
    ] {
        assert_eq!(parameter(&input), PANEL, "{input}");
    }
}

#[test]
fn a_nul_ends_a_line() {
    let line = |text| translate(text).unwrap().line;
    assert_eq!(
        line("baudrate=115200\0bootargs=video=1280x720\0bootdelay=2\0\0"),
        "video=1280x720"
    );
    // The kernel's parser would stop at it, and the printed option would not.
    assert!(!line("1080i59.9\0f").contains('\0'));
}

#[test]
fn a_tab_in_an_option_is_printed_as_a_gap() {
    let numbers = "49\t1024 1072 1168 1312\t\t600 603 613 624 \t-hsync +vsync";
    let input = format!("quiet video=\"HDMI-A-1:modeline={numbers}\"");
    assert_eq!(parameter(&input), PANEL);
}

#[test]
fn what_the_tool_prints_is_taken_back() {
    let timing = |input: &str| fields(&json(&["--video", input], b"")["console"], TIMING);
    let printed = text(&["--video", "1920x1080MR@50"], b"");
    for input in [&printed[..], printed.lines().last().unwrap()] {
        assert_eq!(timing(input), timing("1920x1080MR@50"), "{input}");
    }
    assert_has(
        &text(
            &[
                "--video",
                "49 1024 1072 1168 1312 600 603 613 624 -hsync +vsync",
            ],
            b"",
        ),
        &format!("option:    {PANEL}\n"),
    );
}

#[test]
fn a_clock_in_kilohertz_is_refused_with_the_right_one() {
    let numbers = "50250 1024 1068 1156 1344 600 603 609 625";
    for input in [
        numbers.to_owned(),
        format!("modeline={numbers}"),
        format!("Modeline \"x\" {numbers}"),
    ] {
        assert_has(&complaint(&["--video", &input], b""), "write 50.25\n");
    }
    assert_has(
        &complaint(&["--video", "Modeline \"x\" 50.25 1024 1068"], b""),
        "eight timings",
    );
}

#[test]
fn a_raspberry_pi_line_gives_its_timing() {
    let numbers = "800 0 24 72 96 480 1 3 2 15 0 0 0 59 0 29500000 3";
    let option = "modeline=29.5_800_824_896_992_480_483_485_500_-hsync_+vsync";
    for (start, port) in [
        ("hdmi_timings=", 1),
        ("hdmi_timings ", 1),
        ("hdmi_timings:0=", 1),
        ("hdmi_timings:1 = ", 2),
        ("[HDMI:1]\nhdmi_timings=", 2),
    ] {
        assert_eq!(
            parameter(&format!("{start}{numbers}")),
            format!("video=HDMI-A-{port}:{option}")
        );
    }
    let of_fields =
        "modeline=74.25_1920_2008_2052_2200_1080_1084_1094_1125_+hsync_+vsync_interlace";
    for (input, option) in [
        ("hdmi_cvt=1024 600 60", "1024x600M@60"),
        ("hdmi_cvt 1024 600 60 6 0 0 1 # a panel", "1024x600MR@60"),
        ("hdmi_cvt:0=1920 1080 50 3 1 1 0", "1920x1080Mi@50m"),
        ("kernel=kernel8.img\n#hdmi_cvt=1 2 3\nhdmi_force_hotplug=1\nhdmi_group=2\nhdmi_mode=87\nhdmi_cvt=800 480 60 6\n", "800x480M@60e"),
        ("hdmi_group=1\nhdmi_mode=4", "modeline=74.25_1280_1390_1430_1650_720_725_730_750_+hsync_+vsync"),
        ("hdmi_timings=1920 1 88 44 148 1080 1 2 5 15 0 0 0 60 1 74250000 3", of_fields),
        ("hdmi_timings=1920 1 88 44 148 1080 1 4 10 31 0 0 0 30 1 74250000 3", of_fields),
    ] {
        assert_eq!(parameter(input), format!("video=HDMI-A-1:{option}"));
    }
    assert_has(
        &complaint(&["--video", "hdmi_timings=800 0 24"], b""),
        "needs 17 numbers, and has 3",
    );
}

#[test]
fn a_boot_file_gives_the_option_that_reaches_the_kernel() {
    const OLD: &str = "video=HDMI-A-1:640x480";
    const NEW: &str = "video=HDMI-A-1:1280x720@50";
    for input in [
        format!("extraargs={NEW}"),
        format!("\u{feff}verbosity=1\r\n#extraargs={OLD}\r\nextraargs={NEW} cma=256M\r\nrootfstype=ext4\r\n"),
        format!("default b\nlabel a\n  append {OLD}\nLABEL b\n\tLINUX /Image\n\tAPPEND root=/dev/sda1 {NEW}\nlabel c\n append {OLD}"),
        format!("GRUB_DEFAULT=0\nGRUB_CMDLINE_LINUX_DEFAULT=\"quiet {NEW}\"\nGRUB_CMDLINE_LINUX=\"\"\n"),
        format!("GRUB_CMDLINE_LINUX='{NEW}' # a TV"),
        format!("menuentry 'A' {{\n linux /vmlinuz ro {NEW}\n}}\nmenuentry 'B' {{\n linux /vmlinuz {OLD}\n}}"),
        format!("=> setenv bootargs \"${{bootargs}} {NEW}\"; boot"),
        format!("setenv bootargs {NEW}\nsetenv bootargs \"${{bootargs}} rw\"\nbooti 0x200000"),
        format!("\t\tbootargs = \"{NEW}\";"),
        format!("console=serial0,115200 root=PARTUUID=6c586e13-02 rootwait {NEW}\n"),
        format!("[    0.000000] Kernel command line: {NEW} quiet"),
    ] {
        assert_eq!(parameter(&input), NEW, "{input}");
    }
    let quoted = r#"GRUB_CMDLINE_LINUX="video=\"HDMI-A-1:modeline=49 1024 1072 1168 1312 600 603 613 624 -hsync +vsync\"""#;
    assert_eq!(parameter(quoted), PANEL);
}

#[test]
fn a_file_may_be_named_and_applies_to_a_monitor() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("armbianEnv.txt");
    fs::write(&path, "verbosity=1\nextraargs=video=HDMI-A-1:1280x720@60\n").unwrap();
    let report = text(&["-", "--video", path.to_str().unwrap()], &monitor());
    assert_has(&report, "option:    video=HDMI-A-1:1280x720@60\n");
    assert_has(&report, "1280x720 at 60.00 Hz, 74.250 MHz (requested)");
    assert_has(
        &complaint(&["--video", "/no/such/file"], b""),
        "cannot read /no/such/file",
    );
}

#[test]
fn a_text_without_video_is_told_so_and_why() {
    for input in [
        "",
        "quiet",
        "console=ttyS2,1500000",
        "root=/dev/sda1 rw",
        "extraargs=cma=256M",
        "# video=1280x720\nverbosity=1",
    ] {
        assert_has(
            &complaint(&["--video", input], b""),
            "there is no video= in this text",
        );
    }
    for (input, why) in [
        (
            "verbosity=1\nvideo=1280x720",
            "never reaches the kernel; put it in the value of extraargs=",
        ),
        (
            "extraargs=video=1280x720\nextraargs=cma=256M",
            "only its last value counts",
        ),
        (
            "label a\nappend rw\nlabel b\nappend video=1280x720",
            "\"a\" is the one that boots",
        ),
        (
            "drm_kms_helper.edid_firmware=edid/a.bin",
            "no longer works; write drm.edid_firmware=edid/a.bin",
        ),
    ] {
        assert_has(&complaint(&["--video", input], b""), why);
    }
}

#[test]
fn the_firmware_edids_of_a_command_line_are_checked() {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("firmware");
    fs::create_dir_all(root.join("edid")).unwrap();
    fs::write(root.join("edid/good.bin"), panel()).unwrap();
    fs::write(root.join("edid/bad.bin"), [7; 128]).unwrap();
    for (value, says) in [
        (
            "HDMI-A-1:edid/good.bin",
            "firmware:  HDMI-A-1:edid/good.bin: prefers 1024x600",
        ),
        (
            "HDMI:edid/good.bin,edid/bad.bin",
            "the kernel refuses the file, as only 0 of the 8",
        ),
        ("HDMI-1:edid/good.bin", "write HDMI-A-1:edid/good.bin"),
        ("/lib/firmware/edid/good.bin", "write edid/good.bin"),
        (
            "edid/1920x1080.bin",
            "drm-probe --video 1920x1080@60 --write-edid",
        ),
        ("edid/none.bin", "this machine lacks the file"),
    ] {
        let line = format!("extraargs=drm.edid_firmware={value}");
        assert_has(
            &text(
                &["--video", &line, "--firmware-dir", root.to_str().unwrap()],
                b"",
            ),
            says,
        );
    }
    let report = json(
        &[
            "--video",
            "video=1280x720 drm_kms_helper.edid_firmware=a.bin",
        ],
        b"",
    );
    let warning = "drm_kms_helper.edid_firmware no longer works; write drm.edid_firmware=a.bin";
    assert_eq!(report["warnings"], json!([warning]));
}
