# SPDX-License-Identifier: GPL-2.0
"""`LINUX=` and Debian's suites, on trees of a few files and with a cache of their own."""

import shutil
from pathlib import Path

import pytest

from commands import make, run

MAKEFILE = "# The kernel's\nVERSION = {}\nPATCHLEVEL = {}\nSUBLEVEL = 0\n"
EDID = "drivers/gpu/drm/drm_edid.c"
SOURCE = {"Makefile": MAKEFILE.format(7, 3), "MAINTAINERS": "", EDID: "int edid;\n"}
SCRIPTS = "for name in lib debian series linux-source kernel; do . scripts/$name.sh; done"


def write(tree, files):
    for name, text in files.items():
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        (tree / name).write_text(text)


def read(tree):
    return {str(it.relative_to(tree)): it.read_text() for it in tree.rglob("*") if it.is_file()}


def stamps(tree):
    return {path: path.stat().st_ctime_ns for path in (tree, *tree.rglob("*"))}


def pack(tree, name="linux.tar.xz"):
    run("tar", "-caf", name, tree.name, cwd=tree.parent)
    return tree.parent / name


def package(tree, directory):
    """Packs `tree` as Debian does."""
    root = tree.parent / "package"
    fields = ("Package: linux-source-7.3", "Version: 7.3-1", "Architecture: all")
    write(root, {"DEBIAN/control": "\n".join((*fields, "Maintainer: -", "Description: -", ""))})
    (root / "DEBIAN").chmod(0o755)
    (root / "usr/src").mkdir(parents=True, exist_ok=True)
    shutil.move(pack(tree), root / "usr/src/linux-source-7.3.tar.xz")
    run("dpkg-deb", "--build", root, directory)
    return next(directory.glob("*.deb"))


def fetch(succeeds=True, before=":", **variables):
    """Returns where the source is and what identifies it, or the complaint."""
    steps = 'check_linux; ensure_linux_source; echo "$KERNEL_SOURCE"; source_identity | digest'
    settings = {name: str(value) for name, value in variables.items()}
    output = run("bash", "-c", f"{SCRIPTS}; {before}; {steps}", succeeds=succeeds, **settings)
    if not succeeds:
        return output
    *_, source, identity = output.splitlines()
    return Path(source), identity


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("LINUX", raising=False)
    return tmp_path / "cache/drm-probe-rs"


@pytest.fixture
def tree(tmp_path):
    write(tmp_path / "my linux", SOURCE)
    return tmp_path / "my linux"


@pytest.mark.parametrize("ignored", [".*\n*.o\n", ".*\n*.o\n/*\n"], ids=["mainline", "debian"])
def test_a_tree_is_copied_without_its_build_products_and_left_as_it_is(tree, ignored):
    run("git", "init", "-q", cwd=tree)
    write(tree, {".gitignore": ignored, ".config": "", "drivers/gpu/drm/drm_edid.o": ""})
    before = stamps(tree)
    source, _ = fetch(LINUX=tree)
    assert read(source) == SOURCE | {".gitignore": ignored}
    # A build patches the copy in place.
    (source / EDID).write_text("patched")
    assert stamps(tree) == before


def test_an_edit_to_the_tree_gives_another_kernel_and_rewrites_only_that_file(tree):
    write(tree, {"lib/gone.c": ""})
    source, first = fetch(LINUX=tree)
    makefile = (source / "Makefile").stat().st_mtime_ns
    (tree / "Makefile").touch()
    assert fetch(LINUX=tree) == (source, first)

    write(tree, {EDID: "int edited;\n", "lib/new.c": ""})
    (tree / "lib/gone.c").unlink()
    same_place, second = fetch(LINUX=tree)
    assert (same_place, read(source)) == (source, read(tree))
    assert second != first
    assert (source / "Makefile").stat().st_mtime_ns == makefile


@pytest.mark.parametrize("form", ["linux.tar.xz", "linux.tar.gz", "no directory", "deb"])
def test_an_archive_is_unpacked(tree, tmp_path, form):
    if form == "deb":
        archive = package(tree, tmp_path)
    elif form == "no directory":
        archive = tmp_path / "linux.tar"
        run("tar", "-cf", archive, ".", cwd=tree)
    else:
        archive = pack(tree, form)
    assert read(fetch(LINUX=archive)[0]) == SOURCE


def test_the_cache_tells_sources_apart(tree, tmp_path):
    other = shutil.copytree(tree, tmp_path / "other")
    write(other, {EDID: "int other;\n"})
    archive = pack(tree)
    sources = [fetch(LINUX=origin)[0] for origin in (tree, other, archive)]
    assert fetch(LINUX=shutil.copy(archive, tmp_path / "renamed.tar.xz"))[0] == sources[-1]
    assert pack(other) == archive
    sources.append(fetch(LINUX=archive)[0])
    assert [read(source) for source in sources] == [read(tree), read(other)] * 2


@pytest.mark.parametrize("command", ["run", "test", "lint"])
def test_a_wrong_version_is_refused_before_anything_is_built(tree, cache, command):
    write(tree, {"Makefile": MAKEFILE.format(6, 12)})
    for origin in (tree, pack(tree)):
        complaint = make(command, succeeds=False, LINUX=origin)
        assert f"LINUX={origin} is Linux 6.12, not 7.3" in complaint
    assert not cache.exists()


def test_what_is_no_source_is_refused(tree):
    def complaint(origin):
        return make("run", succeeds=False, LINUX=origin)

    assert "does not exist" in complaint(tree / "missing")
    assert "not a Linux source tree" in complaint(tree / "drivers")
    assert "not a tarball of Linux" in complaint(tree / "Makefile")
    assert "not a tarball of Linux" in complaint(pack(tree / "drivers"))
    write(tree, {".config": ""})
    assert "make mrproper" in complaint(tree)
    write(tree, {"drivers/gpu/drm/probe_rs/Kbuild": ""})
    assert "make kernel-remove" in complaint(tree)


def test_half_a_tarball_is_refused(tree, tmp_path):
    write(tree, {"large": "x" * 100_000})
    archive = tmp_path / "linux.tar"
    run("tar", "-cf", archive, *SOURCE, "large", cwd=tree)
    archive.write_bytes(archive.read_bytes()[:50_000])
    assert "Is all of it there?" in fetch(succeeds=False, LINUX=archive)


def test_a_tree_that_the_patches_do_not_fit_is_refused_before_it_is_built(tree):
    output = run("bash", "-c", f"{SCRIPTS}; ensure_kernel", succeeds=False, LINUX=str(tree))
    assert f"do not fit {tree}" in output


@pytest.fixture
def mirror(tree, tmp_path):
    """Gives the arguments for a signed mirror with these suites, and whether each has Linux."""
    root, home = tmp_path / "mirror", tmp_path / "gnupg"
    home.mkdir(mode=0o700)
    gpg = ("gpg", "--homedir", home, "--batch", "--passphrase", "")
    run(*gpg, "--quick-generate-key", "mirror", "ed25519", "sign")
    run(*gpg, "--output", tmp_path / "key.gpg", "--export")
    architecture = run("dpkg", "--print-architecture").strip()

    def with_suites(suites):
        for suite, has_linux in suites.items():
            pool, dist = root / "pool" / suite, root / "dists" / suite
            pool.mkdir(parents=True)
            if has_linux:
                write(tree, {"suite": suite})
                package(tree, pool)
            index = f"main/binary-{architecture}/Packages"
            scan = f"dpkg-scanpackages pool/{suite} 2>/dev/null"
            write(dist, {index: run("sh", "-c", scan, cwd=root)})
            digest = run("sha256sum", dist / index).split()[0]
            entry = f" {digest} {(dist / index).stat().st_size} {index}"
            lines = (f"Suite: {suite}", "Date: Thu, 01 Jan 2026 00:00:00 UTC", "SHA256:", entry)
            write(dist, {"Release": "\n".join((*lines, ""))})
            run(*gpg, "--output", dist / "InRelease", "--clearsign", dist / "Release")
        return {"DEBIAN_MIRROR": f"copy:{root}", "before": f"DEBIAN_KEYRING={tmp_path}/key.gpg"}

    yield with_suites
    run("gpgconf", "--homedir", home, "--kill", "gpg-agent")


@pytest.mark.parametrize(
    ("suites", "chosen"),
    [
        ({"trixie-backports": True, "sid": True}, "trixie-backports"),
        ({"trixie-backports": False, "sid": True, "experimental": True}, "sid"),
        ({"experimental": True}, "experimental"),
    ],
)
def test_the_first_suite_that_has_the_series_gives_it(mirror, cache, suites, chosen):
    source, _ = fetch(**mirror(suites))
    assert (source, (source / "suite").read_text()) == (cache / "linux-7.3/source", chosen)


def test_when_no_suite_has_it_the_message_says_what_to_do(mirror):
    assert "LINUX=file" in fetch(succeeds=False, **mirror({"trixie-backports": False}))
