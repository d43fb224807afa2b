# SPDX-License-Identifier: GPL-2.0
"""`make kernel-add`, `kernel-remove` and `kernel-series`, on copies of a part of the kernel."""

import re

import pytest

from commands import TOP, copy_without_workshop, make, run
from vm.paths import from_environment

PARTS = (
    *("Makefile", "MAINTAINERS", "Documentation/gpu/index.rst", "drivers/clk/rockchip"),
    *("Documentation/admin-guide/kernel-parameters.txt", "include/soc/rockchip", "include/drm/ttm"),
    *(f"drivers/gpu/drm/{name}" for name in ("Kconfig", "Makefile", "drm_edid.c", "rockchip")),
    *(f"drivers/gpu/drm/drm_{name}.c" for name in ("edid_load", "probe_helper")),
    "sound/soc/rockchip",
)
OURS = "drivers/gpu/drm/probe_rs"


def files(tree):
    paths = (path for path in tree.rglob("*") if ".git" not in path.parts)
    return {str(path.relative_to(tree)): path.is_file() and path.read_bytes() for path in paths}


def stamps(tree):
    return {path: path.stat().st_mtime_ns for path in tree.rglob("*.*") if path.suffix != ".diff"}


@pytest.fixture
def tree(tmp_path):
    tree = tmp_path / "my linux"
    tree.mkdir()
    run("cp", "-r", "--parents", *PARTS, tree, cwd=from_environment("KERNEL_SOURCE"))
    return tree


@pytest.fixture
def repository(tree):
    run("git", "init", "-q", cwd=tree)
    run("git", "config", "user.name", "Test Suite", cwd=tree)
    run("git", "config", "user.email", "suite@example.org", cwd=tree)
    run("git", "add", ".", cwd=tree)
    run("git", "commit", "-qm", "Linux", cwd=tree)
    return tree


def series(tree):
    make("kernel-series", KSRC=tree, OUT=tree.parent / "series")
    return sorted((tree.parent / "series").iterdir())


def test_adding_again_touches_nothing_and_removing_restores_all(tree):
    before = files(tree)
    make("kernel-add", KSRC=tree)
    assert (tree / OURS / "src/lib.rs").read_bytes() == (TOP / "src/lib.rs").read_bytes()
    added = stamps(tree)
    make("kernel-add", KSRC=tree)
    assert stamps(tree) == added
    make("kernel-remove", KSRC=tree)
    assert files(tree) == before
    assert "does not have" in make("kernel-remove", KSRC=tree)


def test_a_newer_project_replaces_an_older_one(tree, tmp_path):
    older = copy_without_workshop(tmp_path)
    (older / "src/gone.rs").write_text("// A file that a later version lacks.\n")
    before = files(tree)
    make("kernel-add", cwd=older, KSRC=tree)
    assert (tree / OURS / "src/gone.rs").exists()
    make("kernel-add", KSRC=tree)
    assert not (tree / OURS / "src/gone.rs").exists()
    make("kernel-remove", KSRC=tree)
    assert files(tree) == before


def test_the_users_other_changes_survive(repository):
    patches = sorted(TOP.glob("patches/*.patch"))
    run("git", "am", *patches, cwd=repository)
    makefile = repository / "drivers/gpu/drm/Makefile"
    before = files(repository)
    assert make("kernel-add", KSRC=repository).count("Already there") == len(patches)
    makefile.write_text(makefile.read_text() + "obj-y += mine/\n")
    make("kernel-remove", KSRC=repository)
    before["drivers/gpu/drm/Makefile"] += b"obj-y += mine/\n"
    assert files(repository) == before


@pytest.fixture
def release(tmp_path, tree):
    def checkout(commit):
        if "\nVERSION = 7\nPATCHLEVEL = 3\n" not in (tree / "Makefile").read_text():
            pytest.skip("the releases take Linux 7.3 alone")
        run("git", "clone", "-q", TOP, tmp_path / "released")
        run("git", "checkout", "-q", commit, cwd=tmp_path / "released")
        return tmp_path / "released"

    return checkout


@pytest.mark.parametrize("commit", ["0b44fa2", "3d166c5"])
def test_a_tree_with_a_release_is_updated_and_restored(tree, release, commit):
    before = files(tree)
    make("kernel-add", cwd=release(commit), KSRC=tree)
    assert "warning" not in make("kernel-add", KSRC=tree)
    assert "ycbcr420" in (tree / "drivers/gpu/drm/rockchip/rockchip_drm_vop2.c").read_text()
    make("kernel-remove", KSRC=tree)
    assert files(tree) == before


@pytest.mark.parametrize(
    ("commit", "message"),
    [("0b44fa2", "keeps its earlier clock patches"), ("3d166c5", "keeps its earlier 4:2:0 patch")],
)
def test_patches_that_the_user_took_from_a_release_stay(repository, release, commit, message):
    run("git", "am", *sorted(release(commit).glob("patches/*.patch")), cwd=repository)
    before = files(repository)
    assert message in make("kernel-add", KSRC=repository)
    make("kernel-remove", KSRC=repository)
    assert files(repository) == before


@pytest.mark.parametrize("command", ["kernel-add", "kernel-remove"])
def test_an_edit_to_our_files_is_named_and_never_lost(tree, command):
    make("kernel-add", KSRC=tree)
    edited = tree / OURS / "src/lib.rs"
    edited.write_text(edited.read_text() + "// Mine.\n")
    before = files(tree)
    assert "src/lib.rs" in make(command, succeeds=False, KSRC=tree)
    assert files(tree) == before


def test_a_tree_that_a_patch_does_not_fit_is_left_alone(tree):
    (tree / "drivers/gpu/drm/Kconfig").write_text("# Rewritten.\n")
    before = files(tree)
    assert "does not fit" in make("kernel-add", succeeds=False, KSRC=tree)
    assert files(tree) == before


def test_what_is_no_tree_of_linux_6_18_or_later_is_refused(tree):
    assert "KSRC=dir" in make("kernel-add", succeeds=False)
    assert "not a Linux source tree" in make("kernel-add", succeeds=False, KSRC=tree / "drivers")
    (tree / "Makefile").write_text("VERSION = 6\nPATCHLEVEL = 12\n")
    assert "is Linux 6.12" in make("kernel-add", succeeds=False, KSRC=tree)


def test_a_later_kernel_than_was_tried_gets_the_project_and_a_note(tree):
    (tree / "Makefile").write_text("VERSION = 7\nPATCHLEVEL = 10\n")
    assert "not been tried with Linux 7.10" in make("kernel-add", KSRC=tree)
    assert (tree / OURS / "Kbuild").exists()


def test_the_series_makes_the_same_tree(repository):
    patches = series(repository)
    make("kernel-add", KSRC=repository)
    added = files(repository)
    del added[f"{OURS}/.added.diff"]
    make("kernel-remove", KSRC=repository)
    run("git", "am", "--whitespace=error", *patches, cwd=repository)
    assert files(repository) == added
    assert "git am" in make("kernel-add", succeeds=False, KSRC=repository)


def test_checkpatch_finds_nothing_but_a_tv_norm_that_it_takes_for_a_typo(repository):
    kernel = from_environment("KERNEL_SOURCE")
    # That is a reminder for each patch with a new file, which the next test answers.
    script = 'scripts/checkpatch.pl --terse --ignore FILE_PATH_CHANGES "$@" || true'
    output = run("sh", "-c", script, "sh", *series(repository), cwd=kernel)
    findings = re.findall(r"(?:ERROR|WARNING|CHECK):.*", output)
    assert set(findings) == {"WARNING: 'PalN' may be misspelled - perhaps 'Plan'?"}, output


def test_maintainers_covers_each_new_file(repository):
    run("git", "tag", "linux", cwd=repository)
    run("git", "am", *series(repository), cwd=repository)
    added = run("git", "diff", "--name-only", "--diff-filter=A", "linux", cwd=repository).split()
    entry = (repository / "MAINTAINERS").read_text().split("DRM PROBE HELPER IN RUST\n")[1]
    patterns = tuple(re.findall(r"F:\t(.*)", entry.split("\n\n")[0]))
    assert len(added) > 100
    assert [name for name in added if not name.startswith(patterns)] == []


def test_each_patch_is_small_enough_to_review_and_says_why(repository):
    for patch in series(repository):
        message, _, diff = patch.read_text().partition("\n---\n")
        assert len(message.split("\n\n", 1)[1].split("Signed-off-by")[0].split()) > 10, patch.name
        assert diff.count("\n+") < (1000 if "dw-hdmi" in patch.name else 4000), patch.name


def test_each_patch_builds_without_a_warning(repository, tmp_path):
    """The folder is built as an external module, which links it without a new kernel each time."""
    tree = repository.rename(tmp_path / "linux")
    out = tmp_path / "out"
    out.mkdir()
    built = []
    for patch in series(tree):
        run("git", "am", patch, cwd=tree)
        if f"+++ b/{OURS}/" not in patch.read_text() or not (tree / OURS / "Kbuild").exists():
            continue
        options = re.findall(r"^config (\w+)", (tree / OURS / "Kconfig").read_text(), re.MULTILINE)
        hdmi = [f"CONFIG_{name}" for name in options if name.endswith("_HDMI")]
        run(
            *("make", "-j2", "-C", from_environment("KERNEL_BUILD"), "ARCH=arm64", "LLVM=1"),
            *(f"M={tree / OURS}", f"MO={out}", f"BINDGEN={from_environment('BINDGEN')}"),
            *(f"CONFIG_{name}=m" for name in options if not name.endswith("_DROP_IN")),
            " ".join((f"KCPPFLAGS=-Werror -I{tree}/include", *(f"-D{it}" for it in hdmi))),
            " ".join(("KRUSTFLAGS=-Dwarnings", *(f"--cfg {it}" for it in hdmi))),
            "modules",
        )
        built.append(len(list(out.rglob("*.ko"))))
    # The helper, then the driver, then the rig and the suites.
    assert sorted(set(built)) == [1, 2, 4]
