# SPDX-License-Identifier: GPL-2.0
"""What dpkg prints when a kernel arrives, with each of our packages, in a root of empty files."""

import shutil

import pytest

from commands import TOP, copy_without_workshop, make, run
from suites.setup.test_linux_source import write

C_DRIVER = "kernel/drivers/gpu/drm/rockchip/rockchipdrm.ko.xz"
ALSA = TOP / "packaging/dw-hdmi-rs-alsa.conf"
WARNING = "Linux {} does not have the Rust HDMI driver, and will boot with its C driver"
OLD, NEW = "7.3.9+deb13-arm64", "7.3.10+deb13-arm64"

# `make deb KERNEL=debian`, but with empty modules.
READY_MODULES = """
    . scripts/package/deb.sh
    build_debian_modules() {
        DEBIAN_MODULE_DIR=$OUT
        touch "$OUT"/{drm_probe_rs,dw_hdmi_rockchip_rs}.ko
    }
    KERNEL=debian build_deb"""

# Stands in for DKMS, and succeeds unless the headers say otherwise.
DKMS = """#!/bin/sh
cd "$DPKG_ROOT/lib/modules/$4" && echo "dkms $*" && [ ! -e build/fails ] || exit 77
mkdir -p updates/dkms && touch updates/dkms/drm_probe_rs.ko updates/dkms/dw_hdmi_rockchip_rs.ko
"""


class Root:
    def __init__(self, directory):
        self.directory, self.path = directory, directory / "root"
        write(self.path, {"var/lib/dpkg/status": "", "usr/bin/dkms": DKMS, "usr/lib/.keep": ""})
        (self.path / "usr/bin/dkms").chmod(0o755)
        (self.path / "lib").symlink_to("usr/lib")
        self.install_files("tools", {}, "Provides: dkms (= 99), kmod, make\n")

    def install(self, package):
        forced = "--force-script-chrootless", "--force-not-root"
        options = f"--root={self.path}", "--log=/dev/null", "--force-architecture", *forced
        path = f"{self.path}/usr/bin:/usr/bin:/bin:/usr/sbin:/sbin"
        return run("dpkg", *options, "--install", package, PATH=path)

    def install_files(self, name, files, more=""):
        tree = self.directory / name
        fields = f"Package: {name}\nVersion: 1\nArchitecture: all\nMaintainer: -\nDescription: -\n"
        write(tree, files | {"DEBIAN/control": f"{fields}Multi-Arch: foreign\n{more}"})
        return self.install_tree(tree)

    def install_tree(self, tree):
        (tree / "DEBIAN").chmod(0o755)
        run("dpkg-deb", "--build", "-Znone", tree, self.directory / "next.deb")
        return self.install(self.directory / "next.deb")

    def install_kernel(self, release, files=None, modules="usr/lib/modules"):
        files = {C_DRIVER: ""} if files is None else files
        placed = {f"{modules}/{release}/{name}": text for name, text in files.items()}
        return self.install_files(f"linux-modules-{release}", placed)

    def install_ready_modules(self, release):
        out = self.directory / release
        run("bash", "-c", READY_MODULES, OUT=str(out), DEBIAN_RELEASE=release)
        return self.install(next(out.glob("*.deb")))


@pytest.fixture
def root(tmp_path):
    return Root(tmp_path)


@pytest.fixture(scope="module")
def dkms_package(tmp_path_factory):
    directory = tmp_path_factory.mktemp("deb")
    make("deb", cwd=copy_without_workshop(tmp_path_factory.mktemp("project")), OUT=directory)
    return next(directory.iterdir())


@pytest.fixture
def with_dkms(root, dkms_package, tmp_path):
    tree = tmp_path / "dkms"
    run("dpkg-deb", "--raw-extract", dkms_package, tree)
    shutil.rmtree(tree / "lib")
    # That part is debhelper's, and would register the package with this machine's own DKMS.
    run("sed", "-i", "/^# Automatically added/,/^# End automatically/d", tree / "DEBIAN/postinst")
    root.install_tree(tree)
    return root


@pytest.mark.parametrize("modules", ["usr/lib/modules", "lib/modules"])
def test_a_kernel_without_ready_modules_is_named_once_until_it_has_them(root, modules):
    for release in ("7.3.4+deb13-arm64", OLD):
        root.install_kernel(release)
        assert "drm-probe-rs: " not in root.install_ready_modules(release)
    output = root.install_kernel(NEW, modules=modules)
    assert output.count(WARNING.format(NEW)) == 1
    assert "make deb KERNEL=debian" in output
    assert "drm-probe-rs: " not in root.install_ready_modules(NEW)


def alsa_configurations(root):
    links = (root.path / "etc/alsa/conf.d").glob("*.conf")
    return [(root.path / link.readlink().relative_to("/")).read_text() for link in links]


def test_the_ready_modules_of_each_kernel_bring_alsas_configuration(root):
    for release in (OLD, NEW):
        root.install_kernel(release)
        root.install_ready_modules(release)
    assert alsa_configurations(root) == [ALSA.read_text()] * 2


def test_the_dkms_package_brings_alsas_configuration(with_dkms):
    assert alsa_configurations(with_dkms) == [ALSA.read_text()]


RUST = {C_DRIVER: "", "build/include/config/auto.conf": "CONFIG_RUST=y\n"}


@pytest.mark.parametrize(
    "files",
    [
        {C_DRIVER: ""},
        RUST | {"build/fails": ""},
        {"kernel/other.ko": "", "modules.builtin": C_DRIVER},
    ],
    ids=["no-headers", "build-fails", "c-driver-built-in"],
)
def test_a_kernel_that_dkms_leaves_out_is_named(with_dkms, files):
    assert "drm-probe-rs: " not in with_dkms.install_kernel(OLD, RUST)
    output = with_dkms.install_kernel(NEW, files)
    assert output.count(WARNING.format(NEW)) == 1
    assert f"-k {OLD}" not in output


@pytest.mark.parametrize(
    "files",
    [{"kernel/i915.ko": ""}, {C_DRIVER: "", "modules.builtin": "kernel/dw_hdmi_rockchip_rs.ko\n"}],
    ids=["no-rockchip", "ours-built-in"],
)
def test_a_kernel_that_needs_no_module_of_ours_gets_no_warning(with_dkms, files):
    output = with_dkms.install_kernel(NEW, files)
    assert "triggers for drm-probe-rs-dkms" in output
    assert "drm-probe-rs: " not in output


@pytest.mark.parametrize("series", ["6.18", "7.10"])
def test_the_source_of_any_series_starts_the_build_again(with_dkms, series):
    release = f"{series}.1-arm64"
    assert WARNING.format(release) in with_dkms.install_kernel(release, RUST | {"build/fails": ""})
    (with_dkms.path / "lib/modules" / release / "build/fails").unlink()
    output = with_dkms.install_files("source", {f"usr/src/linux-source-{series}.tar.xz": ""})
    assert f"-k {release}" in output
    assert "drm-probe-rs: " not in output


def test_the_source_of_any_series_will_do_for_apt(dkms_package):
    recommended = run("dpkg-deb", "--field", dkms_package, "Recommends")
    [sources] = (it.strip() for it in recommended.split(",") if "linux-source" in it)
    assert {"linux-source (>= 6.18)", "linux-source-6.18", "linux-source-7.3"} <= {
        *sources.split(" | ")
    }
