# SPDX-License-Identifier: GPL-2.0
"""The same source as modules for each series of Linux."""

import shutil

import pytest

import symbols
from board import monitors
from board.display import SOCS
from commands import TOP, run
from suites.kernels.modules import build, builds, kbuild, source
from suites.kernels.picture import check_picture
from vm import Guest


@pytest.mark.parametrize("series", builds())
def test_both_modules_build_without_a_warning(series):
    modules = {path.stem: path for path in build(series).rglob("*.ko")}
    assert modules.keys() == set(symbols.SHIPPED)
    for path in modules.values():
        assert run("modinfo", "-F", "vermagic", path).startswith(f"{series}.")


def test_a_prepared_tree_refuses_a_function_that_its_source_does_not_export(tmp_path):
    project = shutil.copytree(TOP / "tools/testing/suites/builtin/polled", tmp_path / "polled")
    text = (project / "polled.c").read_text()
    internal = "void drm_sysfs_destroy(void);\ndrm_sysfs_destroy();\npolls +="
    (project / "polled.c").write_text(text.replace("polls +=", internal))
    output = kbuild("6.18", tmp_path / "out", project=project, succeeds=False)
    (refusal,) = (line for line in output.splitlines() if "undefined!" in line)
    assert "drm_sysfs_destroy" in refusal


@pytest.mark.parametrize("soc", SOCS)
def test_linux_7_0_gives_a_picture_and_follows_the_cable(soc, monkeypatch):
    monkeypatch.setenv("KERNEL_SOURCE", str(source("7.0")))
    monkeypatch.setenv("KERNEL_BUILD", str(builds()["7.0"]))
    monkeypatch.setenv("MODULE_DIR", str(build("7.0")))
    with Guest(soc, edid=monitors.HDMI_1080P) as guest:
        check_picture(guest, "7.0")
