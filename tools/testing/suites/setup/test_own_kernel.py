# SPDX-License-Identifier: GPL-2.0
"""Which kernels `make modules` and DKMS take, on headers of a few files. Nothing is compiled."""

import pytest

from commands import TOP, copy_of_project, copy_without_workshop, make, run
from suites.setup.test_linux_source import MAKEFILE, pack, write

SYMBOLS = ("RUST", "MODULES", "64BIT", "DRM", "DRM_KMS_HELPER", "I2C", "SYSFS")
PRIVATE_FILES = (
    "drivers/gpu/drm/drm_edid.c",
    "drivers/gpu/drm/rockchip/rockchip_drm_drv.h",
    "kernel/params.c",
)
# It shows that the kernel's own build was reached, and what that finds in the object tree's rust/.
BUILD = "modules:\n\t@echo Building $(M) with $(sort $(notdir $(wildcard $(or $(O),.)/rust/*)))\n"
# The kernel's Rust step, which exports one symbol.
RUST_STEP = """
Q = @
build = -f scripts/build.mk obj
scripts_basic:
"""
RUST_BUILD = """
all:
\ttouch rust/libkernel.rmeta
\techo 'EXPORT_SYMBOL_RUST_GPL(symbol);' >rust/exports_kernel_generated.h
"""


@pytest.fixture
def headers(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    # No tool is run for more than its version.
    monkeypatch.setenv("BINDGEN", "true")

    def of_release(release, symbols=SYMBOLS, libraries=True):
        config = "".join(f"CONFIG_{name}=y\n" for name in symbols)
        files = {
            "Makefile": MAKEFILE.format(*release.split(".")) + BUILD,
            "Module.symvers": "0\tsymbol\n",
            "scripts/Makefile": "",
            "include/config/kernel.release": f"{release}\n",
            "include/config/auto.conf": f"{config}CONFIG_RUSTC_VERSION_TEXT={run('rustc', '-V')}",
        }
        write(tmp_path / release, files | ({"rust/libkernel.rmeta": ""} if libraries else {}))
        return tmp_path / release

    return of_release


def read_as_dkms(kdir):
    """Returns what it prints, and whether it lets DKMS build."""
    script = '. ./dkms.conf; [[ $kernelver =~ ${BUILD_EXCLUSIVE_KERNEL:-.} ]]; echo "status $?"'
    variables = {"kernelver": kdir.name, "kernel_source_dir": str(kdir), "dkms_tree": str(kdir)}
    output, _, status = run("bash", "-c", script, **variables).rpartition("status ")
    return output, int(status) == 0


@pytest.mark.parametrize(
    ("release", "tried"),
    [("6.18.15-current-rockchip64", True), ("7.3.4+deb13-arm64", True), ("7.10.0-rc1", False)],
)
def test_each_kernel_from_6_18_on_gets_a_build(headers, release, tried):
    output = make("modules", KDIR=headers(release))
    assert f"Building {TOP}" in output
    assert ("not been tried" not in output) == tried
    output, builds = read_as_dkms(headers(release))
    assert builds
    assert ("not been tried" not in output) == tried


@pytest.mark.parametrize("release", ["6.17.13", "6.9.1", "5.19.0"])
def test_an_older_kernel_is_refused_by_make_and_passed_over_by_dkms(headers, release):
    reason = f"is Linux {release.rpartition('.')[0]}, but the project needs 6.18 or later"
    assert reason in make("modules", succeeds=False, KDIR=headers(release))
    output, builds = read_as_dkms(headers(release))
    assert not builds
    assert reason in output
    assert "keeps its C driver" in output


def test_dkms_says_that_a_kernel_lacks_rust(headers):
    output, builds = read_as_dkms(headers("6.18.15", SYMBOLS[1:]))
    assert not builds
    assert "needs CONFIG_RUST=y" in output


def test_dkms_is_silent_about_a_kernel_that_has_the_project(headers):
    assert read_as_dkms(headers("6.18.15", (*SYMBOLS, "DRM_PROBE_RS"))) == ("", False)


def test_the_source_that_is_asked_for_is_of_the_kernels_own_series(headers):
    kdir = headers("7.10.0", libraries=False)
    complaint = make("modules", succeeds=False, KDIR=kdir, LINUX_SERIES="6.18")
    assert "/usr/src/linux-source-7.10.tar.xz is missing" in complaint
    assert "apt install linux-source-7.10" in complaint


@pytest.fixture
def source(tmp_path):
    files = dict.fromkeys((*PRIVATE_FILES, "drivers/android/a", "drivers/base/a"), "")
    files |= dict.fromkeys(("arch/a", "include/a", "rust/a"), "")
    files |= {"Makefile": MAKEFILE.format(6, 18) + RUST_STEP, "scripts/build.mk": RUST_BUILD}
    write(tmp_path / "linux", files)
    return tmp_path / "linux"


@pytest.mark.parametrize("packed", [False, True], ids=["tree", "tarball"])
@pytest.mark.parametrize("libraries", [False, True], ids=["debian", "armbian"])
def test_the_build_gets_the_private_structs_from_the_source(headers, source, libraries, packed):
    kdir, project = headers("6.18.0", libraries=libraries), copy_of_project(source.parent)
    before = sorted(kdir.rglob("*"))
    output = make("modules", cwd=project, KDIR=kdir, KSRC=pack(source) if packed else source)
    assert "with drm_edid.c libkernel.rmeta params.c rockchip_drm_drv.h\n" in output
    assert sorted(kdir.rglob("*")) == before


def test_private_structs_are_not_taken_from_another_version(headers, source):
    complaint = make("modules", succeeds=False, KDIR=headers("7.10.0"), KSRC=source)
    assert f"private structs, and {source} is Linux 6.18.0, not 7.10.0" in complaint


def test_a_users_commands_need_nothing_of_the_tests(headers, source):
    kdir, project = headers("6.18.0", libraries=False), copy_without_workshop(source.parent)
    run("scripts/main.sh", "modules-check", cwd=project, KDIR=str(kdir), KSRC=str(source))
    assert f"Building {project}" in make("modules", cwd=project, KDIR=kdir, KSRC=source)
    # These two get as far as a refusal here, and to their ends in the suites builtin and install.
    assert "does not fit" in make("kernel-add", cwd=project, succeeds=False, KSRC=source)
    assert "unknown kernel" in make("deb", cwd=project, succeeds=False, KERNEL="mine")
