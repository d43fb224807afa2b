# SPDX-License-Identifier: GPL-2.0
"""`make bench`: the cost of a probe with the C code and with ours, in one kernel."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import TypeVar

import objects
import symbols
from board.display import SOCS
from parity import TIMEOUT, Monitor, as_firmware, monitors_to_test
from vm import Guest, GuestError
from vm.edid import load_edid

from . import boards
from .large import large_monitors

T = TypeVar("T")

HELPERS = ("c", "rust")
DDC_MASTERS = {"the transmitter's DDC master": (), "ddc-i2c-bus": ("ddc-i2c-bus",)}

# Where each slab allocation starts. krealloc() and kmemdup() go through one of these.
ALLOCATORS = re.compile(r"^(__kv?malloc(_cache)?(_node)?(_track_caller)?|kmem_cache_alloc)_noprof$")
# bench.c calls this before and after the probes.
MARKER = "drm_get_connector_type_name"
ALLOCATION_SAMPLE = 300


@dataclass(frozen=True)
class Cost:
    probe: int
    parsing: int
    stack: int
    modes: int


def measure(
    helper: str, monitors: Sequence[Monitor], passes: int = 2, qemu: Sequence[str] = ()
) -> list[Cost]:
    with Guest(
        board="virt",
        driver=None,
        files=as_firmware(monitors),
        cmdline="loglevel=2 log_buf_len=64M",
        icount=True,
        qemu_arguments=("-seed", "1", *qemu),
    ) as guest:
        guest.run(f"modprobe drm_probe_rs_bench only={helper} passes={passes}", timeout=TIMEOUT)
        log = guest.run(f"dmesg -s 67108864 | grep -o 'bench: {helper} .*'", timeout=TIMEOUT).output
    costs = [Cost(*map(int, line.split()[2:])) for line in log.splitlines()]
    if len(costs) != len(monitors):
        raise GuestError(f"{len(costs)} measurements for {len(monitors)} monitors")
    return costs


def allocations(helper: str, monitors: Sequence[Monitor]) -> float:
    """For each probe. QEMU logs every entry into an allocator, so the kernel needs no tracing."""
    table = (Path(os.environ["KERNEL_BUILD"]) / "System.map").read_text().splitlines()
    names = {
        int(at, 16): name
        for at, _, name in map(str.split, table)
        if ALLOCATORS.match(name) or name == MARKER
    }
    with tempfile.NamedTemporaryFile("r") as trace:
        ranges = ",".join(f"{address:#x}+4" for address in names)
        measure(helper, monitors, 1, ("-d", "exec,nochain", "-dfilter", ranges, "-D", trace.name))
        entered = [
            names[int(at, 16)]
            for at in re.findall(r"^Trace .*\[\w+/(\w+)/", trace.read(), re.MULTILINE)
        ]
    first, last = [index for index, name in enumerate(entered) if name == MARKER][-2:]
    return (last - first - 1) / len(monitors)


def for_both(work: Callable[[str], T]) -> list[T]:
    with ThreadPoolExecutor() as pool:
        return list(pool.map(work, HELPERS))


def measure_both(monitors: Sequence[Monitor], passes: int) -> list[list[Cost]]:
    return for_both(lambda helper: measure(helper, monitors, passes))


def row(title: str, c: float, rust: float) -> None:
    print(f"{title:<52}{c:>16,.0f}{rust:>14,.0f}{c / rust:>9.1f}", flush=True)


def heading(title: str) -> None:
    print(f"\n{title:<52}{'C':>16}{'Rust':>14}{'C/Rust':>9}", flush=True)


def report_corpus(monitors: Sequence[Monitor]) -> float:
    c, rust = measure_both(monitors, 2)

    def compare(title: str, reduce: Callable[[list[int]], float], part: str) -> float:
        ours, theirs = (reduce([getattr(cost, part) for cost in costs]) for costs in (rust, c))
        row(title, theirs, ours)
        return theirs / ours

    heading(f"{len(monitors):,} monitors")
    compare("Instructions to read and parse the EDID, mean", mean, "parsing")
    speedup = compare("Instructions for the whole probe, mean", mean, "probe")
    compare("Instructions for the whole probe, most", max, "probe")
    dearer = [
        (theirs, ours) for theirs, ours in zip(c, rust, strict=True) if ours.probe > theirs.probe
    ]
    worst = min(range(len(monitors)), key=lambda index: c[index].probe / rust[index].probe)
    row("Instructions for the monitor that gains least", c[worst].probe, rust[worst].probe)
    print(f"  ({monitors[worst].name}: {c[worst].modes} modes in C, {rust[worst].modes} in Rust)")
    recovered = sum(ours.modes != theirs.modes for theirs, ours in dearer)
    print(f"  Rust costs more for {len(dearer)}; for {recovered} of them it recovers other modes")
    compare("Bytes of stack, most", max, "stack")
    sample = monitors[:: -(-len(monitors) // ALLOCATION_SAMPLE)]
    row(
        f"Allocations, mean of {len(sample)}", *for_both(lambda helper: allocations(helper, sample))
    )
    return speedup


def report_large() -> None:
    # An empty ROM between them, so that none pays for freeing the modes of the last.
    monitors = [entry for monitor in large_monitors() for entry in (Monitor("", b""), monitor)]
    c, rust = measure_both(monitors, 1)
    heading("Instructions for large EDIDs")
    for monitor, theirs, ours in list(zip(monitors, c, rust, strict=True))[1::2]:
        row(f"{monitor.name}, {ours.modes:,} modes", theirs.probe, ours.probe)


def report_board(soc: str, master: str, edid: bytes) -> None:
    def setup(driver: str) -> boards.Setup:
        return boards.Setup(soc, driver, DDC_MASTERS[master], edid)

    c, rust = for_both(lambda driver: boards.probes(setup(driver)))
    heading(f"{soc.upper()} with {master}")
    print(f"  ({c[0].modes} modes in C, {rust[0].modes} in Rust)")
    for title, theirs, ours in zip(("First probe", "Re-probe"), c, rust, strict=True):
        row(f"{title}, instructions", theirs.instructions, ours.instructions)
        row(f"{title}, bytes on the wire", theirs.wire_bytes, ours.wire_bytes)
        row(f"{title}, microseconds at 100 kHz", theirs.microseconds, ours.microseconds)
    delays = for_both(lambda driver: boards.delays(setup(driver)))
    for title, times in (
        ("Plug to picture", [it.plug for it in delays]),
        ("Switch from 4K60 to 4K50", [it.switch for it in delays]),
        ("Longest commit on a hung bus", [it.commit for it in delays]),
    ):
        if None in times:
            lacking = (name for name, time in zip(("C", "Rust"), times, strict=True) if not time)
            print(f"  ({title}: no picture in {' and '.join(lacking)})")
        else:
            row(f"{title}, microseconds", *filter(None, times))


def report_code() -> None:
    drm = Path(os.environ["KERNEL_BUILD"]) / "drivers/gpu/drm"
    theirs = [
        drm / f"drm_{name}.o"
        for name in ("probe_helper", "edid", "edid_load", "displayid", "modes")
    ]
    module = symbols.find("drm_probe_rs")
    heading("Bytes")
    row("Code and tables", sum(map(objects.size, theirs)), objects.size(module))
    frames = [
        max(size for path in paths for size in objects.frames(path).values())
        for paths in (theirs, [module])
    ]
    row("Largest stack frame", *frames)


def main() -> int:
    try:
        edid = load_edid(Path(name)) if (name := os.environ.get("EDID")) else boards.TV
        monitors = monitors_to_test()
        if len(monitors) == 1:
            # A probe must not find the modes of the same monitor.
            monitors += large_monitors()[:1]
        speedup = report_corpus(monitors)
        report_large()
        report_code()
        for soc in SOCS:
            for master in DDC_MASTERS:
                report_board(soc, master, edid)
    except (GuestError, OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(f"\nprobe speedup: {speedup:.1f}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
