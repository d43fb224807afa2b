# SPDX-License-Identifier: GPL-2.0
"""Reads and measures object files, which are for arm64 unless a function says otherwise."""

import re
import struct
import subprocess
from collections.abc import Iterable
from pathlib import Path

# The ways in which a prologue moves the stack pointer down.
PUSH = re.compile(r"\b(?:sub\s+sp, sp, #(\w+)(, lsl #12)?|st[pr]\s.*\[sp, #-(\w+)\]!)")

PANIC = re.compile(r"R_AARCH64_\w+\s+(.*(?:panic|_fail|begin_unwind|build_error).*)")

# The last address that is loaded before a call of a panic is that of its `Location`.
ADDRESS = re.compile(r"R_AARCH64_ADD_ABS_LO12_NC\s+(\S+)")


def _output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def _functions(path: Path) -> list[tuple[str, str]]:
    """Each function's name, and its instructions with their relocations."""
    listing = _output("llvm-objdump", "-d", "-r", "--demangle", "--no-show-raw-insn", path)
    parts = re.split(r"^[0-9a-f]{16} <(.*)>:$", listing, flags=re.MULTILINE)
    return list(zip(parts[1::2], parts[2::2], strict=True))


def size(path: Path) -> int:
    """The bytes of code and constant data, without the names and records of exported symbols."""
    sections = re.findall(r"^(\.\S+)\s+(\d+)", _output("llvm-size", "-A", path), re.MULTILINE)
    kinds = re.compile(r"\.(text|init\.text|exit\.text|rodata|data\.rel\.ro)")
    return sum(int(length) for name, length in sections if kinds.match(name))


def frames(path: Path) -> dict[str, int]:
    """The size of each function's stack frame."""
    return {
        name: sum(int(a or b, 0) << (12 if shifted else 0) for a, shifted, b in PUSH.findall(body))
        for name, body in _functions(path)
    }


def cfi_types(path: Path, functions: Iterable[str]) -> dict[str, str]:
    """On x86-64, what CFI compares: the number that is loaded just before each function."""
    wanted = ",".join(f"__cfi_{name}" for name in functions)
    listing = _output("llvm-objdump", f"--disassemble-symbols={wanted}", path)
    return dict(re.findall(r"<__cfi_(\w+)>:.*?movl\s+\$(\w+), %eax", listing, re.DOTALL))


def panics(path: Path) -> dict[str, set[str]]:
    """For each function that can call one that panics, which."""
    found = {name: set(PANIC.findall(body)) for name, body in _functions(path)}
    return {name: callees for name, callees in found.items() if callees}


def panic_places(path: Path) -> set[str]:
    """Where each panic is in the source, as file:line, wherever it has been inlined."""
    contents = path.read_bytes()
    headers = _output("llvm-readelf", "--sections", "--wide", path)
    starts = dict(re.findall(r"\] (\.\S+)\s+PROGBITS\s+\w+ (\w+)", headers))

    def position(address: str) -> int:
        section, _, offset = address.partition("+")
        return int(starts[section], 16) + int(offset or "0", 16)

    relocations = _output("llvm-objdump", "--reloc", "--section=.rela.rodata", path)
    pointers = {
        position(f".rodata+{offset}"): target
        for offset, target in re.findall(
            r"^(\w+) R_AARCH64_ABS64\s+(\S+)", relocations, re.MULTILINE
        )
    }

    def place(code_before: str) -> str:
        try:
            location = position(ADDRESS.findall(code_before)[-1])
            name = position(pointers[location])
        except LookupError:
            return "unknown"
        length, line = struct.unpack_from("<QI", contents, location + 8)
        return f"{contents[name : name + length].decode(errors='replace')}:{line}"

    bodies = (body for _, body in _functions(path))
    return {place(body[: call.start()]) for body in bodies for call in PANIC.finditer(body)}
