# SPDX-License-Identifier: GPL-2.0
"""`make compile`: builds both modules against a kernel's build tree, and accepts no warning."""

import os
import shutil
import sys
from pathlib import Path

from commands import TOP, run
from vm.paths import from_environment


def builds() -> dict[str, Path]:
    """The build tree of each series, oldest first. Some are only prepared for modules."""
    lines = os.environ["KERNEL_BUILDS"].splitlines()
    return {series: Path(path) for series, _, path in (line.partition(" ") for line in lines)}


def source(series: str) -> Path:
    return builds()[series].parent / "source"


def kbuild(
    series: str,
    out: Path,
    *arguments: str,
    tree: Path | None = None,
    project: Path = TOP,
    succeeds: bool = True,
) -> str:
    """Builds the modules of `project` into `out`. `tree` stands in for the kernel's source."""
    out.mkdir(parents=True, exist_ok=True)
    return run(
        *("flock", out, "make", f"-j{os.environ['JOBS']}", "-C", tree or source(series)),
        *(f"O={builds()[series]}", f"M={project}", f"MO={out}", "ARCH=arm64", "LLVM=1"),
        f"BINDGEN={from_environment('BINDGEN')}",
        *("KCFLAGS=-Werror", "KRUSTFLAGS=-Dwarnings", *arguments, "modules"),
        succeeds=succeeds,
    )


def build(series: str) -> Path:
    """Returns the directory with the modules."""
    out = Path(os.environ["CHECKOUT_CACHE"], "kernels", series)
    output = kbuild(series, out)
    if "warning" in output.lower():
        # Otherwise the next build would have nothing to do, and would pass.
        shutil.rmtree(out)
        raise AssertionError(f"the build for Linux {series} has a warning:\n{output}")
    return out


def main() -> None:
    for series in builds():
        print(f"==> Building the modules for Linux {series}", flush=True)
        try:
            print(f"They are in {build(series)}, and had no warning.")
        except AssertionError as error:
            sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
