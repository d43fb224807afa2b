# SPDX-License-Identifier: GPL-2.0
"""`cargo install` of drm-probe, from a git URL and from the archives of `cargo package`."""

import json
from functools import cache

import pytest

from commands import TOP, make, run
from vm import DEFAULT_EDID


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    return tmp_path_factory.mktemp("cargo")


@cache
def cargo_that_can_clone():
    """Debian 12's cargo-web does not suit that system's libgit2, and fails on any git URL."""
    for program in run("bash", "-c", "type -ap cargo").splitlines():
        command = (program, "install", "--git", TOP.as_uri(), "no-such-crate")
        if "could not find `no-such-crate`" in run(*command, succeeds=False):
            return program
    raise AssertionError("no cargo on PATH can clone a repository; install one with rustup")


def cargo(work, *arguments, cwd=None):
    # The installations share what they compile.
    run(cargo_that_can_clone(), *arguments, cwd=cwd or work, CARGO_TARGET_DIR=str(work / "target"))


@pytest.fixture(scope="module")
def from_git(work):
    cargo(work, "install", "--locked", "--root", "git", "--git", TOP.as_uri(), "drm-probe")
    return work / "git/bin/drm-probe"


@pytest.fixture(scope="module")
def from_package(work):
    cargo(work, "package", "--workspace", "--allow-dirty", "--no-verify", cwd=TOP)
    for archive in (work / "target/package").glob("*.crate"):
        run("tar", "-xf", archive, cwd=work)
    (tool,), (library,) = work.glob("drm-probe-*"), work.glob("drm_probe-*")
    patch = f'patch.crates-io.drm_probe.path="{library}"'
    cargo(work, "install", "--root", "package", "--path", tool, "--config", patch)
    return work / "package/bin/drm-probe"


@pytest.mark.parametrize("origin", ["from_git", "from_package"])
def test_the_installed_tool_tells_why_a_mode_is_lost(request, work, origin):
    tool = (request.getfixturevalue(origin), DEFAULT_EDID, "--board", "rk3399")
    assert "rejected: needs 241.500 MHz" in run(*tool, "--no-pll-patch", cwd=work)
    assert json.loads(run(*tool, "--json", cwd=work))["modes"]


def test_man_renders_its_page_without_a_warning(from_git, work):
    (work / "drm-probe.1").write_text(run(from_git, "--generate", "man"))
    page = run("man", "--warnings", "--local-file", work / "drm-probe.1", MANWIDTH="100")
    assert page.startswith("drm-probe(1)")
    assert "--write-edid" in page


def test_bash_completes_its_options_and_boards(from_git):
    def completions(*words):
        script = """
            source <("$0" --generate bash)
            COMP_WORDS=(drm-probe "$@") COMP_CWORD=$#
            $(complete -p drm-probe | grep -o '_drm[^ ]*') drm-probe "${@: -1}" "${COMP_WORDS[-2]}"
            echo "${COMPREPLY[@]}" """
        return run("bash", "-c", script, from_git, *words).split()

    assert completions("--bo") == ["--board"]
    assert completions("--board", "rk") == ["rk3399", "rk3568"]


def test_the_manual_and_rustdoc_build_without_a_warning(work):
    make("docs", OUT=work / "docs")
    assert "panel_get_modes" in (work / "docs/manual/writing-a-driver.html").read_text()
    assert (work / "docs/rustdoc/drm_probe/edid/index.html").exists()
    assert (work / "docs/rustdoc/drm_probe_rs/helper/struct.Probing.html").exists()
