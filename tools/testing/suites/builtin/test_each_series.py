# SPDX-License-Identifier: GPL-2.0
"""`make kernel-add` on a part of each series that is tried, which is fetched if it is missing."""

import re

import pytest

from commands import TOP, make, run
from suites.armbian.steps import PATCHES
from suites.builtin.test_tree import OURS, PARTS, files

TRIED = run("bash", "-c", ". scripts/lib/core.sh; echo $LINUX_TRIED").split()

# The source has our patches while a kernel is being built from it.
COPY = """
    . scripts/setup/linux-source.sh; ensure_linux_source
    cd "$KERNEL_SOURCE"; flock --shared ../source.lock cp -r --parents "$@"
"""

# What drop-in.mk needs of the kernel's build system, to write its headers.
KBUILD = """
pound := \\#
if_changed = $(cmd_$1)
real-prereqs = $(filter-out FORCE,$^)
include $(src)/probe_rs/drop-in.mk
headers: $(addprefix $(obj)/,$(targets))
FORCE:
"""


@pytest.fixture(params=TRIED)
def tree(request, tmp_path):
    parts = (*PARTS, "drivers/gpu/drm/drm_modes.c")
    run("bash", "-c", COPY, "bash", *parts, tmp_path, LINUX="", LINUX_SERIES=request.param)
    return tmp_path


@pytest.mark.parametrize("patches", [(), PATCHES], ids=["plain", "armbian"])
def test_every_patch_fits_and_comes_out_again(tree, patches):
    for patch in patches:
        run("git", "apply", patch, cwd=tree)
    before = files(tree)
    output = make("kernel-add", KSRC=tree)
    assert not re.search("Already there|not been tried|warning", output), output
    assert (tree / OURS / "Kbuild").exists()
    make("kernel-remove", KSRC=tree)
    assert files(tree) == before


def test_the_drop_in_finds_each_function_that_it_replaces(tree):
    make("kernel-add", KSRC=tree)
    (tree / "test.mk").write_text(KBUILD)
    places = ("srctree=.", "src=drivers/gpu/drm", "obj=out")
    run("make", "-f", "test.mk", *places, "headers", cwd=tree)
    headers = "".join(path.read_text() for path in tree.glob("out/probe_rs/*.h"))
    renames = (TOP / "include/drm/drm_probe_rs_compat.h").read_text()
    replaced = set(re.findall(r"#define (\w+) drm_rs_", renames))
    assert replaced
    assert set(re.findall(r"#pragma weak (\w+)", headers)) == replaced
