# SPDX-License-Identifier: GPL-2.0
"""Runs a module's KUnit suites in a guest, and reads their results (KTAP) from debugfs."""

import re
from dataclasses import dataclass

from vm import Guest

RESULTS = "/sys/kernel/debug/kunit"

# A suite's cases are indented once. Parameters of a case are indented further.
CASE = re.compile(r"^ {4}(ok|not ok) \d+ (\w+)( # SKIP)?", re.MULTILINE)


@dataclass(frozen=True)
class Run:
    passed: dict[str, bool]
    """By "suite.case". A skipped case has not passed."""
    log: str


def run_suites(guest: Guest, module: str) -> Run:
    """Loads `module`, which runs its suites, and unloads it."""
    guest.dmesg(clear=True)
    built_in = set(guest.run(f"ls {RESULTS}").output.split())
    guest.run(f"modprobe {module}", timeout=900)
    passed = {}
    for suite in set(guest.run(f"ls {RESULTS}").output.split()) - built_in:
        results = guest.run(f"cat {RESULTS}/{suite}/results").output
        for outcome, case, skipped in CASE.findall(results):
            passed[f"{suite}.{case}"] = outcome == "ok" and not skipped
    log = guest.dmesg()
    # A case that fails ends at once, and so leaves things behind that use its module.
    if all(passed.values()):
        guest.run(f"rmmod {module}")
    return Run(passed, log)
