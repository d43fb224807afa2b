# SPDX-License-Identifier: GPL-2.0
"""`make corpus`: makes a file for CORPUS= from a checkout of github.com/linuxhw/EDID."""

import os
import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

BLOCK = 128
CTA = 0x02
FOLDERS = ("Analog", "Digital")

# Each file there starts with edid-decode's dump, and a row of dashes ends that.
HEX_ROW = re.compile(r"^[ \t]*((?:[0-9a-f]{2}[ \t]?){16})[ \t]*$", re.MULTILINE | re.IGNORECASE)


def rom_in(text: str) -> bytes:
    return bytes.fromhex("".join(HEX_ROW.findall(text.partition("\n---")[0])))


def is_usual(rom: bytes) -> bool:
    """Whether it declares a base block and at most one CTA extension, and these are sound."""
    blocks = [rom[at : at + BLOCK] for at in range(0, BLOCK * (rom[126] + 1), BLOCK)]
    is_sound = all(len(block) == BLOCK and sum(block) % 256 == 0 for block in blocks)
    return is_sound and len(blocks) <= 2 and all(block[0] == CTA for block in blocks[1:])


def is_sampled(name: str, rom: bytes) -> bool:
    """One monitor in 12 is taken, and one in 3 of the unusual ones."""
    return zlib.crc32(name.encode()) % (12 if is_usual(rom) else 3) == 0


def monitors(checkout: Path) -> Iterator[tuple[str, bytes]]:
    for path in sorted(path for folder in FOLDERS for path in checkout.glob(f"{folder}/*/*/*")):
        name = path.relative_to(checkout).as_posix()
        rom = rom_in(path.read_text(errors="replace")) if path.is_file() else b""
        if len(rom) >= BLOCK:
            yield name, rom
        else:
            print(f"warning: {name} has no EDID, and is left out", file=sys.stderr)


def main() -> str | None:
    checkout, out = os.environ.get("EDIDS"), Path(os.environ.get("OUT") or "build/monitors.tsv")
    if not checkout:
        return "error: name a checkout of https://github.com/linuxhw/EDID with EDIDS=dir"
    if out.is_dir():
        out /= "monitors.tsv"
    take_all = os.environ.get("ALL", "0") not in ("", "0")
    try:
        found = list(monitors(Path(checkout)))
        lines = [
            f"{name}\t{rom.hex()}\n" for name, rom in found if take_all or is_sampled(name, rom)
        ]
        if not lines:
            return f"error: EDIDS={checkout} has no EDID to take under {' or '.join(FOLDERS)}"
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text("".join(lines))
    except OSError as error:
        return f"error: {error}"
    print(f"Wrote {len(lines)} of {len(found)} monitors to {out}. They are under CC BY 4.0.")
    return None


if __name__ == "__main__":
    sys.exit(main())
