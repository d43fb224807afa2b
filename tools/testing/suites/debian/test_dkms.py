# SPDX-License-Identifier: GPL-2.0
"""The package of `make deb`, under Debian's dpkg, DKMS and initramfs-tools.

They run in a Debian 13 of this machine's architecture, which has the arm64 kernel and a cross
compiler: under emulation the build would take an hour. The tests share that root, in this order.
"""

import dataclasses
import io
import lzma
import os
import tarfile
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from board import monitors
from board.display import MODULES
from commands import make, run
from suites.debian.system import BOARDS
from suites.setup.test_own_kernel import PRIVATE_FILES
from vm import Guest
from vm.debian import debian_kernel
from vm.paths import from_environment

RELEASE = os.environ.get("DEBIAN_RELEASE", "")
VERSION = RELEASE.partition("+")[0]
HEADERS = f"usr/src/linux-headers-{RELEASE}"
SERIES = VERSION.rpartition(".")[0]
SOURCE = f"usr/src/linux-source-{SERIES}.tar.xz"
CACHE = "var/cache/drm-probe-rs/rust-libraries"
OURS = {"drm_probe_rs", "dw_hdmi_rockchip_rs"}


class Root:
    def __init__(self, path):
        self.path = path

    def run(self, command, succeeds=True):
        return run(
            *("bwrap", "--unshare-user", "--uid", "0", "--gid", "0", "--bind", self.path, "/"),
            *("--dev", "/dev", "--proc", "/proc", "--chdir", "/", "--die-with-parent"),
            *("--clearenv", "--setenv", "PATH", "/usr/sbin:/usr/bin"),
            *("--setenv", "JOBS", os.environ.get("JOBS", ""), "sh", "-ec", command),
            succeeds=succeeds,
        )

    def modules(self):
        return sorted((self.path / "usr/lib/modules" / RELEASE).glob("updates/dkms/*"))

    def initramfs(self):
        """Returns the names of its files, without directory or suffix."""
        paths = self.run(f"lsinitramfs /boot/initrd.img-{RELEASE}").split()
        return {path.rpartition("/")[2].partition(".")[0].replace("-", "_") for path in paths}

    def log(self):
        (path,) = self.path.glob("var/lib/dkms/drm-probe-rs/*/build/make.log")
        return path.read_text()

    def configure_kernel(self, package="headers"):
        """Runs what an upgrade of the kernel does. It must succeed, whatever becomes of us."""
        return self.run(f"dpkg-reconfigure linux-{package}-{RELEASE}")

    def forget_build(self):
        if self.modules():
            self.run("dkms unbuild $(dkms status | cut -d, -f1) --all")

    @contextmanager
    def replaced(self, name, content):
        """Takes a file away for the block, and puts `content` there unless that is None."""
        path = self.path / name
        saved = path.with_name("saved")
        if existed := os.path.lexists(path):
            path.rename(saved)
        if content is not None:
            path.write_bytes(content)
        try:
            yield
        finally:
            path.unlink(missing_ok=True)
            if existed:
                saved.rename(path)


@pytest.fixture(scope="module")
def root():
    original = from_environment("DKMS_ROOT")
    with tempfile.TemporaryDirectory(dir=original.parent) as path:
        # Nothing changes a file of these two in place, so links will do for their 2 GB.
        for entry in original.iterdir():
            run("cp", "-al" if entry.name in ("srv", "usr") else "-a", entry, path)
        make("deb", OUT=f"{path}/root")
        yield Root(Path(path))


@pytest.fixture(scope="module")
def installation(root):
    return root.run("dpkg -i /root/drm-probe-rs-dkms_*.deb")


def test_without_the_source_the_package_installs_and_names_what_is_missing(root, installation):
    version = root.run(f"dpkg-query -W -f '${{Version}}' linux-headers-{RELEASE}")
    assert f"apt install linux-source-{SERIES}={version}" in installation
    assert "keeps its C driver" in installation
    assert f"Linux {RELEASE} does not have the Rust HDMI driver" in installation
    assert root.modules() == []


def test_without_the_source_a_kernel_still_installs_with_its_c_driver(root, installation):
    assert f"apt install linux-source-{SERIES}=" in root.configure_kernel("image")
    assert root.initramfs() & {*OURS, "rockchipdrm"} == {"rockchipdrm"}


def kernel_source(version, header=b""):
    """Returns a tarball that has all the directories of a kernel, and next to nothing in them."""
    makefile = "VERSION = {}\nPATCHLEVEL = {}\nSUBLEVEL = {}\n".format(*version.split("."))
    others = ("arch", "rust", "scripts", "drivers/android", "drivers/base")
    files = {"Makefile": makefile.encode(), "include/drm/drm_edid.h": header}
    files |= dict.fromkeys(PRIVATE_FILES, b"")
    tarball = io.BytesIO()
    with tarfile.open(fileobj=tarball, mode="w:xz") as tar:
        for name, content in (files | {f"{name}/empty": b"" for name in others}).items():
            member = tarfile.TarInfo(f"linux/{name}")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return tarball.getvalue()


@pytest.mark.parametrize(
    ("source", "absent", "message"),
    [
        (b"half a download", None, "is not a kernel's source"),
        (kernel_source(f"{SERIES}.999"), None, f"is Linux {SERIES}.999, not {VERSION}"),
        (None, "usr/bin/rustc", "apt install rustc"),
        (None, "usr/bin/bindgen", "apt install bindgen"),
        (None, "usr/bin/gcc", "apt install gcc"),
        (None, "usr/lib/rustlib/src/rust", "apt install rust-src"),
    ],
    ids=["damaged-source", "other-version", "rustc", "bindgen", "gcc", "rust-src"],
)
def test_what_is_wrong_or_missing_is_named(root, installation, source, absent, message):
    with (
        root.replaced(SOURCE, source or kernel_source(VERSION)),
        root.replaced(absent or "nothing", None),
    ):
        assert message in root.configure_kernel()
    assert root.modules() == []


def test_another_revision_of_the_same_version_is_refused(root, installation):
    with root.replaced(SOURCE, kernel_source(VERSION, b"struct edid;")):
        assert "make.log" in root.configure_kernel()
    assert "has another include/drm/drm_edid.h" in root.log()
    assert f"apt install linux-source-{SERIES}=" in root.log()
    assert root.modules() == []


@pytest.fixture(scope="module")
def built(root, installation):
    start, before = time.monotonic(), os.times()
    output = root.run("dpkg -i /srv/linux-source-*.deb")
    seconds = sum(os.times()[2:4]) - sum(before[2:4])
    print(f"The first build took {time.monotonic() - start:.0f} s, {seconds:.0f} s of CPU time")
    assert len(root.modules()) == len(OURS), output
    assert "does not have the Rust HDMI driver" not in output


def test_installing_the_source_builds_signs_and_updates_the_initramfs(root, built):
    assert root.initramfs() >= {*OURS, "dw_hdmi_rs", "rockchipdrm", "display_connector", "i2c_rk3x"}
    assert len(list((root.path / CACHE).glob("*/rust/*.[ch]"))) == len(PRIVATE_FILES)
    assert "DKMS" in root.run(f"modinfo -k {RELEASE} -F signer {MODULES['rust']}")
    assert root.run(f"dpkg --verify linux-headers-{RELEASE} | grep -v /usr/share || true") == ""


@pytest.mark.parametrize("board", BOARDS)
def test_those_modules_load_in_debians_kernel_and_light_the_monitor(root, built, board, tmp_path):
    for module in root.modules():
        (tmp_path / module.stem).write_bytes(lzma.decompress(module.read_bytes()))
    kernel = dataclasses.replace(debian_kernel(), our_modules=tmp_path)
    with Guest(board, edid=monitors.HDMI_720P, kernel=kernel) as guest:
        assert guest.model.wait_for_picture().size == (1280, 720)
        driver = guest.run("readlink /sys/bus/platform/devices/*.hdmi/driver").output
        assert MODULES["rust"] in driver
        guest.check_log()


def test_an_error_in_our_code_does_not_fail_the_kernel(root, built):
    root.forget_build()
    (project,) = root.path.glob("usr/src/drm-probe-rs-*")
    with root.replaced(project / "src/lib.rs", b"not Rust"), root.replaced(SOURCE, None):
        root.configure_kernel()
    # It got as far as that without the source, so the libraries came from the cache.
    assert "not Rust" in root.log()
    assert root.modules() == []


def test_libraries_that_do_not_fit_the_exported_symbols_are_refused_and_forgotten(root, built):
    root.forget_build()
    symbols = (root.path / HEADERS / "Module.symvers").read_bytes()
    with root.replaced(f"{HEADERS}/Module.symvers", symbols.replace(b"_6kernel", b"_6other")):
        root.configure_kernel()
    assert "Module.symvers lacks" in root.log()
    assert f"apt install linux-source-{SERIES}=" in root.log()
    assert root.modules() == []
    assert list((root.path / CACHE).glob("*/rust")) == []


def test_a_purge_takes_us_out_of_the_initramfs_and_removes_the_cache(root, built):
    assert root.initramfs() >= OURS
    root.run("dpkg --purge drm-probe-rs-dkms")
    assert root.initramfs() & {*OURS, "dw_hdmi_rs", "rockchipdrm"} == {"rockchipdrm"}
    assert not (root.path / CACHE).exists()
    assert root.run("dkms status") == ""
