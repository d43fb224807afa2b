# SPDX-License-Identifier: GPL-2.0
"""The kernel's own tools, on a tree that has the project."""

import os
import re

from commands import run
from kunit.ktap import VIDEO_OPTION, declared_cases
from vm.paths import from_environment

# kunit.py gives the guest no files.
NEEDS_FIRMWARE = "firmware_comes_between_the_override_and_the_driver"


def test_kunit_py_runs_our_suites():
    directory = from_environment("IN_TREE_DIR")
    options = ("LLVM=1", "RUSTC=/usr/bin/rustc", f"BINDGEN={os.environ['BINDGEN']}")
    output = run(
        *("tools/testing/kunit/kunit.py", "run", "--arch=arm64", "--timeout=900"),
        "--kunitconfig=drivers/gpu/drm/probe_rs",
        f"--kernel_args={VIDEO_OPTION}",
        f"--build_dir={directory / 'kunit'}",
        *(f"--make_options={option}" for option in options),
        cwd=directory / "source",
        PATH=f"{from_environment('QEMU').parent}:{os.environ['PATH']}",
    )
    cases = {case.partition(".")[2] for case in declared_cases()}
    assert cases - set(re.findall(r"\[PASSED\] (\w+)", output)) == {NEEDS_FIRMWARE}, output


def test_the_manual_builds_as_a_part_of_the_kernels(tmp_path):
    source = from_environment("IN_TREE_DIR") / "source"
    output = run(
        *("make", f"O={tmp_path}", "SPHINXDIRS=gpu/drm-probe-rs", "htmldocs"),
        cwd=source,
        PATH=f"{from_environment('SPHINX_DIR')}:{os.environ['PATH']}",
    )
    assert not re.search(r"probe.rs.*(WARNING|ERROR)", output), output
    (page,) = tmp_path.rglob("writing-a-driver.html")
    assert "panel_get_modes" in page.read_text()
