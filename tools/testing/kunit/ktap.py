# SPDX-License-Identifier: GPL-2.0
"""Runs a module's KUnit suites in a guest, and reads their results (KTAP) from debugfs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from vm import Guest
from vm.guest import KERNEL_FAULT

RESULTS = "/sys/kernel/debug/kunit"

# What two cases of suites/callers.c need on the kernel's command line.
VIDEO_OPTION = "video=DIN-1:720x576@50.0,margin_left=32,tv_mode=PAL"

# A suite's cases are indented once. Parameters of a case are indented further.
CASE = re.compile(r"^ {4}(ok|not ok) \d+ (\w+)( # SKIP)?", re.MULTILINE)

# See EXPECT_WARNING() in compat.h.
EXPECTED_WARNING = re.compile(r"a warning is expected$(.*?)no warning is expected$", re.M | re.S)


@dataclass(frozen=True)
class Run:
    passed: dict[str, bool]
    """By "suite.case". A skipped case has not passed."""
    log: str


def declared_cases() -> Iterator[str]:
    """Our own cases, as the source in suites/ has them."""
    for path in sorted(Path(__file__).with_name("suites").iterdir()):
        text = path.read_text()
        if suite := re.search(r'(?:kunit_tests\(|\.name = ")(\w+)', text):
            for case in re.findall(r"(?:#\[test\]\s+fn |KUNIT_CASE\()(\w+)", text):
                yield f"{suite[1]}.{case}"


def list_suites(guest: Guest) -> set[str]:
    return set(guest.run(f"ls {RESULTS}").output.split())


def read_results(guest: Guest, suites: set[str]) -> dict[str, bool]:
    return {
        f"{suite}.{case}": outcome == "ok" and not skipped
        for suite in suites
        for outcome, case, skipped in CASE.findall(
            guest.run(f"cat {RESULTS}/{suite}/results").output
        )
    }


def run_suites(guest: Guest, module: str) -> Run:
    """Loads `module`, which runs its suites, and unloads it."""
    guest.dmesg(clear=True)
    built_in = list_suites(guest)
    guest.run(f"modprobe {module}", timeout=900)
    passed = read_results(guest, list_suites(guest) - built_in)
    log = guest.dmesg()
    if expected := EXPECTED_WARNING.findall(log):
        if {len(KERNEL_FAULT.findall(part)) for part in expected} != {1}:
            raise AssertionError(f"not each provoked warning has come once:\n{log}")
        if not KERNEL_FAULT.search(EXPECTED_WARNING.sub("", log)):
            guest.excused_fault = re.compile(r"WARNING: .*drm_shim_log")
    # A case that fails ends at once, and so leaves things behind that use its module.
    if all(passed.values()):
        guest.run(f"rmmod {module}")
    return Run(passed, log)
