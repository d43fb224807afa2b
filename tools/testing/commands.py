# SPDX-License-Identifier: GPL-2.0
"""Runs commands on the host, for the suites that do what a user types."""

import os
import shutil
import subprocess
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]


def run(*command: str | Path, cwd: Path = TOP, succeeds: bool = True, **environment: str) -> str:
    """Returns standard output and standard error together, if it ends as expected."""
    result = subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    if (result.returncode == 0) != succeeds:
        words = " ".join(map(str, command))
        raise AssertionError(f"`{words}` ended with {result.returncode}:\n{result.stdout[-8000:]}")
    return result.stdout


def make(target: str, cwd: Path = TOP, succeeds: bool = True, **variables: str | Path) -> str:
    settings = (f"{name}={value}" for name, value in variables.items())
    return run("make", "--no-print-directory", target, *settings, cwd=cwd, succeeds=succeeds)


def copy_of_project(parent: Path) -> Path:
    """The checkout as it is now, without its history and its build products."""
    return Path(
        shutil.copytree(
            TOP, parent / "copy", ignore=shutil.ignore_patterns(".git", "build", "target")
        )
    )


def copy_without_workshop(parent: Path) -> Path:
    """The same without what only the tests need. A kernel's tree gets KUnit and the example."""
    copy = copy_of_project(parent)
    testing = (it for it in copy.glob("tools/testing/*") if it.name not in ("kunit", "example"))
    run("rm", "-r", "scripts/setup", "scripts/develop", *testing, cwd=copy)
    return copy
