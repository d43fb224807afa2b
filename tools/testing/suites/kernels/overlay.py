# SPDX-License-Identifier: GPL-2.0
"""A view of a kernel's source in which some structs have one more member."""

import re
from pathlib import Path


class Overlay:
    """It is made of links, but for the files that are changed and the directories above them."""

    def __init__(self, source: Path, top: Path) -> None:
        self.top = top
        top.symlink_to(source)

    def append(self, file: str, struct: str, member: str) -> None:
        path = self.top
        for name in Path(file).parts:
            if path.is_symlink():
                real = path.readlink()
                path.unlink()
                path.mkdir()
                for entry in real.iterdir():
                    (path / entry.name).symlink_to(entry)
            path /= name
        body = re.compile(rf"^(struct {struct} {{$.*?)^}};", re.MULTILINE | re.DOTALL)
        text, count = body.subn(rf"\1\t{member};\n}};", path.read_text())
        assert count == 1, f"{file} does not define struct {struct}"
        path.unlink()
        path.write_text(text)
