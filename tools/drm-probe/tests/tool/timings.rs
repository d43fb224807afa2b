// SPDX-License-Identifier: GPL-2.0

//! Timings as other programs print them.

use crate::program::{assert_has, complaint, parameter, warnings};
use crate::{dumps, panel};

const PANEL: &str = "50.25 1024 1068 1156 1344 600 603 609 625 -hsync +vsync";
const TV: &str = "74.25 1920 2448 2492 2640 1080 1084 1094 1125 +hsync +vsync interlace";

const XRANDR: &str = "  1024x600 (0x4a) 50.250MHz -HSync +VSync +preferred
        h: width  1024 start 1068 end 1156 total 1344 skew    0 clock  37.39KHz
        v: height  600 start  603 end  609 total  625           clock  59.82Hz\n";
const KMSPRINT: &str =
    "  0 1024x600@59.82  50.250 1024/44/88/188/-  600/3/6/16/+  60 (59.82) P|D\n";
const DECODED: &str =
    "  DTD 1:  1024x600  59.821429 Hz 128:75  37.388 kHz  50.250000 MHz (154 mm x 86 mm)
       Hfront   44 Hsync  88 Hback  188 Hpol N
       Vfront    3 Vsync   6 Vback   16 Vpol P\n";
const OLD_DECODED: &str = "Detailed mode: Clock 50.250 MHz, 154 mm x 86 mm
       1024 1068 1156 1344 hborder 0\n 600 603 609 625 vborder 0\n -hsync +vsync\n";
const NODE: &str = "panel: timing0 {
\tclock-frequency = <50250000>; /* hactive = <1>; */
\thactive = <0x400>; hfront-porch = <20 44 80>; hsync-len = <88>; hback-porch = <188>;
\t// vactive = <2>;
\tvactive = <600>; vfront-porch = <3>; vsync-len = <6>; vback-porch = <16>;
\thsync-active = <0>; vsync-active = <1>; de-active = <1>;\n};\n";
const FB_MODES: &str = "mode \"1024x600-60\"\n  # D: 50.25 MHz, H: 37.388 kHz, V: 59.82 Hz
  geometry 1024 600 1024 1200 32\n  timings 19900 188 44 16 3 88 6\n  vsync high\nendmode\n";
const ODROID: &str = "1024,600,50250,37388,60,1024,1068,1156,1344,600,603,609,625,0,1,1";

#[track_caller]
fn assert_reads(input: &str, modeline: &str) {
    let option = format!("video=HDMI-A-1:modeline={}", modeline.replace(' ', "_"));
    assert_eq!(parameter(input), option, "{input}");
}

#[test]
fn each_form_of_one_timing_gives_the_same_modeline() {
    for form in [
        XRANDR,
        KMSPRINT,
        "1024x600 50.250 1024/44/88/188 600/3/6/16 60 (59.82) 0x6 0x48",
        DECODED,
        OLD_DECODED,
        NODE,
        &format!("/ {{ chosen {{\nbootargs = \"rw\";\n}};\n{NODE}}};"),
        FB_MODES,
        ODROID,
        &format!("ODROIDN2-UBOOT-CONFIG\n# setenv modeline \"1,2\"\nsetenv modeline \"{ODROID}\"\nsetenv bootargs rw"),
        &format!("modeline=\"{ODROID}\""),
        "1024 0 44 88 188 600 1 3 6 16 0 0 0 60 0 50250000 6",
    ] {
        assert_reads(form, PANEL);
        assert_eq!(warnings(form), "", "{form}");
        assert_reads(&form.replace('\n', "\r\n\r\n"), PANEL);
    }
}

#[test]
fn each_form_counts_interlaced_lines_in_its_own_way() {
    for form in [
        "1920x1080i (0x4b) 74.250MHz +HSync +VSync Interlace
         h: width 1920 start 2448 end 2492 total 2640 skew 0 clock 28.12KHz
         v: height 1080 start 1084 end 1094 total 1125 clock 50.00Hz",
        "5 1920x1080i@50.00 74.250 1920/528/44/148/+ 1080/4/10/31/+ 50 (50.00) D 16:9",
        "VIC 20: 1920x1080i 50.000000 Hz 16:9 28.125 kHz 74.250000 MHz
         Hfront 528 Hsync 44 Hback 148 Hpol P
         Vfront 2 Vsync 5 Vback 15 Vpol P Vfront +0.5 Odd Field
         Vfront 2 Vsync 5 Vback 15 Vpol P Vback +0.5 Even Field",
        "VIC  20:  1920x1080i  50.000000 Hz  16:9  28.125 kHz  74.250000 MHz",
        "Detailed mode: Clock 74.250 MHz\n1920 2448 2492 2640\n540 542 547 562\n+hsync +vsync interlaced",
        "geometry 1920 1080 1920 1080 32 timings 13468 148 528 31 4 44 10 laced true hsync high vsync high",
        "setenv modeline \"1920,1080,74250,28125,50,1920,2448,2492,2640,1080,1084,1094,1125,1,1,0\"",
    ] {
        assert_reads(form, TV);
    }
}

#[test]
fn borders_repeated_pixels_and_coarse_periods_are_worked_in() {
    for (form, modeline) in [
        (
            "DMT 0x04: 640x480 59.940476 Hz 4:3 31.469 kHz 25.175000 MHz
             Hfront 8 Hsync 96 Hback 40 Hpol N Hborder 8\nVfront 2 Vsync 2 Vback 25 Vpol N Vborder 8",
            "25.175 640 656 752 800 480 490 492 525 -hsync -vsync",
        ),
        (
            "720x576i@50.00 13.500 720/12/63/69/- 576/4/6/39/- 50 (50.00) D 2x|4:3",
            "27 1440 1464 1590 1728 576 580 586 625 -hsync -vsync interlace",
        ),
        (
            "geometry 1280 1024 1280 1024 8\ntimings 9259 248 48 38 1 112 3",
            "108 1280 1328 1440 1688 1024 1025 1028 1066 -hsync -vsync",
        ),
    ] {
        assert_reads(form, modeline);
    }
}

#[test]
fn of_several_timings_the_one_in_use_counts_or_else_the_first() {
    let other = |form: &str| form.replace("50.25", "51.25").replace("5025", "5125");
    let native = "display-timings {\nnative-mode = <&panel>;\n";
    for (input, which) in [
        (
            other(XRANDR) + &XRANDR.replace("+preferred", "*current"),
            "the one in use",
        ),
        (other(KMSPRINT) + "Crtc 0 (87)" + KMSPRINT, "the one in use"),
        (
            format!("{native}{}{NODE}}};", other(NODE).replace("panel", "big")),
            "the one in use",
        ),
        (
            format!(
                "{}{DECODED}{}",
                dumps::hexdump_canonical(&panel()),
                other(DECODED)
            ),
            "the first",
        ),
        (
            FB_MODES.to_owned() + &FB_MODES.replace("19900", "19000"),
            "the first",
        ),
    ] {
        assert_reads(&input, PANEL);
        assert_has(
            &warnings(&input),
            &format!("several timings; using {which}"),
        );
    }
    let unused = format!("setenv hdmimode \"720p60hz\"\nsetenv modeline \"{ODROID}\"");
    assert_has(&warnings(&unused), "custombuilt");
}

#[test]
fn a_timing_that_lacks_something_is_told_what() {
    let without_last_line = |form: &str| form.trim_end().rsplit_once('\n').unwrap().0.to_owned();
    for (input, why) in [
        (
            without_last_line(XRANDR),
            "cannot read xrandr's mode: it lacks the line v:",
        ),
        (XRANDR.replace("50.250MHz", ""), "lacks the clock"),
        (without_last_line(DECODED), "lacks vfront"),
        (NODE.replace("hsync-len", "hsync"), "lacks hsync-len"),
        (NODE.replace("<188>", "<65000>"), "exceeds 65535"),
        (FB_MODES.replace("19900", "0"), "its timings are 0"),
        (
            format!("setenv modeline \"{}\"", &ODROID[5..]),
            "needs 16 numbers",
        ),
        (dumps::hexdump_canonical(&panel()), "this is an EDID"),
    ] {
        assert_has(&complaint(&["--video", &input], b""), why);
    }
}

#[test]
fn other_text_is_never_taken_for_a_connectors_name() {
    for input in [
        "Note: my panel is dark",
        "Screen 0: minimum 320 x 200, current 1920 x 1080",
        "1920x1080 at 16:9",
        "12:30",
        "Resolution:\n1024 by 600",
        "1920x1080 60.00 50.00 59.94 30.00 25.00 24.00 29.97 23.98 23.97",
        ".clock = 74250,\n.hdisplay = 1280,",
    ] {
        let message = complaint(&["--video", input], b"");
        assert_has(&message, "cannot read it as a mode");
        assert!(!message.contains("connector"), "{message}");
    }
    assert_has(
        &complaint(&["--video", "HDMI:800x600"], b""),
        "calls no connector \"HDMI\"",
    );
}

#[test]
fn an_expression_in_a_device_tree_is_not_read_in_part() {
    for value in ["(100 + 60)", "(100+60)", "(200 - 40)", "(2 * 80)"] {
        let node = format!("hactive = <1024>; hfront-porch = <{value}>;");
        let said = complaint(&["--video", &node], b"");
        assert_has(&said, "hfront-porch is an expression");
    }
}
