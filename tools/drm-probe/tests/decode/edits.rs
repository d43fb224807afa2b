// SPDX-License-Identifier: GPL-2.0

//! What `edid-decode --check` says of the corpus after each edit, beside what it said before.

use drm_probe::cmdline::{self, ConnectorKind};
use drm_probe::mode::Mode;
use drm_probe::Policy;
use drm_probe_tool::edit::Editor;
use std::collections::{BTreeMap, BTreeSet};

/// The manual, which quotes a part of each failure that an edit may add.
const MANUAL: &str = include_str!("../../../../Documentation/drm-probe.rst");

/// The failures of `bytes`, without their numbers and their blocks, which an edit may move.
fn failures(bytes: &[u8]) -> BTreeSet<String> {
    let text = super::edid_decode(&["--check", "--skip-hex-dump"], bytes);
    let list = text
        .split_once("\nFailures:\n")
        .map_or("", |(_, list)| list);
    let lines = list
        .lines()
        .filter(|it| it.starts_with("  ") && !it.starts_with("   "));
    let plain = |line: &str| {
        let words = line
            .split_whitespace()
            .filter(|it| !it.starts_with(|c: char| c.is_ascii_digit() || "#(".contains(c)));
        words.collect::<Vec<_>>().join(" ")
    };
    lines.map(plain).collect()
}

fn mode(option: &str) -> Mode {
    let request = cmdline::parse(option.as_bytes(), ConnectorKind::Plain, Policy::Lenient);
    request.unwrap().mode().unwrap()
}

/// The quotations in the manual's list.
fn named_failures() -> Vec<&'static str> {
    let (_, section) = MANUAL.split_once(".. _failures:").unwrap();
    let (list, _) = section.split_once("\n===").unwrap();
    list.split('"').skip(1).step_by(2).collect()
}

type Edit = Box<dyn Fn(&mut Editor) -> bool>;

fn edits() -> Vec<(&'static str, Edit)> {
    let add = |option| -> Edit { Box::new(move |edid| edid.add_mode(&mode(option)).is_ok()) };
    let prefer = |option| -> Edit { Box::new(move |edid| edid.prefer_mode(&mode(option)).is_ok()) };
    let (usual, other) = ("1280x720M@60", "1024x768MR@60");
    let many: Edit = Box::new(|edid| {
        let mut sizes = (0..7).map(|step| format!("{}x768MR@60", 1040 + 16 * step));
        sizes.all(|it| edid.add_mode(&mode(&it)).is_ok())
    });
    let second: Edit = Box::new(|edid| {
        let own = edid.modes().get(1).copied();
        own.is_some_and(|it| edid.prefer_mode(&it).is_ok())
    });
    vec![
        ("--add-mode", add(usual)),
        ("--add-mode, seven times", many),
        (
            "--add-mode, too large for a descriptor",
            add("5120x2880MR@60"),
        ),
        ("--prefer-mode", prefer(other)),
        ("--prefer-mode, one of its own", second),
        ("--prefer-mode, interlaced", prefer("1080i60")),
        ("--audio", Box::new(|edid| edid.add_audio(true).is_ok())),
        ("--no-ycbcr", Box::new(|edid| edid.remove_ycbcr().is_ok())),
    ]
}

/// `CORPUS_STEP=n` takes each nth monitor, and `EDIT=` only the edits whose names start so.
#[test]
#[ignore = "needs CORPUS"]
fn no_edit_adds_a_failure_that_the_manual_does_not_name() {
    let step = std::env::var("CORPUS_STEP").map_or(1, |it| it.parse().unwrap());
    let (mut edits, named) = (edits(), named_failures());
    edits.retain(|(name, _)| name.starts_with(&std::env::var("EDIT").unwrap_or_default()));
    // For an edit and a new failure: how often, how often in an EDID that had passed, and where.
    let mut added = BTreeMap::<_, (u32, u32, String)>::new();
    let (mut tried, mut passed) = (0, 0);
    for (name, rom) in crate::corpus::monitors().into_iter().step_by(step) {
        let Ok(old) = Editor::new(&rom) else {
            continue;
        };
        let before = failures(old.bytes());
        (tried, passed) = (tried + 1, passed + u32::from(before.is_empty()));
        for (edit, work) in &edits {
            let mut new = old.clone();
            if !work(&mut new) || new == old {
                continue;
            }
            for failure in failures(new.bytes()).difference(&before) {
                let entry = added
                    .entry((*edit, failure.clone()))
                    .or_insert((0, 0, name.clone()));
                (entry.0, entry.1) = (entry.0 + 1, entry.1 + u32::from(before.is_empty()));
            }
        }
    }
    println!("{tried} EDIDs edited, of which {passed} passed before");
    for ((edit, failure), (count, of_passed, name)) in &added {
        println!("{edit}: {count} ({of_passed} that passed), such as {name}: {failure}");
    }
    assert!(passed > 0 && !edits.is_empty() && !named.is_empty());
    added.retain(|(_, failure), _| !named.iter().any(|it| failure.contains(it)));
    assert!(added.is_empty(), "not in the manual: {added:#?}");
}
