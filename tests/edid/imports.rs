// SPDX-License-Identifier: GPL-2.0

//! The files of the EDID parser and of the timing code import in one direction.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The files that `file` names in its `use` declarations. A name that is no module of a folder
/// comes from that folder's `mod.rs`.
fn imports(file: &Path, src: &Path) -> Vec<PathBuf> {
    let text = std::fs::read_to_string(file).unwrap();
    let folder = file.parent().unwrap();
    let is_root = file.ends_with("mod.rs");
    let mut found = Vec::new();
    for (at, _) in text
        .match_indices("\nuse ")
        .chain(text.match_indices("\npub use "))
    {
        let (_, declaration) = text[at..].split_once("use ").unwrap();
        let (path, _) = declaration.split_once(';').unwrap();
        let (path, names) = path.split_once('{').unwrap_or((path, ""));
        for name in names
            .trim_end_matches('}')
            .trim()
            .trim_end_matches(',')
            .split(',')
        {
            let whole = format!("{path}{}", name.trim());
            let mut place = folder.to_owned();
            for part in whole.split("::") {
                match part {
                    "crate" => place = src.to_owned(),
                    "super" if is_root => _ = place.pop(),
                    "super" => {}
                    _ if place.join(part).is_dir() => place.push(part),
                    _ => {
                        let module = place.join(part).with_extension("rs");
                        if module.exists() {
                            found.push(module);
                        } else if whole.starts_with("crate") || whole.starts_with("super") {
                            found.push(place.join("mod.rs"));
                        }
                        break;
                    }
                }
            }
        }
    }
    found
}

#[test]
fn no_file_imports_itself_by_way_of_others() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let folders = ["edid", "edid/modes", "mode", "timing"].map(|name| src.join(name));
    let entries = folders.iter().flat_map(|it| it.read_dir().unwrap());
    let files = entries
        .map(|it| it.unwrap().path())
        .filter(|it| it.is_file());
    let mut left: BTreeMap<_, _> = files.map(|it| (it.clone(), imports(&it, &src))).collect();
    assert!(left[&src.join("edid/cta.rs")].contains(&src.join("edid/descriptor.rs")));

    // Take away the files that import none of the rest, for as long as there are any.
    loop {
        let before = left.clone();
        left.retain(|_, imports| imports.iter().any(|it| before.contains_key(it)));
        if left.len() == before.len() {
            break;
        }
    }
    assert_eq!(left.keys().collect::<Vec<_>>(), [&src; 0]);
}
