# SPDX-License-Identifier: GPL-2.0
"""The kernels that are built from a tree that has the project."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import symbols
from vm import Guest
from vm.kernel import Kernel
from vm.machines import Machine
from vm.paths import from_environment


def build(flavour: str) -> Path:
    return from_environment("IN_TREE_DIR") / flavour


def config(flavour: str) -> set[str]:
    return set((build(flavour) / ".config").read_text().splitlines())


def kernel(flavour: str, our_modules: Path | None = None) -> Kernel:
    release = (build(flavour) / "include/config/kernel.release").read_text().strip()
    return Kernel(build(flavour) / "installed", our_modules, release=release)


def addresses(flavour: str) -> dict[str, str]:
    table = map(str.split, (build(flavour) / "System.map").read_text().splitlines())
    return {name: at for at, _, name in table}


def left_in_c(flavour: str) -> list[str]:
    """The replaced names that are not at the address of their Rust function."""
    address, names = addresses(flavour), symbols.stand_ins()
    assert len(names) > 40
    return [name for name, ours in names.items() if address[name] != address[ours]]


@contextmanager
def boot(
    flavour: str, board: str | Machine, driver: str | None = None, **arguments: Any
) -> Iterator[Guest]:
    with Guest(board, driver, kernel=kernel(flavour), **arguments) as guest:
        yield guest
        guest.check_log()
