// SPDX-License-Identifier: GPL-2.0

//! Writing a file so that nothing is lost: a failure leaves the old one, and an input is spared.

use crate::args::Args;
use crate::{input, Result};
use drm_probe_tool::paste;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Read, Seek, Write};
#[cfg(unix)]
use std::os::unix::fs::{fchown, MetadataExt};
use std::path::{Path, PathBuf};

/// Fails if `out` is an input that holds more than the bytes of one EDID: a dump with its notes, a
/// log or a boot file. `read` is the EDID that was read; all other input must have been read too.
///
/// Contents are compared, and not names, so this also holds for a link or a pipe.
pub(crate) fn refuse_to_replace_text(args: &Args, out: &Path, read: &[u8]) -> Result {
    let contents = |path: &Path| path.is_file().then(|| input::read(path).ok())?;
    let is_file = out != Path::new("-");
    let Some(old) = contents(out).filter(|old| is_file && !old.is_empty() && old != read) else {
        return Ok(());
    };
    let modes = args
        .video
        .iter()
        .chain(&args.prefer_mode)
        .chain(&args.add_mode);
    let mut inputs = modes.map(Path::new).chain(args.file.as_deref());
    let is_input = |path: &Path| match path.to_str() {
        Some("-") => input::was_standard_input(&old),
        _ => contents(path).as_ref() == Some(&old),
    };
    let has_edid = || paste::decode(&old).is_ok_and(|all| all.iter().any(|it| it.bytes == read));
    if !inputs.any(is_input) && !has_edid() {
        return Ok(());
    }
    let name = input::shown(out);
    let why = "it holds the input, and one binary EDID would replace all of its text";
    Err(format!("{name} is not overwritten: {why}; give --write-edid another file").into())
}

#[cfg(unix)]
fn has_other_names(about: &Metadata) -> bool {
    about.nlink() != 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

/// Makes `bytes` the contents of `path`, or of the file that it links to.
pub(crate) fn save(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Opening it first also refuses a read-only file, which a rename would replace.
    let mut old = match OpenOptions::new().write(true).open(path) {
        Ok(file) => Some(file),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let about = old.as_ref().map(File::metadata).transpose()?;
    if let Some(file) = old
        .as_mut()
        .filter(|_| !about.as_ref().is_some_and(|it| it.is_file()))
    {
        return file.write_all(bytes);
    }
    let target = follow_links(path);
    // Another name of the file, or a descriptor that /dev/stdout stands for, would keep the old bytes.
    let is_shared = about.as_ref().is_some_and(has_other_names) || target.starts_with("/proc");
    if let Some(file) = old.as_mut().filter(|_| is_shared) {
        return overwrite(path, file, bytes);
    }

    let (draft, mut file) = match (create_beside(&target), &mut old) {
        (Ok(created), _) => created,
        // As in debugfs, or in a directory that is not the user's.
        (Err(_), Some(file)) => return overwrite(path, file, bytes),
        (Err(error), None) => return Err(error),
    };
    if let Some(about) = about {
        // Only root can give a file away, and FAT has no owners or modes.
        #[cfg(unix)]
        let _ = fchown(&file, Some(about.uid()), Some(about.gid()));
        let _ = file.set_permissions(about.permissions());
    }
    let written = file.write_all(bytes).and_then(|()| file.sync_all());
    let renamed = written.map(|()| fs::rename(&draft, &target));
    if !matches!(renamed, Ok(Ok(()))) {
        let _ = fs::remove_file(&draft);
    }
    match (renamed?, &mut old) {
        // As for a file that is a mount point.
        (Err(_), Some(file)) => overwrite(path, file, bytes),
        (result, _) => result,
    }
}

/// Where `path` leads, which need not exist. A link to a descriptor in `/proc` is not followed.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    // The kernel has refused a longer chain already.
    for _ in 0..40 {
        let directory = path.parent().and_then(|it| it.canonicalize().ok());
        if let Some((directory, name)) = directory.zip(path.file_name()) {
            path = directory.join(name);
        }
        match fs::read_link(&path) {
            Ok(next) if !path.starts_with("/proc") => path = path.with_file_name("").join(next),
            _ => break,
        }
    }
    path
}

fn create_beside(target: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0;
    loop {
        let draft = target.with_file_name(format!(".drm-probe-{}-{attempt}", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && attempt < 99 => {
                attempt += 1
            }
            created => return created.map(|file| (draft, file)),
        }
    }
}

/// Writes over the old bytes, whose room the file has already, and puts them back after a failure.
fn overwrite(path: &Path, file: &mut File, bytes: &[u8]) -> io::Result<()> {
    let len = file.metadata()?.len();
    let mut old = Vec::new();
    let _ = File::open(path).and_then(|it| it.take(bytes.len() as u64).read_to_end(&mut old));
    if let Err(error) = file.write_all(bytes) {
        let _ = file.rewind().and_then(|()| file.write_all(&old));
        let _ = file.set_len(len);
        return Err(error);
    }
    match len > bytes.len() as u64 {
        true => file.set_len(bytes.len() as u64),
        false => Ok(()),
    }
}
