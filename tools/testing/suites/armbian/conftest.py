# SPDX-License-Identifier: GPL-2.0
"""A kernel's tree as Armbian's build has it when it comes to the configuration."""

import fcntl
import re

import pytest

from commands import TOP, run
from suites.armbian.steps import reset
from vm.paths import from_environment

# Enough for Kconfig, which reads all its files and asks the compilers questions.
FOR_KCONFIG = r"""
find . -name 'Kconfig*' -o -name .gitignore
echo Makefile arch/arm64/Makefile arch/arm64/configs scripts
"""
FOR_KERNEL_ADD = ("MAINTAINERS", "Documentation/gpu/index.rst", "drivers/gpu/drm/drm_edid.c")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    tree, source = tmp_path_factory.mktemp("linux"), from_environment("KERNEL_SOURCE")
    patches = "".join(path.read_text() for path in TOP.glob("patches/**/*.patch"))
    patched = re.findall(r"^--- a/(\S+)", patches, re.MULTILINE)
    # The source has our patches while a kernel is being built from it.
    with open(source.parent / "source.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_SH)
        names = {*run("sh", "-c", FOR_KCONFIG, cwd=source).split(), *FOR_KERNEL_ADD, *patched}
        names.add("drivers/clk/rockchip/clk-rk3399.c")
        present = sorted(name for name in names if (source / name).exists())
        run("cp", "-rn", "--parents", *present, tree, cwd=source)
    # Armbian builds from kernel.org's tree, whose .gitignore lacks the last lines of Debian's.
    ignored = tree / ".gitignore"
    ignored.write_text(ignored.read_text().replace("\n/*\n", "\n"))
    run("git", "init", "-q", cwd=tree)
    run("git", "add", ".", cwd=tree)
    author = ("-c", "user.name=Test Suite", "-c", "user.email=suite@example.org")
    run("git", *author, "commit", "-qm", "Linux", cwd=tree)
    return tree


@pytest.fixture
def tree(repository):
    run("git", "clean", "-qfdx", "drivers", "Documentation", cwd=repository)
    reset(repository)
    return repository
