// SPDX-License-Identifier: GPL-2.0

//! Writing to standard output, standard error, or a file.

use crate::{input, save::save, Result};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

pub(crate) fn tell(level: &str, message: impl std::fmt::Display) {
    // There is nowhere left to say that this failed.
    let _ = writeln!(io::stderr(), "{level}: {message}");
}

pub(crate) fn print(output: impl AsRef<[u8]>) -> Result {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(output.as_ref())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

pub(crate) fn print_json(value: &impl serde::Serialize) -> Result {
    print(serde_json::to_string_pretty(value)? + "\n")
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result {
    if path != Path::new("-") {
        let failed = |error| format!("cannot write {}: {error}", input::shown(path)).into();
        save(path, bytes).map_err(failed)
    } else if io::stdout().is_terminal() {
        Err("an EDID is binary; name a file, or redirect standard output".into())
    } else {
        print(bytes)
    }
}
