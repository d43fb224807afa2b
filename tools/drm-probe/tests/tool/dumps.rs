// SPDX-License-Identifier: GPL-2.0

//! Bytes as other programs print them.

use base64::Engine;

fn hex(bytes: &[u8], joint: &str) -> String {
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    pairs.join(joint)
}

fn ascii(bytes: &[u8]) -> String {
    let shown = |&byte: &u8| {
        if (32..127).contains(&byte) {
            byte as char
        } else {
            '.'
        }
    };
    bytes.iter().map(shown).collect()
}

fn lines(bytes: &[u8], width: usize, line: impl Fn(usize, &[u8]) -> String) -> String {
    let rows = bytes.chunks(width).enumerate();
    rows.map(|(n, row)| line(n * width, row) + "\n").collect()
}

/// With `*` for repeated lines, and the length at the end.
fn squeezed(bytes: &[u8], offset: fn(usize) -> String, cells: impl Fn(&[u8]) -> String) -> String {
    let rows: Vec<_> = bytes.chunks(16).collect();
    let mut text = String::new();
    for (n, row) in rows.iter().enumerate() {
        if n == 0 || rows[n - 1] != *row {
            text += &format!("{} {}\n", offset(16 * n), cells(row));
        } else if !text.ends_with("*\n") {
            text += "*\n";
        }
    }
    text + &offset(bytes.len()) + "\n"
}

fn words(row: &[u8], word: fn(&[u8]) -> String) -> String {
    row.chunks(2).map(word).collect::<Vec<_>>().join(" ")
}

pub(crate) fn hexdump_canonical(bytes: &[u8]) -> String {
    let cells = |row: &[u8]| {
        format!(
            " {}  {}  |{}|",
            hex(&row[..8], " "),
            hex(&row[8..], " "),
            ascii(row)
        )
    };
    squeezed(bytes, |at| format!("{at:08x}"), cells)
}

pub(crate) fn xrandr(output: &str, bytes: &[u8]) -> String {
    let rows = lines(bytes, 16, |_, row| format!("\t\t{}", hex(row, "")));
    format!(
        "{output} connected 1920x1080+0+0 (0x48) normal 527mm x 296mm\n\tIdentifier: 0x42\n\
         \tEDID: \n{rows}\tmax bpc: 12 \n\t\trange: (8, 12)\n\tCONNECTOR_ID: 95 \n"
    )
}

pub(crate) fn dmesg(bytes: &[u8]) -> String {
    let rows = lines(bytes, 16, |at, row| {
        format!(
            "[{:5}.{at:06}] \t[{:02x}] BAD  {}",
            9990 + at,
            at / 128,
            hex(row, " ")
        )
    });
    format!("[ 9989.000001] i915 0000:00:02.0: [drm] HDMI-A-1: EDID is invalid:\n{rows}")
}

/// Every form, by its name.
pub(crate) fn all(bytes: &[u8]) -> Vec<(&'static str, String)> {
    let rows = |line: &dyn Fn(usize, &[u8]) -> String| lines(bytes, 16, line);
    let spaced = |prefix: &str| rows(&|_, row| format!("{prefix}{}", hex(row, " ")));
    let packed = |prefix: &str| rows(&|_, row| format!("{prefix}{}", hex(row, "")));
    let base64 = base64::engine::general_purpose::STANDARD.encode(bytes);
    let wrapped = |text: &str, width| lines(text.as_bytes(), width, |_, row| ascii(row));
    let by_block =
        rows(&|at, row| format!("{}{}", if at % 128 == 0 { "\n" } else { "" }, hex(row, " ")));
    let array = lines(bytes, 12, |at, row| {
        format!("\t/* {at:#04x} */ 0x{},", hex(row, ", 0x"))
    });
    let xxd =
        |at, row: &[u8]| format!("{at:08x}: {}  {}", words(row, |it| hex(it, "")), ascii(row));
    let swapped = |row: &[u8]| words(row, |it| hex(&[it[1], it[0]], ""));
    let octal = |row: &[u8]| {
        words(row, |it| {
            format!("{:06o}", u16::from_le_bytes([it[0], it[1]]))
        })
    };
    let old_dmesg = |at, row: &[u8]| {
        let other = if at == 64 {
            "Dec 20 01:02:03 box kernel: usb 1-1: device number 12 \n"
        } else {
            ""
        };
        format!("{other}Dec 20 01:02:03 box kernel:  \t{}", hex(row, " "))
    };
    let i2cdump = rows(&|at, row| format!("{:02x}: {}    {}", at % 256, hex(row, " "), ascii(row)));
    vec![
        ("one line", hex(bytes, "")),
        ("colons", hex(bytes, ":")),
        ("a byte a line", hex(bytes, "\n")),
        ("xxd -p", wrapped(&hex(bytes, ""), 60)),
        ("quoted mail", spaced("> > ")),
        ("edid-decode", format!("edid-decode (hex):\n{by_block}\n----------------\n\nBlock 0, Base EDID:\n  Model: 12\n")),
        ("xxd", rows(&xxd)),
        ("hexdump -C", hexdump_canonical(bytes)),
        ("hexdump", squeezed(bytes, |at| format!("{at:07x}"), swapped)),
        ("od", squeezed(bytes, |at| format!("{at:07o}"), octal)),
        ("od -tx1", squeezed(bytes, |at| format!("{at:07o}"), |row| hex(row, " "))),
        ("i2cdump", format!("     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n{i2cdump}")),
        ("xrandr", xrandr("HDMI-1", bytes)),
        ("modetest", format!("\t1 EDID:\n\t\tflags: immutable blob\n\t\tvalue:\n{}\t2 DPMS:\n\t\tvalue: 10\n", packed("\t\t\t"))),
        ("Xorg", format!("[ 31.5] (II) modeset(0): EDID (in hex):\n{}[ 31.5] (II) modeset(0): DDC 10\n", packed("[ 31.5] (II) modeset(0): \t"))),
        ("dmesg", dmesg(bytes)),
        ("journal", rows(&old_dmesg)),
        ("C", format!("static const u8 edid[{}] = {{\n{array}}};\n", bytes.len())),
        ("string", format!("edid = b\"\\x{}\"", hex(bytes, "\\x"))),
        ("base64", wrapped(&base64, 76)),
        ("base64 -w0", base64),
    ]
}
