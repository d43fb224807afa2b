# SPDX-License-Identifier: GPL-2.0
"""For `make lint`: checks that imports point one way, and that one floor knows kernels."""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from commands import TOP

ModulePath = tuple[str, ...]

# For a module, its children from the bottom to the top.
ORDER: dict[ModulePath, tuple[str, ...]] = {
    (): ("bindings", "compat", "platform", "kms", "helper", "output", "capi", "released"),
    ("helper",): (
        *("params", "spare_modes", "mode_list", "records", "probing", "edid"),
        *("detect", "report", "hotplug", "probe"),
    ),
}

# The folders of src/ among whose files no import may lead back to where it began.
ACYCLIC = ("edid", "mode", "timing")

# A macro is always exported at the top of its crate.
MACROS: dict[ModulePath, ModulePath] = {
    ("log",): ("kms", "log"),
    ("register",): ("compat", "register"),
    ("__local_module",): ("compat", "module"),
    ("export_output",): ("output", "handover"),
    ("__of_device_table",): ("compat", "of"),
}

TOKEN = re.compile(r"\w+|::|[{},;*]|\S")
NOT_CODE = re.compile(r'//[^\n]*|pub\(in [^)]*\)|"(?:\\.|[^"\\])*"', re.DOTALL)

# A test of what the kernel has, or of its version.
KERNEL_TEST = re.compile(
    r"cfg\w*!?\([^;{\]]*\bhas_\w+|^#\s*(el)?if.*\bhas_\w+"
    r"|LINUX_VERSION_\w+|KERNEL_?(VERSION|RELEASE)|\$\((VERSION|PATCHLEVEL)\)",
    re.MULTILINE,
)


def _tree(tokens: list[str], prefix: ModulePath) -> Iterator[ModulePath]:
    """Takes a path, or a tree of them in braces, off the end of the reversed `tokens`."""
    token = tokens.pop()
    if token == "{":
        while tokens[-1] != "}":
            yield from _tree(tokens, prefix)
            while tokens[-1] not in ",}":
                tokens.pop()
            if tokens[-1] == ",":
                tokens.pop()
        tokens.pop()
        return
    path = {"super": prefix[:-1], "self": prefix, "crate": ()}.get(token, (*prefix, token))
    if tokens and tokens[-1] == "::":
        tokens.pop()
        yield from _tree(tokens, path)
    else:
        yield path


def paths_in(source: str, module: ModulePath) -> Iterator[ModulePath]:
    """Each path that starts with `crate` or `super`, from the top of the crate."""
    tokens = TOKEN.findall(NOT_CODE.sub("", source))[::-1]
    while len(tokens) > 1:
        if tokens[-1] in ("crate", "super") and tokens[-2] == "::":
            yield from _tree(tokens, module)
        else:
            tokens.pop()


def reexports(root: Path) -> dict[ModulePath, ModulePath]:
    """Where the names come from that released.rs adds to a floor, or the helper's top has."""
    found = dict(MACROS)
    released = (root / "released.rs").read_text()
    for floor, body in re.findall(r"^pub\(crate\) mod (\w+) \{(.*?)^\}", released, re.M | re.S):
        exports = " ".join(re.findall(r"pub use [^;]*;", body))
        found |= {(floor, path[-1]): path for path in paths_in(exports, ())}
    helper = (root / "helper/mod.rs").read_text().replace(" use ", " use crate::helper::")
    return found | {("helper", path[-1]): path for path in paths_in(helper, ("helper",))}


def fault(module: ModulePath, path: ModulePath) -> str | None:
    for parent, order in ORDER.items():
        depth = len(parent)
        if not all(len(it) > depth and it[:depth] == parent for it in (module, path)):
            continue
        here, there = module[depth], path[depth]
        if unknown := {here, there} - set(order):
            return f"{min(unknown)} is none of {', '.join(order)}"
        if order.index(there) > order.index(here):
            return f"{there} is above {here}"
    return None


def module_of(file: Path, root: Path) -> ModulePath:
    return tuple(it for it in file.relative_to(root).with_suffix("").parts if it != "mod")


def faults(root: Path) -> Iterator[str]:
    origins = reexports(root)
    for file in sorted(set(root.rglob("*.rs")) - {root / "lib.rs"}):
        module = module_of(file, root)
        for path in paths_in(file.read_text(), module):
            origin = origins.get(path[:1]) or origins.get(path[:2]) or path
            if reason := fault(module, origin):
                yield f"{file.relative_to(root.parent)}: uses {'::'.join(path)}, but {reason}"


def cycles(root: Path) -> Iterator[str]:
    """Names one circle of imports, if there is any."""
    files = {module_of(it, root): it for name in ACYCLIC for it in (root / name).rglob("*.rs")}

    def imports(module: ModulePath) -> Iterator[ModulePath]:
        source = files[module].read_text()
        children = ((*module, name) for name in re.findall(r"\buse (\w+)::", source))
        for path in (*paths_in(source, module), *filter(files.__contains__, children)):
            while path and path not in files:
                path = path[:-1]
            if path not in ((), module):
                yield path

    try:
        TopologicalSorter({module: set(imports(module)) for module in files}).prepare()
    except CycleError as error:
        names = (str(files[it].relative_to(root.parent)) for it in reversed(error.args[1]))
        yield " imports ".join(names)


def kernel_tests(top: Path) -> Iterator[str]:
    """Each place outside `compat` at which the modules' code depends on which kernel it is for."""
    for folder in ("drivers", "include", "rust", "src"):
        for file in sorted((top / folder).rglob("*")):
            name = file.relative_to(top)
            if not file.is_file() or name.is_relative_to("rust/compat"):
                continue
            if found := KERNEL_TEST.search(file.read_text(errors="replace")):
                yield f"{name}: has {found[0]}, but what differs between kernels is for rust/compat"


if __name__ == "__main__":
    sys.exit("\n".join([*faults(TOP / "rust"), *cycles(TOP / "src"), *kernel_tests(TOP)]) or None)
