# SPDX-License-Identifier: GPL-2.0
"""For `make kernel-series`: takes out of a partial tree what refers to files that it lacks.

Usage: leave_out.py COMPLETE PARTIAL [CONFIG_OPTION...], with the options that it is to have.
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# A declaration or a call, with the comments and attributes above it.
STATEMENT = re.compile(
    r"^(?: *(?://[^!]|#\[).*\n)* *(?:pub(?:\(crate\))? )?"
    r"(?P<code>mod \w+;|use [^;]*;|(?:unsafe \{ )?[\w:]+\(.*;)\n",
    re.MULTILINE,
)
MODULE_PATH = re.compile(r"(?<![\w:])(?:mod |(?P<absolute>crate::))?(?P<path>[a-z0-9_:]+)")
PARAGRAPH = re.compile(r"(?:.+\n)+\n?")
ALLOW_UNUSED = "// Later patches add the users.\n#![allow(unreachable_pub, unused)]\n"


@dataclass(frozen=True)
class Tree:
    complete: Path
    partial: Path
    options: list[str]

    def lacks(self, path: Path) -> bool:
        return (self.complete / path).exists() and not (self.partial / path).exists()

    def lacks_module(self, file: Path, code: str) -> bool:
        for match in MODULE_PATH.finditer(code):
            place = Path(file.parts[0]) if match["absolute"] else file.parent
            for name in filter(None, match["path"].split("::")):
                place /= name
                if self.lacks(place) or self.lacks(place.with_suffix(".rs")):
                    return True
        return False

    def rust(self, file: Path, text: str) -> str:
        text = STATEMENT.sub(lambda it: "" if self.lacks_module(file, it["code"]) else it[0], text)
        if file.name == "lib.rs" and self.lacks(Path("rust/released.rs")):
            text = re.sub(r"(?m)^(?=#!\[)", ALLOW_UNUSED, text, count=1)
        return text

    def kbuild(self, file: Path, text: str) -> str:
        def sources(paragraph: str) -> Iterator[Path]:
            for name in re.findall(r"[:+]= ([\w/]+)(?:\.o|/)\s", paragraph):
                yield from (file.parent / f"{name}{ending}" for ending in ("", ".c", ".rs"))

        return PARAGRAPH.sub(lambda it: "" if any(map(self.lacks, sources(it[0]))) else it[0], text)

    def kconfig(self, text: str) -> str:
        entry = re.compile(r"^config (\w+)\n(?:\t.*\n|\n)*", re.MULTILINE)
        return entry.sub(lambda it: it[0] if f"CONFIG_{it[1]}" in self.options else "", text)

    def headers(self, file: Path, text: str) -> str:
        def keep(include: re.Match[str]) -> str:
            places = (file.parent, Path("../../../../include"))
            return "" if any(self.lacks(it / include[1]) for it in places) else include[0]

        return re.sub(r'(?m)^#include ["<](.*)[">]\n', keep, text)

    def reduced(self, file: Path) -> str | None:
        """The text that `file` is to have, if it is of a kind that lists other files."""
        if file.name not in ("lib.rs", "mod.rs", "Kbuild", "Kconfig", "headers.h"):
            return None
        whole = (self.complete / file).read_text()
        match file.name:
            case "Kbuild":
                text = self.kbuild(file, whole)
            case "Kconfig":
                text = self.kconfig(whole)
            case "headers.h":
                text = self.headers(file, whole)
            case _:
                text = self.rust(file, whole)
        return whole if text == whole else re.sub(r"\n{3,}", "\n\n", text).rstrip() + "\n"


def main() -> None:
    tree = Tree(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
    for path in tree.partial.rglob("*"):
        if (text := tree.reduced(path.relative_to(tree.partial))) is not None:
            path.write_text(text)


if __name__ == "__main__":
    main()
