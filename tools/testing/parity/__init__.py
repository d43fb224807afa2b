# SPDX-License-Identifier: GPL-2.0
"""Probes each monitor with the C helper and with ours, in one kernel."""

import os
import re
import struct
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from vm import DEFAULT_EDID, Guest, GuestError
from vm.guest import KERNEL_FAULT

# A monitor takes about 4 ms.
TIMEOUT = 3600

Boot = Callable[..., Guest]
VIRT: Boot = partial(Guest, board="virt", driver=None)


@dataclass(frozen=True)
class Monitor:
    name: str
    rom: bytes


@dataclass(frozen=True)
class Outcome:
    equal: int
    differences: dict[str, list[str]]
    """By the monitor's name."""
    explained: dict[str, str]
    """For a monitor that differs only by a change that this kernel's C code lacks, that change."""

    @property
    def passed(self) -> int:
        return self.equal + len(self.explained)

    def __str__(self) -> str:
        lines = [f"{name}: differs because {why}" for name, why in self.explained.items()]
        lines += [f"{name}: {line}" for name, all_ in self.differences.items() for line in all_]
        return "\n".join([*lines, f"{self.passed} passed, {len(self.differences)} failed"])


def read_corpus(path: Path) -> list[Monitor]:
    monitors = []
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    for number, line in enumerate(text.splitlines(), start=1):
        if not line.strip():
            continue
        name, tab, digits = line.strip().rpartition("\t")
        try:
            if not tab:
                raise ValueError
            monitors.append(Monitor(name, bytes.fromhex(digits)))
        except ValueError:
            raise GuestError(f"{path}:{number}: expected a name, a tab and hex digits") from None
    if not monitors:
        raise GuestError(f"{path} lists no monitor")
    return monitors


def monitors_to_test() -> list[Monitor]:
    """Those of CORPUS, or else the project's own."""
    if corpus := os.environ.get("CORPUS"):
        return read_corpus(Path(corpus))
    return [Monitor(DEFAULT_EDID.stem, DEFAULT_EDID.read_bytes())]


def as_firmware(monitors: Sequence[Monitor]) -> dict[str, bytes]:
    """The file in which a test module gets its monitors."""
    roms = b"".join(struct.pack("<I", len(monitor.rom)) + monitor.rom for monitor in monitors)
    return {"/lib/firmware/roms.bin": roms}


def _is_known_warning(line: str, source: Path) -> bool:
    """Whether it is the C parser's for a long 4:2:0 capability map, which the manual names."""
    place = re.search(r"WARNING: .*?(drivers/gpu/drm/drm_edid\.c):(\d+)", line)
    if not place:
        return False
    return "map_len > 8" in (source / place[1]).read_text().splitlines()[int(place[2]) - 1]


def _run(boot: Boot, monitors: Sequence[Monitor], names: Sequence[str], parameters: str) -> Outcome:
    # Both helpers have much to say about such monitors, and the console is slow.
    cmdline = "drm_probe_rs.strict=1 loglevel=2 log_buf_len=64M"
    with boot(files=as_firmware(monitors), cmdline=cmdline) as guest:
        guest.run(f"modprobe drm_probe_rs_parity {parameters}", timeout=TIMEOUT)
        pattern = r"drm_probe_rs_parity: \|WARNING:\|BUG"
        log = guest.run(f"dmesg -s 67108864 | grep '{pattern}'", timeout=TIMEOUT).output
    for line in log.splitlines():
        if KERNEL_FAULT.search(line) and not _is_known_warning(line, guest.kernel.source):
            raise GuestError(f"the kernel reported a fault: {line}")

    differences = defaultdict(list)
    for index, line in re.findall(r"_parity: (\d+): (.*)", log):
        differences[names[int(index)]].append(line)
    explained = {names[int(at)]: why for at, why in re.findall(r": explained (\d+): (.*)", log)}
    totals = re.search(r"_parity: done: (\d+) equal, (\d+) different", log)
    if not totals or int(totals[1]) + len(explained) + len(differences) != len(names):
        raise GuestError(f"the comparison did not account for all {len(names)} monitors:\n{log}")
    return Outcome(int(totals[1]), differences, explained)


def _in_parallel(
    runs: Sequence[tuple[Sequence[Monitor], Sequence[str], str]], boot: Boot = VIRT
) -> Outcome:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(lambda run: _run(boot, *run), runs))
    differences = {name: all_ for part in outcomes for name, all_ in part.differences.items()}
    explained = {name: why for part in outcomes for name, why in part.explained.items()}
    return Outcome(sum(outcome.equal for outcome in outcomes), differences, explained)


def compare(monitors: Sequence[Monitor], boot: Boot = VIRT) -> Outcome:
    names = [f"{monitor.name} (#{number})" for number, monitor in enumerate(monitors, start=1)]
    share = max(1000, -(-len(monitors) // 2))
    starts = range(0, len(monitors), share)
    runs = [(monitors[at : at + share], names[at : at + share], "") for at in starts]
    return _in_parallel(runs, boot)


def compare_mutations(
    monitors: Sequence[Monitor], count: int, seeds: Sequence[int], legacy: bool = False
) -> Outcome:
    """Compares `count` mutations for each seed; with `legacy`, through drm_get_edid()."""

    def names(seed: int) -> list[str]:
        return [f"seed {seed}, mutation {index}" for index in range(count)]

    parameters = f"mutations={count} legacy={int(legacy)}"
    return _in_parallel([(monitors, names(s), f"{parameters} seed={s}") for s in seeds])
