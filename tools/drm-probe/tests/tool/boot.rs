// SPDX-License-Identifier: GPL-2.0

//! What each boot loader gives to the kernel.

use crate::program::{assert_has, complaint, fields, json, parameter, scratch, text, warnings};
use crate::{monitor, panel};
use serde_json::json;
use std::fs;

const OLD: &str = "video=HDMI-A-1:640x480";
const NEW: &str = "video=HDMI-A-1:1280x720@50";

/// The path of a new file, in a directory of its own.
fn file(directory: &str, name: &str, contents: impl AsRef<[u8]>) -> String {
    let path = scratch(directory).join(name);
    fs::write(&path, contents).unwrap();
    path.to_str().unwrap().to_owned()
}

#[track_caller]
fn assert_boots_new(input: &str) {
    assert_eq!(parameter(input), NEW, "{input}");
    assert_eq!(warnings(input), "", "{input}");
}

#[track_caller]
fn assert_lost(input: &str, why: &str) {
    let message = complaint(&["--video", input], b"");
    assert_has(&message, "there is no video= in this text");
    assert_has(&message, why);
}

/// A `grub.cfg` of the shape that `grub-mkconfig` writes. Each entry has a width of its own.
fn grub(default: &str) -> String {
    let entry = |title: &str, id: &str, width: u32| {
        format!(
            "menuentry '{title}' --class os $menuentry_id_option '{id}' {{\n\
             \tif [ x$grub_platform = xxen ]; then insmod xzio; fi\n\
             \techo 'Loading {{Linux}} ...'\n\
             \tlinux\t/vmlinuz ro  video={width}x600 $vt_handoff\n}}\n"
        )
    };
    format!(
        "if [ -s $prefix/grubenv ]; then\n  load_env\nfi\n\
         if [ \"${{next_entry}}\" ] ; then\n  set default=\"${{next_entry}}\"\n\
         else\n  set default=\"{default}\"\nfi\n\
         if [ x\"${{feature_menuentry_id}}\" = xy ]; then\n  menuentry_id_option=\"--id\"\n\
         else\n  menuentry_id_option=\"\"\nfi\n\
         function unused {{\n  set default=2\n}}\n\
         {}submenu 'More' $menuentry_id_option 'more' {{\n{}{}}}\n\
         menuentry 'Firmware' {{ fwsetup }}\n{}",
        entry("Plain", "plain", 800),
        entry("New", "new", 808),
        entry("Old > older", "old", 816),
        entry("Last", "last", 824),
    )
}

#[test]
fn grub_boots_its_default_by_number_title_or_id() {
    for (default, width, warning) in [
        ("0", 800, ""),
        ("3", 824, ""),
        ("Last", 824, ""),
        ("last", 824, ""),
        ("1", 808, ""),
        ("1>1", 816, ""),
        ("more>old", 816, ""),
        ("More>Old >> older", 816, ""),
        ("New", 800, "the default \"New\" is no entry"),
        ("4", 800, "the default \"4\" is no entry"),
        ("${saved_entry}", 800, "saved in grubenv"),
    ] {
        let config = grub(default);
        assert_eq!(
            parameter(&config),
            format!("video=HDMI-A-1:{width}x600"),
            "{default}"
        );
        assert_has(&warnings(&config), warning);
        assert_eq!(
            warnings(&config).is_empty(),
            warning.is_empty(),
            "{default}"
        );
    }
    assert_lost(&grub("2"), "\"Firmware\" is the one that boots");
}

#[test]
fn grub_reads_an_entry_as_a_script() {
    for input in [
        format!(
            "menuentry A {{\nlinux /a {OLD}\n}}\nmenuentry B {{\nlinux /a {NEW}\n}}\ndefault=1"
        ),
        format!("menuentry A {{\n linux /a $mode\n}}\nset mode=\"quiet {NEW}\""),
        format!("menuentry A {{\n linux /a ro \\\n  {NEW} # {OLD}\n}}"),
        format!("menuentry A {{ linux /a {OLD}; linux /a {NEW}; }}"),
        format!("linux /boot/vmlinuz root=/dev/sda1 {NEW}"),
    ] {
        assert_boots_new(&input);
    }
    assert_lost(
        &format!("menuentry A {{\n linux /a\n {NEW}\n}}"),
        "put it in the linux line",
    );
    assert_lost(
        &format!("set args={NEW}\nmenuentry A {{\n linux /a\n}}"),
        "never reaches",
    );
    assert_lost("set default=0\nblscfg", "/boot/loader/entries");
}

#[test]
fn debians_defaults_are_read_as_a_shell_does() {
    for input in [
        format!("GRUB_CMDLINE_LINUX_DEFAULT=\"quiet \\\n  {NEW}\""),
        format!("MODE={NEW}\nexport GRUB_CMDLINE_LINUX=\"$GRUB_CMDLINE_LINUX $MODE\""),
        format!("GRUB_DISTRIBUTOR=`lsb_release -i -s 2> /dev/null || echo Debian`\nGRUB_CMDLINE_LINUX={NEW}"),
        format!("U_BOOT_PARAMETERS=\"ro {NEW}\""),
    ] {
        assert_boots_new(&input);
    }
    let both = format!("GRUB_CMDLINE_LINUX_DEFAULT={NEW}\nGRUB_CMDLINE_LINUX={OLD}");
    assert_eq!(parameter(&both), NEW);
    for input in [
        format!("GRUB_CMDLINE_LINUX=quiet {NEW}"),
        format!("GRUB_CMDLINE_LINUX=\"quiet\n {NEW}\""),
        format!("GRUB_CMDLINE_LINUX=\"quiet\" {NEW}"),
        format!("GRUB_CMDLINE_LINUX = \"{NEW}\""),
        format!("GRUB_CMDLINE_DEFAULT=\"{NEW}\""),
        format!("GRUB_CMDLINE_LINUX_RECOVERY=\"{NEW}\""),
        format!("GRUB_CMDLINE_LINUX=\"a=1;b=2 {NEW}\""),
    ] {
        assert_lost(
            &input,
            "never reaches the kernel; put it in the quotes of GRUB_",
        );
    }
    assert_has(
        &warnings(&format!("GRUB_CMDLINE_LINUX=\"{NEW}")),
        "a quote is not closed",
    );
}

#[test]
fn extlinux_boots_the_last_append_of_its_default_label() {
    let labels = |head: &str, a: &str, b: &str| {
        format!("{head}\nlabel a\n {a}\n append {OLD}\nlabel b\n menu label B\n {b}\n append {NEW}")
    };
    for input in [
        labels("", "", "menu default"),
        labels("menu title T", "", "MENU DEFAULT"),
        labels("default a\ndefault b", "", ""),
        labels("ontimeout b", "", ""),
        labels("default vesamenu.c32", "", "menu default"),
        format!("ui menu.c32\nappend {NEW}\nlabel a\n kernel /Image"),
    ] {
        assert_boots_new(&input);
    }
    for (input, why) in [
        (
            labels("default b", "menu default", ""),
            "U-Boot follows \"default b\"",
        ),
        (
            format!("default B\nlabel a\nappend {NEW}\nlabel b\nappend {OLD}"),
            "\"B\" is no label",
        ),
        (
            format!("include other.conf\nlabel a\nappend {NEW}"),
            "is not followed",
        ),
    ] {
        assert_eq!(parameter(&input), NEW, "{input}");
        assert_has(&warnings(&input), why);
    }
    for (input, why) in [
        (
            format!("label a\nappend {NEW}\nappend rw"),
            "only the last counts",
        ),
        (
            format!("label a\nappend rw \\\n {NEW}"),
            "put it in the append line",
        ),
        (
            format!("label a\nlinux /Image {NEW}"),
            "put it in the append line",
        ),
        (
            format!("append {NEW}\nlabel a\nlinux /Image"),
            "the append line of a label",
        ),
        (
            format!("label a\ntimeout 3\nappend {NEW}"),
            "ends the label at \"timeout 3\"",
        ),
        (
            format!("label a\nlinux /Image\nlabel b\nappend {NEW}"),
            "\"a\" is the one that boots",
        ),
    ] {
        assert_lost(&input, why);
    }
}

#[test]
fn armbian_passes_on_two_variables_by_their_exact_names() {
    for line in [
        format!("extraboardargs={NEW}"),
        format!("  extraargs=cma=256M # {NEW}"),
        format!("extraargs=a;b {NEW}"),
        format!("extraargs=\"{NEW}\""),
        format!("extraargs=quiet \\\n{NEW}"),
    ] {
        assert_boots_new(&format!("verbosity=1\n{line}"));
    }
    for start in [
        "extra_args=",
        "Extraargs=",
        "extraarg=",
        "extraargs =",
        "export extraargs=",
    ] {
        assert_lost(&format!("{start}{NEW}"), "never reaches the kernel");
    }
    for start in [
        "extra_args=",
        "Extraargs=",
        "bootargs=",
        "optargs=",
        "setenv extraargs ",
    ] {
        let input = format!("verbosity=1\n{start}{NEW}");
        assert_lost(
            &input,
            "never reaches the kernel; put it in the value of extraargs=",
        );
    }
    for value in [format!("\"cma=256M {NEW}\""), format!("\"{NEW} cma=256M\"")] {
        let message = complaint(&["--video", &format!("extraargs={value}")], b"");
        assert_has(&message, "the quotes reach the kernel");
    }
    assert_lost(
        &format!("extraargs='{NEW}'"),
        "the kernel does not know 'video=",
    );
}

#[test]
fn u_boot_passes_on_what_its_script_puts_into_bootargs() {
    for input in [
        "setenv mode 1280x720@50\nsetenv bootargs rw video=HDMI-A-1:${mode}".to_owned(),
        format!("setenv v {NEW}\nsetenv bootargs \"rw ${{v}}\"\nbooti 1\nsetenv bootargs rw"),
        format!("setenv a 'setenv bootargs ${{v}}'; setenv v {NEW}; run a"),
        format!("setenv m b\nif test $m = a || test $m = b; then setenv bootargs {NEW}; else setenv bootargs rw; fi"),
        format!("$ sudo fw_setenv extraargs {NEW}"),
        format!("v={NEW}\nmmcargs=setenv bootargs rw ${{v}}"),
        format!("fdtfile=a.dtb\nbootargs=rw {NEW}"),
        format!("LINUX=/zImage\nAPPEND=root=/dev/sda1 {NEW}"),
    ] {
        assert_boots_new(&input);
    }
    for (input, why) in [
        (
            format!("setenv bootargs \"rw ${{v}}\"\nsetenv v {NEW}"),
            "never reaches",
        ),
        (
            format!("setenv videoargs {NEW}\nsetenv bootargs rw"),
            "never reaches",
        ),
        (
            format!("setenv bootargs rw\nbooti 1\nsetenv bootargs {NEW}"),
            "when the script starts",
        ),
        (
            format!("setenv m a\nif test $m = b; then setenv bootargs {NEW}; fi"),
            "does not run",
        ),
        (
            "setenv bootargs \"rw ${extraargs}\"".into(),
            "armbianEnv.txt",
        ),
    ] {
        assert_lost(&input, why);
    }
    let open = format!("if test $devtype = mmc; then setenv bootargs {NEW}; fi");
    assert_has(&warnings(&open), "a condition that this text leaves open");
}

#[test]
fn other_sources_of_a_command_line_have_their_own_rules() {
    for input in [
        format!("options rw\ntitle A\nlinux /vmlinuz\noptions {NEW}"),
        format!("default 1\ntitle A\nkernel /a {OLD}\ntitle B\nkernel /a {NEW}"),
        format!("Kernel command line: {OLD}\nLinux version 7\nKernel command line: {NEW}"),
        format!("chosen {{\n bootargs = \"{NEW}\";\n /* bootargs = \"{OLD}\"; */\n}};"),
    ] {
        assert_boots_new(&input);
    }
}

#[test]
fn a_parameter_that_the_kernel_does_not_heed_is_named() {
    assert_lost(&format!("root=/dev/sda1 -- {NEW}"), "it goes to init");
    assert_lost("root=/dev/sda1 Video=800x600", "write video=");
    for (input, why) in [
        (format!("{OLD} {NEW}"), "640x480 does not count"),
        (format!("nomodeset {NEW}"), "nomodeset"),
        (
            format!("{} {NEW}", "x".repeat(2030)),
            "cut the command line after 2047 bytes",
        ),
        (
            format!("root=/dev/sda1\n{NEW}"),
            "only the first would count",
        ),
        (
            format!("video=DP-1:800y600 {NEW}"),
            "the option for DP-1 is ignored",
        ),
    ] {
        assert_has(&warnings(&input), why);
    }
}

#[test]
fn a_files_name_tells_what_its_text_does_not() {
    for (name, contents, why) in [
        ("armbianEnv.txt", NEW.into(), "the value of extraargs="),
        (
            "armbianEnv.txt",
            format!("bootargs={NEW}"),
            "the value of extraargs=",
        ),
        ("extlinux.conf", NEW.into(), "the append line"),
        ("config.txt", NEW.into(), "cmdline.txt"),
        ("cmdline.txt", format!("rw\n{NEW}"), "the first line"),
    ] {
        assert_lost(&file("names", name, contents), why);
    }
}

#[test]
fn a_file_is_told_of_bytes_that_a_boot_loader_would_trip_over() {
    let line = format!("extraargs={NEW}\r\n");
    assert_boots_new(&file("bytes", "a.txt", format!("# caf\u{e9}\r\n{line}")));
    let script = [
        b"\x27\x05\x19\x56",
        &[b'"'; 68][..],
        b"setenv bootargs ",
        NEW.as_bytes(),
    ];
    assert_boots_new(&file("bytes", "boot.scr", script.concat()));
    let wide: Vec<_> = line.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for contents in [wide, format!("\u{feff}{line}").into_bytes()] {
        let path = file("bytes", "a.txt", contents);
        assert_eq!(parameter(&path), NEW);
        assert_has(&warnings(&path), "save it as plain ASCII");
    }
}

/// A firmware directory with `edid/tv.bin` and `edid/panel.bin`.
fn firmware(name: &str) -> String {
    let root = scratch(name);
    fs::create_dir_all(root.join("edid")).unwrap();
    fs::write(root.join("edid/tv.bin"), monitor()).unwrap();
    fs::write(root.join("edid/panel.bin"), panel()).unwrap();
    root.to_str().unwrap().to_owned()
}

#[test]
fn a_boot_file_is_judged_together_with_its_firmware_edid() {
    let root = firmware("together");
    let board = [
        "--firmware-dir",
        &root,
        "--board",
        "rk3568",
        "--no-pll-patch",
        "--video",
    ];
    let line = "extraargs=drm.edid_firmware=HDMI-A-1:edid/tv.bin video=HDMI-A-1:1920x1080@60e";
    let alone = [&board[..], &[line]].concat();
    let over_a_panel = [&alone[..], &["-"]].concat();
    for args in [&alone, &over_a_panel] {
        let report = json(args, &panel());
        let console = fields(&report["console"], "clock_khz choice source");
        assert_eq!(console, json!([148_500, "requested", "detailed timing"]));
        assert_has(
            &text(args, &panel()),
            "256 bytes from the firmware file edid/tv.bin\n",
        );
    }
    let for_another = "drm.edid_firmware=HDMI-A-2:edid/tv.bin video=HDMI-A-1:1920x1080@60e";
    let report = text(&[&board[..], &[for_another]].concat(), b"");
    assert_has(&report, "drm.edid_firmware names no file for HDMI-A-1");
    assert_has(&report, "172.780 MHz");
}

#[test]
fn of_two_firmware_parameters_only_the_last_counts() {
    let root = firmware("twice");
    let report = |line: &str| json(&["--firmware-dir", &root, "--video", line], b"");
    let (first, second) = ("HDMI-A-1:edid/tv.bin", "HDMI-A-2:edid/panel.bin");
    let twice = report(&format!(
        "rw drm.edid_firmware={first} drm.edid_firmware={second}"
    ));
    let warning = format!("keeps only the last; write drm.edid_firmware={first},{second}\"");
    assert_has(&twice["warnings"].to_string(), &warning);
    assert_eq!(
        (&twice["connector"], &twice["sink"]["name"]),
        (&json!("HDMI-A-2"), &json!("Panel"))
    );
    let joined = report(&format!("rw drm.edid_firmware={first},{second}"));
    assert_eq!(joined["console"]["hdisplay"], 2560);
    assert!(!joined["warnings"].to_string().contains("edid_firmware"));
}

#[test]
fn any_of_armbians_own_variables_tells_its_file() {
    for line in ["overlay_prefix=rockchip", "user_overlays=a b"] {
        assert_lost(
            &format!("{line}\nbootargs={NEW}"),
            "never reaches the kernel",
        );
    }
}
