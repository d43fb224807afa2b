# SPDX-License-Identifier: GPL-2.0
"""`LINUX=` and Debian's suites, on trees of a few files and with a cache of their own."""

import hashlib
import shutil
from pathlib import Path

import pytest

from commands import make, run

MAKEFILE = "# The kernel's\nVERSION = {}\nPATCHLEVEL = {}\nSUBLEVEL = 0\n"
EDID = "drivers/gpu/drm/drm_edid.c"
SOURCE = {"Makefile": MAKEFILE.format(7, 3), "MAINTAINERS": "", EDID: "int edid;\n"}
SCRIPTS = ". scripts/setup/kernel.sh; . scripts/modules/debian-kernel.sh"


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


def package(tree, directory, name="linux-source-7.3", version="7.3-1"):
    """Packs `tree` as Debian does."""
    root = tree.parent / "package"
    fields = (f"Package: {name}", f"Version: {version}", "Architecture: all")
    write(root, {"DEBIAN/control": "\n".join((*fields, "Maintainer: -", "Description: -", ""))})
    (root / "DEBIAN").chmod(0o755)
    (root / "usr/src").mkdir(parents=True)
    shutil.move(pack(tree), root / f"usr/src/{name}.tar.xz")
    run("dpkg-deb", "--build", root, directory)
    shutil.rmtree(root)
    return directory / f"{name}_{version}_all.deb"


def listed(base, path):
    """A file's line in an index of Debian's archive."""
    content = (base / path).read_bytes()
    return f" {hashlib.sha256(content).hexdigest()} {len(content)} {path}\n"


def source_package(tree, root, pool, version):
    """Returns its entry in the index, in the form of one that no binary package comes from."""
    name = f"linux_{version.partition('-')[0]}.orig.tar.xz"
    shutil.move(pack(tree, name), root / pool)
    fields = f"Package: linux\nVersion: {version}\nDirectory: {pool}\nExtra-Source-Only: yes\n"
    return f"{fields}Checksums-Sha256:\n{listed(root / pool, name)}\n"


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
    for name in ("LINUX", "LINUX_SERIES", "DEBIAN_RELEASE"):
        monkeypatch.delenv(name, raising=False)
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
        assert f"LINUX={origin} is Linux 6.12, but the project needs 6.18" in complaint
    assert not cache.exists()


@pytest.mark.parametrize("series", ["6.18", "7.3", "7.10", "8.0"])
def test_a_tree_or_an_archive_says_which_series_it_is(tree, series):
    write(tree, {"Makefile": MAKEFILE.format(*series.split("."))})
    script = f"{SCRIPTS}; check_linux; ensure_linux_source; echo $LINUX_SERIES"
    # The second time the archive is in the cache.
    for origin in (tree, pack(tree), pack(tree)):
        output = run("bash", "-c", script, LINUX=str(origin), LINUX_SERIES="7.0")
        assert output.splitlines()[-1] == series
        assert (f"not been tried with Linux {series}" in output) == (series in ("7.10", "8.0"))


@pytest.mark.parametrize("series", ["6.12", "6.9", "6.20", "6.18.15", "7", "7.04", "latest"])
@pytest.mark.parametrize("command", ["run", "deb"])
def test_a_wrong_series_is_refused_before_anything_is_fetched(cache, command, series):
    complaint = make(command, succeeds=False, LINUX_SERIES=series)
    assert f"LINUX_SERIES={series} will not do. Choose one of 6.18 6.19" in complaint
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
    """Gives the arguments for a signed mirror whose suites have these packages, as NAME=VERSION.

    The name "linux" stands for the source package. Each has a file that says where it is from.
    """
    root, home = tmp_path / "mirror", tmp_path / "gnupg"
    home.mkdir(mode=0o700)
    gpg = ("gpg", "--homedir", home, "--batch", "--passphrase", "")
    run(*gpg, "--quick-generate-key", "mirror", "ed25519", "sign")
    run(*gpg, "--output", tmp_path / "key.gpg", "--export")
    architecture = run("dpkg", "--print-architecture").strip()

    def with_suites(suites):
        for suite, packages in suites.items():
            pool, dist, sources = f"pool/{suite}", root / "dists" / suite, ""
            (root / pool).mkdir(parents=True)
            for entry in packages:
                name, version = entry.split("=")
                write(tree, {"origin": f"{suite} {entry}"})
                if name == "linux":
                    sources += source_package(tree, root, pool, version)
                else:
                    package(tree, root / pool, name, version)
            binaries = run("sh", "-c", f"dpkg-scanpackages -m {pool} 2>/dev/null", cwd=root)
            indices = {f"main/binary-{it}/Packages": binaries for it in (architecture, "arm64")}
            indices["main/source/Sources"] = sources
            write(dist, indices)
            head = f"Suite: {suite}\nDate: Thu, 01 Jan 2026 00:00:00 UTC\nSHA256:\n"
            write(dist, {"Release": head + "".join(listed(dist, it) for it in indices)})
            run(*gpg, "--output", dist / "InRelease", "--clearsign", dist / "Release")
        return {"DEBIAN_MIRROR": f"copy:{root}", "before": f"DEBIAN_KEYRING={tmp_path}/key.gpg"}

    yield with_suites
    run("gpgconf", "--homedir", home, "--kill", "gpg-agent")


BACKPORTS = "trixie-backports"
BINARY = "linux-source-7.3=7.3.4-1"


@pytest.mark.parametrize(
    ("suites", "chosen"),
    [
        ({BACKPORTS: [BINARY, "linux=7.3.8-1"], "sid": [BINARY]}, f"{BACKPORTS} {BINARY}"),
        ({BACKPORTS: [], "sid": [BINARY], "experimental": [BINARY]}, f"sid {BINARY}"),
        ({"experimental": [BINARY]}, f"experimental {BINARY}"),
        ({BACKPORTS: ["linux=7.3.8-1"], "sid": [BINARY]}, f"{BACKPORTS} linux=7.3.8-1"),
        ({"experimental": ["linux=7.3~rc7-1"]}, "experimental linux=7.3~rc7-1"),
    ],
)
def test_the_first_suite_that_has_the_series_gives_it(mirror, cache, suites, chosen):
    source, _ = fetch(**mirror(suites))
    assert (source, (source / "origin").read_text()) == (cache / "linux-7.3/source", chosen)


@pytest.mark.parametrize(("series", "chosen"), [("7.3", "7.3.12"), ("6.18", "6.18.15")])
def test_a_series_that_has_left_comes_from_its_newest_source_package(mirror, cache, series, chosen):
    versions = ("6.18.15", "6.18.9", "7.3.8", "7.3.12", "7.3.9", "7.5.1", "7.30.1")
    packages = ["linux-source-7.5=7.5.1-1", *(f"linux={it}-1~bpo13+1" for it in versions)]
    source, _ = fetch(**mirror({BACKPORTS: packages}), LINUX_SERIES=series)
    assert source == cache / f"linux-{series}/source"
    assert read(source) == SOURCE | {"origin": f"{BACKPORTS} linux={chosen}-1~bpo13+1"}
    assert {path.name for path in source.parent.iterdir()} == {".done", "source"}


def test_when_no_suite_has_it_the_message_says_what_to_do(mirror):
    assert "LINUX=file" in fetch(succeeds=False, **mirror({BACKPORTS: ["linux=7.2.12-1"]}))


def test_a_later_series_is_looked_for_before_the_long_set_up(mirror, cache):
    variables = mirror({BACKPORTS: ["linux=7.9.1-1"]})
    script = f"{SCRIPTS}; {variables.pop('before')}; check_linux"
    assert "not been tried" in run("bash", "-c", script, LINUX_SERIES="7.9", **variables)
    assert (cache / "linux-7.9/source/origin").exists()
    complaint = run("bash", "-c", script, succeeds=False, LINUX_SERIES="7.8", **variables)
    assert "found no linux-source-7.8" in complaint


def image(version):
    return f"linux-image-{version}+deb13-arm64={version}-1~bpo13+1"


def with_source(*versions):
    sources = (f"linux-source-{it.rpartition('.')[0]}={it}-1~bpo13+1" for it in versions)
    return [*map(image, versions), *sources]


def debians_kernel(variables, succeeds=True):
    # Choosing one needs none of the tools that build for it.
    steps = "install_packages() { :; }; find_debian_kernel; debian_release_source"
    script = f"{SCRIPTS}; {variables.pop('before')}; {steps}"
    return run("bash", "-c", script, succeeds=succeeds, **variables).splitlines()


@pytest.mark.parametrize(
    ("packages", "series", "chosen", "tried"),
    [
        ([*with_source("7.2.12", "7.3.4"), "linux-source-7.3=7.3.8-1"], "", "7.3=7.3.4", True),
        ([*with_source("7.9.2", "7.10.1"), image("7.3.4")], "", "7.10=7.10.1", False),
        ([*with_source("7.3.4"), image("7.3.8")], "", "7.3=7.3.4", True),
        (with_source("7.3.4", "7.9.2"), "7.3", "7.3=7.3.4", True),
    ],
    ids=["unsigned", "later", "no-source", "chosen"],
)
def test_debians_kernel_is_the_newest_with_its_source(mirror, packages, series, chosen, tried):
    *notes, source = debians_kernel(mirror({BACKPORTS: packages}) | {"LINUX_SERIES": series})
    assert source == f"linux-source-{chosen}-*"
    assert ["not been tried" in note for note in notes] == ([] if tried else [True])


def test_debians_kernel_is_never_one_that_is_too_old(mirror):
    [complaint] = debians_kernel(mirror({BACKPORTS: with_source("6.17.13")}), succeeds=False)
    assert "found no Linux 6.18 or later" in complaint
