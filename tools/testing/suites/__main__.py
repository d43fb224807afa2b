# SPDX-License-Identifier: GPL-2.0
"""`make test`: runs suites, and adds up their results."""

import argparse
import os
import re
import subprocess
import sys
import time

from commands import TOP

from . import FOLDER, SUITES

GROUPS = {"quick": [name for name, it in SUITES.items() if it.quick], "all": [*SUITES]}
DRIVER_SUITES = [name for name, it in SUITES.items() if it.takes_c_driver]
DRIVER = os.environ.get("DRIVER") or "rust"

NO_TESTS = 5

# Each guest may take 1 GiB of memory.
MOST_CORES = 4

# The closing lines of cargo and of pytest.
SUMMARY = re.compile(r"^(test result: |\d+ \w+.* in [\d.]+s)")


def parallel(suite: str) -> tuple[str, ...]:
    """Returns the arguments that share the tests out. Those of a file share their guests."""
    cores = min(int(os.environ.get("JOBS") or os.cpu_count() or 1), MOST_CORES)
    # conftest.py makes the groups.
    unit = "loadgroup" if SUITES[suite].by_soc else "loadfile"
    # pytest would leave the files with the fewest tests to the end, and those are the longest.
    return (f"-n{SUITES[suite].workers * cores}", f"--dist={unit}", "--no-loadscope-reorder")


def command(suite: str) -> list[str]:
    if cargo := SUITES[suite].cargo:
        # The tests that need real monitors are marked as ignored.
        corpus = ("--include-ignored",) if os.environ.get("CORPUS") else ()
        return ["cargo", "test", "--quiet", "--locked", *cargo, *corpus]
    tests = (f"{FOLDER}/{suite}", *SUITES[suite].more)
    only = ("-k", os.environ.get("ONLY", ""))
    # Its expected failures are listed with their reasons.
    driver = ("--driver=c", "-rfEx") if DRIVER == "c" else ()
    options = ("-q", "--tb=short", *parallel(suite), *only, *driver)
    return [sys.executable, "-m", "pytest", *options, *tests]


def environment(suite: str) -> dict[str, str]:
    hidden = () if suite == "debug" else ("DEBUG_KERNEL_BUILD", "DEBUG_MODULE_DIR")
    return {name: value for name, value in os.environ.items() if name not in hidden}


def run(suite: str) -> tuple[int, int, int]:
    """Returns how many tests passed, how many failed, and how many were skipped."""
    print(f"==> Suite {suite}", flush=True)
    start = time.monotonic()
    output = bytearray()
    with subprocess.Popen(
        command(suite), cwd=TOP, env=environment(suite), stdout=subprocess.PIPE, bufsize=0
    ) as process:
        assert process.stdout
        while chunk := process.stdout.read(4096):
            output += chunk
            sys.stdout.buffer.write(chunk)
            sys.stdout.flush()
    summaries = "\n".join(filter(SUMMARY.match, output.decode(errors="replace").splitlines()))
    passed = sum(map(int, re.findall(r"(\d+) passed", summaries)))
    failed = sum(map(int, re.findall(r"(\d+) (?:failed|error)", summaries)))
    skipped = sum(map(int, re.findall(r"(\d+) (?:skipped|ignored)", summaries)))
    print(f"==> Suite {suite} took {time.monotonic() - start:.0f} s", flush=True)
    # A suite that does not build, or finds no test, has failed too, unless ONLY= left it none.
    excused = process.returncode == NO_TESTS and os.environ.get("ONLY")
    return passed, max(failed, 1 if process.returncode and not excused else 0), skipped


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m suites", description=__doc__)
    parser.add_argument("--needs", action="store_true", help="only print the steps of set-up")
    parser.add_argument("suite", help=f"one of {tuple(SUITES)}, or of the groups {tuple(GROUPS)}")
    arguments = parser.parse_args()
    if arguments.suite not in (*SUITES, *GROUPS):
        print(f"error: no suite '{arguments.suite}'; try {', '.join(SUITES)}", file=sys.stderr)
        return 2
    suites = GROUPS.get(arguments.suite, [arguments.suite])
    if DRIVER == "c":
        suites = [suite for suite in suites if suite in DRIVER_SUITES]
    if DRIVER not in ("rust", "c") or not suites:
        print(f"error: DRIVER= is rust, or for {', '.join(DRIVER_SUITES)} also c", file=sys.stderr)
        return 2
    if arguments.needs:
        print(*dict.fromkeys(step for it in suites for step in SUITES[it].needs), sep="\n")
        return 0
    results = [run(suite) for suite in suites]
    passed, failed, skipped = map(sum, zip(*results, strict=True))
    if skipped:
        print(f"{skipped} skipped{'' if os.environ.get('CORPUS') else '; some need CORPUS='}")
    print(f"{passed} passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
