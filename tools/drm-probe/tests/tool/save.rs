// SPDX-License-Identifier: GPL-2.0

//! `--write-edid` loses nothing: neither the old file if it fails, nor an input's text.

use crate::program::{assert_has, complaint, output};
use crate::{dumps, monitor, panel};
use std::fs::{self, Permissions};
use std::os::unix::fs::{symlink, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;

const ADD: [&str; 2] = ["--add-mode", "800x600@56"];

fn folder(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("save")
        .join(name);
    let _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    path
}

fn file(folder: &Path, name: &str, contents: impl AsRef<[u8]>) -> String {
    fs::write(folder.join(name), contents).unwrap();
    folder.join(name).to_str().unwrap().to_owned()
}

fn edited(edid: &[u8]) -> Vec<u8> {
    output(&["-", ADD[0], ADD[1], "--write-edid", "-"], edid)
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_no_other() {
    for has_second_name in [false, true] {
        let folder = folder("full");
        let path = file(&folder, "a.bin", monitor());
        if has_second_name {
            fs::hard_link(&path, folder.join("b.bin")).unwrap();
        }
        let result = Command::new("sh")
            .args(["-c", "trap '' XFSZ; ulimit -f 0; exec \"$@\"", "sh"])
            .args([
                env!("CARGO_BIN_EXE_drm-probe"),
                &path,
                "--write-edid",
                &path,
            ])
            .args(ADD)
            .output()
            .unwrap();
        assert_eq!(result.status.code(), Some(1));
        assert_has(&String::from_utf8_lossy(&result.stderr), "cannot write");
        assert_eq!(fs::read(&path).unwrap(), monitor());
        let files = fs::read_dir(&folder).unwrap().count();
        assert_eq!(files, 1 + usize::from(has_second_name));
    }
}

#[test]
fn a_binary_is_edited_in_place_and_keeps_its_mode_and_its_links() {
    let folder = folder("links");
    let path = file(&folder, "a.bin", monitor());
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    let link = folder.join("link.bin");
    symlink("a.bin", &link).unwrap();
    output(
        &[
            &path,
            ADD[0],
            ADD[1],
            "--write-edid",
            link.to_str().unwrap(),
        ],
        b"",
    );
    assert_eq!(fs::read(&path).unwrap(), edited(&monitor()));
    assert!(link.is_symlink());
    assert_eq!(
        fs::metadata(&path).unwrap().permissions().mode() & 0o777,
        0o640
    );

    let second = folder.join("b.bin");
    fs::hard_link(&path, &second).unwrap();
    output(&["-", "--write-edid", &path], &panel());
    assert_eq!(fs::read(second).unwrap(), panel());
}

#[test]
fn a_device_or_a_pipe_is_written_as_it_is() {
    assert_eq!(
        output(&["-", "--write-edid", "/dev/stdout"], &panel()),
        panel()
    );
    assert_has(
        &complaint(&["-", "--write-edid", "/dev/full"], &panel()),
        "cannot write",
    );
}

#[test]
fn an_input_that_is_text_is_not_replaced_by_the_binary() {
    let folder = folder("text");
    let dump = format!("My notes\n{}", dumps::hexdump_canonical(&monitor()));
    let boot = "verbosity=1\nextraargs=video=HDMI-A-1:1280x720@60\n";
    let (dumped, env) = (
        file(&folder, "dump.txt", &dump),
        file(&folder, "env.txt", boot),
    );
    let (binary, link) = (file(&folder, "a.bin", panel()), folder.join("link"));
    symlink("dump.txt", &link).unwrap();
    for (args, input) in [
        (&[&dumped, "--write-edid", &dumped][..], ""),
        (&[&dumped, "--write-edid", link.to_str().unwrap()], ""),
        (&["-", "--write-edid", &dumped], &dump),
        (&["--video", &env, "--write-edid", &env], ""),
        (&["--video", "-", "--write-edid", &env], boot),
        (&[&binary, "--add-mode", "-", "--write-edid", &env], boot),
        (&[&binary, "--add-mode", &env, "--write-edid", &env], ""),
    ] {
        assert_has(
            &complaint(args, input.as_bytes()),
            "give --write-edid another file",
        );
        assert_eq!(fs::read_to_string(&dumped).unwrap(), dump);
        assert_eq!(fs::read_to_string(&env).unwrap(), boot);
    }
    // A file that is no input is the user's to replace.
    output(&[&binary, "--write-edid", &dumped], b"");
    assert_eq!(fs::read(&dumped).unwrap(), panel());
}
