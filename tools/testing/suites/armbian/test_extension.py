# SPDX-License-Identifier: GPL-2.0
"""The extension's hooks, as far as the kernel's .config."""

import re
import shutil

import pytest

from commands import TOP, make, run
from suites.armbian.steps import HERE, reset

EXTENSION = "packaging/armbian/drm-probe-rs.sh"
CHOICES = {
    "DRM_PROBE_RS_ANY_RATE": "CLK_ROCKCHIP_PLL_ANY_RATE",
    "DRM_PROBE_RS_YCBCR420": "ROCKCHIP_VOP2_YCBCR420",
    "DRM_PROBE_RS_DROP_IN": "DRM_PROBE_RS_DROP_IN",
}


@pytest.fixture
def project(tmp_path):
    """The project where a user puts it."""
    place = tmp_path / "userpatches/extensions/drm-probe-rs"
    return shutil.copytree(TOP, place, ignore=shutil.ignore_patterns(".git", "target", "build"))


@pytest.fixture
def step(project, tmp_path):
    def call(*arguments, succeeds=True, **variables):
        command = (HERE / "call-hooks.sh", project / EXTENSION, *arguments)
        return run(*command, cwd=tmp_path, succeeds=succeeds, **variables)

    return call


def config(tree):
    return dict(re.findall(r"^CONFIG_(\w+)=(.*)", (tree / ".config").read_text(), re.MULTILINE))


def changes(tree):
    return run("git", "status", "--porcelain", cwd=tree) + run("git", "diff", cwd=tree)


def test_armbians_search_finds_one_extension_in_the_project(project):
    assert list(project.rglob("drm-probe-rs.sh")) == [project / EXTENSION]
    # Some of its commands load every script at this depth.
    assert list(project.glob("*.sh")) == []


def test_our_patches_keep_a_table_that_vpll_has_of_its_own(tree):
    before = changes(tree)
    driver = tree / "drivers/clk/rockchip/clk-rk3399.c"
    table = re.search(r"own_vpll_rates\[\] = .*?};", driver.read_text(), re.DOTALL)[0]
    assert "Already there" not in make("kernel-add", KSRC=tree)
    assert table in driver.read_text()
    assert re.search(r"\[vpll\] = PLL\([^[]*own_vpll_rates\)", driver.read_text())
    make("kernel-remove", KSRC=tree)
    assert changes(tree) == before


def test_it_adds_both_modules_beside_the_c_driver_and_nothing_untried(tree, step, tmp_path):
    # As if from a configuration that an earlier build has saved.
    reset(tree, *(f"{symbol}=y" for symbol in CHOICES.values()))
    step("configure", tree)
    options = config(tree)
    wanted = {"RUST": "y", "DRM_PROBE_RS": "m", "DRM_DW_HDMI_ROCKCHIP_RS": "m"}
    assert options.items() >= (wanted | {"ROCKCHIP_DW_HDMI": "y", "DRM_ROCKCHIP": "m"}).items()
    assert options.keys().isdisjoint(CHOICES.values())

    step("package", tree)
    [softdep] = (tmp_path / "modules/lib/modprobe.d").glob("*.conf")
    assert re.search(r"softdep rockchipdrm pre:.* dw_hdmi_rockchip_rs", softdep.read_text())
    [alsa] = (tmp_path / "package/etc/alsa/conf.d").glob("*.conf")
    assert "pcm.hdmi" in alsa.read_text()

    run("scripts/config", "--disable", "DRM_DW_HDMI_ROCKCHIP_RS", cwd=tree)
    assert "dropped DRM_DW_HDMI_ROCKCHIP_RS=m" in step("package", tree, succeeds=False)


@pytest.mark.parametrize("variable", CHOICES)
def test_each_choice_turns_on_its_own_option_alone(tree, step, variable):
    step("configure", tree, **{variable: "yes"})
    options = config(tree)
    on = {symbol: options[symbol] for symbol in CHOICES.values() if symbol in options}
    assert on == {CHOICES[variable]: "y"}


def test_ours_is_built_in_if_the_c_driver_is(tree, step):
    reset(tree, "DRM_ROCKCHIP=y", "TYPEC=y", "PHY_ROCKCHIP_TYPEC=y")
    step("configure", tree)
    assert config(tree)["DRM_DW_HDMI_ROCKCHIP_RS"] == "y"


def test_a_second_build_has_the_newer_project(tree, step, project):
    step("configure", tree)
    reset(tree)
    assert (tree / "drivers/gpu/drm/probe_rs/.added.diff").exists()
    (project / "src/newer.rs").write_text("// From a later version.\n")
    step("configure", tree)
    assert (tree / "drivers/gpu/drm/probe_rs/src/newer.rs").exists()
    assert config(tree)["DRM_DW_HDMI_ROCKCHIP_RS"] == "m"


def test_a_cached_kernel_will_not_do_after_any_change(step, project):
    first = step("hash")
    (project / "build").mkdir()
    (project / "build/product").touch()
    assert step("hash") == first
    hashes = {first, *(step("hash", **{variable: "yes"}) for variable in CHOICES)}
    with open(project / "src/lib.rs", "a") as source:
        source.write("// Edited.\n")
    hashes.add(step("hash"))
    assert len(hashes) == len(CHOICES) + 2


@pytest.mark.parametrize(("series", "tried"), [("6.18", True), ("7.3", True), ("7.10", False)])
def test_each_branch_with_6_18_or_later_is_taken(step, series, tried):
    output = step("hash", KERNEL_MAJOR_MINOR=series)
    assert "DRM_PROBE_RS=m" in output
    assert ("not been tried" not in output) == tried


def test_a_wrong_set_up_is_refused_before_the_kernel_is_fetched(step, project):
    refusal = step("hash", succeeds=False, KERNEL_MAJOR_MINOR="6.12", BRANCH="legacy")
    assert "BRANCH=legacy is Linux 6.12, but the project needs 6.18 or later" in refusal
    assert "yes or no" in step("hash", succeeds=False, DRM_PROBE_RS_ANY_RATE="1")
    shutil.rmtree(project / "scripts")
    assert "needs the rest of the project" in step("hash", succeeds=False)


def test_what_kconfig_drops_stops_the_build(tree, step):
    assert "dropped RUST=y DRM_PROBE_RS=m" in step("configure", tree, succeeds=False, RUSTC="false")


def test_a_patch_that_does_not_fit_stops_the_build(tree, step):
    (tree / "drivers/clk/rockchip/clk-pll.c").write_text("/* Rewritten. */\n")
    assert "does not fit" in step("configure", tree, succeeds=False)
