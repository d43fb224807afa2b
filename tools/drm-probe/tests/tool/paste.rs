// SPDX-License-Identifier: GPL-2.0

//! Each way of pasting an EDID gives the bytes of the binary.

use crate::edid::Builder;
use crate::{dumps, monitor, panel};
use drm_probe_tool::paste::{decode, Error, MAX_INPUT};

#[track_caller]
fn check(what: &str, input: impl AsRef<[u8]>, bytes: &[u8]) {
    let found = decode(input.as_ref()).unwrap_or_else(|error| panic!("{what}: {error}"));
    let found: Vec<_> = found.iter().map(|it| &it.bytes[..]).collect();
    assert_eq!(found, [bytes], "{what}");
}

fn check_all_forms(bytes: &[u8]) {
    check("binary", bytes, bytes);
    for (form, text) in dumps::all(bytes) {
        check(form, text, bytes);
    }
}

#[test]
fn every_form_gives_the_binary() {
    check_all_forms(&monitor());
    check_all_forms(&panel());
}

#[test]
fn prose_and_prompts_around_a_dump_are_left_out() {
    for (form, dump) in dumps::all(&monitor()) {
        let text = format!(
            "A bad face, 2 of 10:\n```\n$ cat /sys/class/drm/*/edid | dump\n{dump}\n$ \n```\nAdd 10\n"
        );
        check(form, text, &monitor());
    }
}

#[test]
fn encodings_line_ends_and_case_make_no_difference() {
    for (form, text) in dumps::all(&monitor()) {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for marked in [&windows[..], &windows[3..]] {
            for unit in [u16::to_le_bytes, u16::to_be_bytes] {
                check(
                    form,
                    marked.encode_utf16().flat_map(unit).collect::<Vec<_>>(),
                    &monitor(),
                );
            }
        }
        check(form, windows, &monitor());
        check(form, text.replace('\n', "\r"), &monitor());
        check(form, text.replace('\n', "\n\n"), &monitor());
        check(form, text.replace(' ', "\u{a0}"), &monitor());
        check(form, text.replace('\n', "\x1b[0m\n\x1b[1;32m"), &monitor());
        if !form.starts_with("base64") {
            check(form, text.to_uppercase(), &monitor());
        }
    }
}

#[test]
fn damage_passes_through_unchanged() {
    let flipped = |at: usize| {
        let mut bytes = monitor();
        bytes[at] ^= 0x55;
        bytes
    };
    for bytes in [flipped(3), flipped(60), flipped(126), flipped(200)] {
        check_all_forms(&bytes);
    }
    check_all_forms(&monitor()[..128]);
    check_all_forms(&monitor()[..128].repeat(2));
    check_all_forms(&[panel(), vec![0xff; 128]].concat());
}

#[test]
fn a_bad_read_without_a_header_is_taken_from_dmesg() {
    for bytes in [vec![0; 128], monitor()[5..133].to_vec()] {
        check("binary", &bytes, &bytes);
        check("dmesg", dumps::dmesg(&bytes), &bytes);
    }
}

#[test]
fn the_fields_of_an_old_edid_decode_make_the_base_block() {
    let (bytes, mut text) = (panel(), String::from("Extracted contents:\n"));
    let mut rest = &bytes[..];
    let start = [
        ("header", 8),
        ("serial number", 10),
        ("version", 2),
        ("basic params", 5),
    ];
    let middle = [("chroma info", 10), ("established", 3), ("standard", 16)];
    let end = [("extensions", 1), ("checksum", 1)];
    for (label, len) in [&start[..], &middle, &[("descriptor 1", 18); 4], &end].concat() {
        let field;
        (field, rest) = rest.split_at(len);
        let cells: Vec<_> = field.iter().map(|byte| format!("{byte:02x}")).collect();
        text += &format!("{label}:    {}\n", cells.join(" "));
    }
    check("old", text + "\nMade week 10 of 2015\n", &bytes);
}

#[test]
fn several_outputs_are_told_apart_and_repeats_are_dropped() {
    let (inner, outer) = (
        dumps::xrandr("eDP-1", &panel()),
        dumps::xrandr("HDMI-2", &monitor()),
    );
    let found = decode(format!("{inner}DP-1 disconnected\n{outer}{inner}").as_bytes()).unwrap();
    let found: Vec<_> = found
        .into_iter()
        .map(|it| (it.output.unwrap(), it.bytes))
        .collect();
    assert_eq!(
        found,
        [("eDP-1".into(), panel()), ("HDMI-2".into(), monitor())]
    );
}

#[test]
fn two_monitors_in_a_row_are_told_apart() {
    let mut other = Builder::new();
    other.model(b"OTH", 7);
    let (one, two) = (dumps::all(&monitor()), dumps::all(other.bytes()));
    for ((form, one), (_, two)) in one
        .into_iter()
        .zip(two)
        .filter(|(it, _)| it.0 == "one line" || it.0 == "quoted mail")
    {
        let found = decode(format!("{one}\n{two}").as_bytes()).unwrap();
        let found: Vec<_> = found.iter().map(|it| &it.bytes[..]).collect();
        assert_eq!(found, [&monitor(), other.bytes()], "{form}");
    }
}

#[test]
fn another_monitors_base_block_starts_another_edid_whatever_the_first_declares() {
    let (one, two) = (
        monitor()[..128].to_vec(),
        Builder::new().model(b"OTH", 7).bytes().to_vec(),
    );
    let both = [&one[..], &two].concat();
    for (form, text) in dumps::all(&both) {
        let found: Vec<_> = decode(text.as_bytes())
            .unwrap()
            .into_iter()
            .map(|it| it.bytes)
            .collect();
        assert_eq!(found, [&one[..], &two], "{form}");
    }
}

#[test]
fn a_windows_inf_has_a_line_for_each_block_however_it_is_wrapped() {
    let mut inf = String::from("[MODEL.AddReg]\r\n;Base EDID\r\n");
    for (number, block) in monitor().chunks(128).enumerate() {
        let bytes: Vec<_> = block.iter().map(|byte| format!("{byte:#04X}")).collect();
        let line = format!("HKR,EDID_OVERRIDE,\"{number}\",0x01,{}", bytes.join(","));
        let pieces = line.as_bytes().chunks(105).map(String::from_utf8_lossy);
        inf += &(pieces.collect::<Vec<_>>().join("\r\n") + "\r\n");
    }
    check("INF", inf + "\r\n[Strings]\r\n", &monitor());
}

#[test]
fn text_that_looks_like_a_row_is_not_taken_for_one() {
    let dump = dumps::dmesg(&monitor());
    let (start, rest) = dump.split_at(dump.find("[10054").unwrap());
    check(
        "message",
        format!("{start}[10050.1] usb 1-1: device number 12\n{rest}"),
        &monitor(),
    );
    for (form, dump) in dumps::all(&monitor()) {
        check(
            form,
            format!("It does start with 00 ff ff ff ff ff ff 00\n\n{dump}"),
            &monitor(),
        );
    }
}

#[test]
fn what_is_no_edid_is_refused_with_its_cause() {
    let dump = dumps::hexdump_canonical(&monitor());
    let lines: Vec<_> = dump.lines().collect();
    let without_third = [&lines[..2], &lines[3..]].concat().join("\n");
    let huge_repeat = format!("{}\n{}\n*\n7fffffff0\n", lines[0], lines[1]);
    let cases: [(&[u8], _); 10] = [
        (b"", Error::Empty),
        (b"no signal\n", Error::NoDump),
        (b"Block 0, Base EDID:\n", Error::DecodedOnly),
        (b"\x1f\x8b\x08\0\0\0", Error::OtherFormat("a gzip file")),
        (&[1, 2, 3], Error::NotAnEdid { len: 3 }),
        (&monitor()[..100], Error::CutShort { len: 100 }),
        (without_third.as_bytes(), Error::MissingLines { line: 3 }),
        (huge_repeat.as_bytes(), Error::EdidTooLarge),
        (
            b"00 ff ff ff ff ff ff 00\n*\n01 02 03 04 05 06 07 08",
            Error::UncountedRepeat { line: 2 },
        ),
        (&vec![b' '; MAX_INPUT + 1], Error::InputTooLarge),
    ];
    for (input, error) in cases {
        assert_eq!(decode(input), Err(error));
    }
}

#[test]
fn mangled_dumps_never_panic_or_give_less_than_a_block() {
    const PIECES: [&str; 12] = [
        "*\n", "\n", " ", ":", "0", "ff", "0x", "é", "/*", "=", "[", "00000000",
    ];
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut below = |limit: usize| {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 16) as usize % limit
    };
    for (_, dump) in dumps::all(&monitor()) {
        for _ in 0..150 {
            let mut text = dump.clone().into_bytes();
            for _ in 0..=below(4) {
                let at = below(text.len());
                let end = text.len().min(at + [0, 1, 9, 70][below(4)]);
                text.splice(at..end, PIECES[below(PIECES.len())].bytes());
            }
            if let Ok(all) = decode(&text) {
                assert!(!all.is_empty() && all.iter().all(|it| it.bytes.len() >= 128));
            }
        }
    }
}

#[test]
#[ignore = "needs CORPUS"]
fn every_form_of_the_corpus_gives_the_binary() {
    for mut bytes in crate::corpus::roms().into_iter().step_by(50) {
        bytes.truncate(bytes.len() / 128 * 128);
        if !bytes.is_empty() {
            check_all_forms(&bytes);
        }
    }
}
