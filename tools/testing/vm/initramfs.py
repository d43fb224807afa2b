# SPDX-License-Identifier: GPL-2.0
"""Builds a guest's initramfs: the cached userspace, the modules, and the caller's files."""

import os
import re
import shutil
import stat
from collections.abc import Iterator, Mapping
from graphlib import TopologicalSorter
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from .errors import GuestError
from .kernel import Kernel
from .paths import from_environment

Files = Mapping[str, bytes | Path]

# The kernel's unpacker would replace these links with directories.
LINKS = {"bin": "usr/bin", "sbin": "usr/bin", "lib": "usr/lib"}


class Archive:
    """Writes cpio's "newc" format (Documentation/driver-api/early-userspace/buffer-format.rst)."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._directories = {PurePosixPath()}

    def _record(self, name: str, mode: int, data: bytes = b"") -> None:
        encoded = os.fsencode(name) + b"\0"
        fields = (0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(encoded), 0)
        for part in (b"070701" + b"".join(b"%08x" % field for field in fields) + encoded, data):
            self._file.write(part)
            self._file.write(bytes(-len(part) % 4))

    def _directory(self, path: PurePosixPath) -> None:
        if path not in self._directories:
            self._directory(path.parent)
            self._directories.add(path)
            self._record(str(path), stat.S_IFDIR | 0o755)

    def add(self, name: str, content: bytes | Path) -> None:
        """Adds bytes as an executable file, or a file or a whole directory of the host."""
        first, _, rest = name.lstrip("/").partition("/")
        path = PurePosixPath(LINKS.get(first, first), rest)
        self._directory(path.parent)
        if isinstance(content, bytes):
            self._record(str(path), stat.S_IFREG | 0o755, content)
        elif content.is_dir():
            self._directory(path)
            for child in sorted(content.iterdir()):
                self.add(f"{path}/{child.name}", child)
        elif content.is_file():
            self._record(str(path), content.stat().st_mode, content.read_bytes())
        else:
            raise GuestError(f"cannot copy {content} to the guest: no such file or directory")

    def finish(self) -> None:
        for name in ("dev", "proc", "run", "sys", "tmp"):
            self._directory(PurePosixPath(name))
        self._record("sbin", stat.S_IFLNK | 0o777, LINKS["sbin"].encode())
        self._record("TRAILER!!!", 0)


def find_modules(kernel: Kernel) -> dict[str, Path]:
    """Returns the kernel's modules and ours by name. Ours win."""
    trees = filter(None, (kernel.directory, kernel.our_modules))
    return {
        path.stem.replace("-", "_"): path for tree in trees for path in sorted(tree.rglob("*.ko"))
    }


def _dependencies(module: bytes) -> list[str]:
    match = re.search(rb"\0depends=([\w,-]+)\0", module)
    return match[1].decode().replace("-", "_").split(",") if match else []


def _module_files(kernel: Kernel) -> Iterator[tuple[str, bytes]]:
    """Yields /lib/modules. depmod would take longer than the rest of the initramfs together."""
    release = from_environment("KERNEL_BUILD") / "include/config/kernel.release"
    directory = f"/lib/modules/{kernel.release or release.read_text().strip()}"
    direct = {}
    for name, path in find_modules(kernel).items():
        module = path.read_bytes()
        direct[name] = _dependencies(module)
        yield f"{directory}/{name}.ko", module

    # modprobe wants all that a module needs, directly or not, and loads it from right to left.
    order = list(TopologicalSorter(direct).static_order())
    needs: dict[str, set[str]] = {}
    lines = []
    for name in order:
        needs[name] = {n for first in direct.get(name, ()) for n in (first, *needs[first])}
        listed = "".join(f" {other}.ko" for other in reversed(order) if other in needs[name])
        lines.append(f"{name}.ko:{listed}\n")
    yield f"{directory}/modules.dep", "".join(lines).encode()


def write_initramfs(target: Path, kernel: Kernel, files: Files, userspace: str) -> None:
    try:
        shutil.copyfile(from_environment(userspace) / "root.cpio", target)
        with target.open("ab") as file:
            archive = Archive(file)
            archive.add("/init", Path(__file__).with_name("init.sh").read_bytes())
            for name, content in (*_module_files(kernel), *files.items()):
                archive.add(name, content)
            archive.finish()
    except OSError as error:
        raise GuestError(f"cannot build the guest's file system: {error}") from None
