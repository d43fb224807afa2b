# SPDX-License-Identifier: GPL-2.0
"""The modules, from the Debian package through DKMS and from a clone, on an unpatched kernel."""

import re
import shutil
from contextlib import contextmanager

import pytest

from board import monitors, report
from board.display import MODULES, SOCS, Display
from commands import TOP, make, run
from suites.upstream import test_sample
from vm import Guest
from vm.kernel import Kernel
from vm.paths import from_environment

# What udev does at boot, with the real modprobe: without a path, the shell would run its own.
# The display's alias comes before that of HDMI.
COLDPLUG = """
    ln -sf kmod /usr/bin/modprobe
    cat /sys/bus/platform/devices/*/modalias | sort | while read -r alias; do
        /usr/bin/modprobe -bq "$alias"
    done; true"""


def release():
    return (from_environment("KERNEL_BUILD") / "include/config/kernel.release").read_text().strip()


def new_root(directory):
    """A board's file system, with the kernel and its own modules."""
    root = directory / "root"
    shutil.copytree(from_environment("KERNEL_BUILD") / "unpatched", root, symlinks=True)
    (root / "lib/modules" / release() / "build").unlink()
    return root


def dkms(root, action, succeeds=True, kernel=None):
    (root / "var/lib/dkms").mkdir(parents=True, exist_ok=True)
    (source,) = (root / "usr/src").iterdir()
    return run(
        *("dkms", action, "/".join(source.name.rsplit("-", 1)), "-k", release(), "-a", "arm64"),
        *("--dkmstree", root / "var/lib/dkms", "--sourcetree", root / "usr/src"),
        *("--installtree", root / "lib/modules", "--no-depmod"),
        *("--kernelsourcedir", kernel or from_environment("KERNEL_BUILD")),
        cwd=root,
        succeeds=succeeds,
    )


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    directory = tmp_path_factory.mktemp("deb")
    make("deb", OUT=directory)
    (path,) = directory.iterdir()
    return path


def unpacked(package, directory):
    root = new_root(directory)
    run("dpkg-deb", "--extract", package, root)
    return root


@pytest.fixture(scope="module")
def from_package(package, tmp_path_factory):
    root = unpacked(package, tmp_path_factory.mktemp("dkms"))
    dkms(root, "install")
    run("depmod", "-b", root, release())
    return root


@pytest.fixture(scope="module")
def from_clone(tmp_path_factory):
    directory = tmp_path_factory.mktemp("clone")
    root, clone = new_root(directory), directory / "drm-probe-rs"
    run("git", "clone", TOP.as_uri(), clone)
    make("modules", cwd=clone, KDIR=from_environment("KERNEL_BUILD"))
    make(
        "modules_install",
        cwd=clone,
        KDIR=from_environment("KERNEL_BUILD"),
        INSTALL_MOD_PATH="../root",
    )
    return root


@contextmanager
def boot(root, soc, cmdline=""):
    bare = root.parent / "kernel"
    bare.mkdir(exist_ok=True)
    shutil.copy(root / "Image", bare)
    files = {
        "/usr": from_environment("KMOD_ROOT") / "usr",
        "/lib": root / "lib",
        "/bring-up.sh": TOP / "tools/bring-up.sh",
    }
    with Guest(soc, None, monitors.HDMI_1080P, cmdline, files, kernel=Kernel(bare)) as guest:
        guest.run(COLDPLUG)
        assert guest.model.wait_for_picture().size == (1920, 1080)
        yield Display(guest)
        guest.check_log()


@pytest.mark.parametrize("helper", ["checkout", "installed"])
def test_a_copy_of_the_sample_builds_anywhere_and_shows_a_console(from_clone, helper, tmp_path):
    places = {
        "checkout": from_clone.parent / "drm-probe-rs",
        "installed": from_clone / "lib/modules" / release() / "drm-probe-rs",
    }
    copy = shutil.copytree(TOP / "samples/bochs", tmp_path / "elsewhere")
    build = from_environment("KERNEL_BUILD")
    output = run("make", "-C", copy, f"KDIR={build}", f"DRM_PROBE_RS={places[helper]}")
    assert "warning" not in output.lower()
    shutil.copy(places["checkout"] / "build/drm_probe_rs.ko", copy)
    with Guest("virt", None, kernel=Kernel(build / "unpatched", copy)) as guest:
        test_sample.load(guest)
        test_sample.check_console(guest)
        guest.check_log()


def test_modules_install_brings_alsas_configuration(from_clone):
    assert "pcm.hdmi" in (from_clone / "etc/alsa/conf.d/dw-hdmi-rs-alsa.conf").read_text()


@pytest.mark.parametrize("soc", SOCS)
@pytest.mark.parametrize("origin", ["from_package", "from_clone"])
def test_the_driver_loads_by_alias_and_lights_the_monitor(request, origin, soc):
    with boot(request.getfixturevalue(origin), soc) as display:
        assert display.bound_module() == MODULES["rust"]
        alias = display.run(f"cat {display.device_path}/modalias")
        assert MODULES["rust"] in display.run(f"/usr/bin/modprobe --resolve-alias '{alias}'")
        assert '"HDMI 1080p"' in report.of_kernel(display)


def test_one_word_on_the_command_line_goes_back_to_the_c_driver(from_package):
    with boot(from_package, "rk3399", "module_blacklist=dw_hdmi_rockchip_rs") as display:
        assert display.bound_module() == MODULES["c"]
        assert "ff940000.hdmi: dwhdmi-rockchip" in display.run("sh /bring-up.sh")


def test_the_bring_up_script_gathers_the_driver_the_edid_the_report_and_the_clocks(from_clone):
    with boot(from_clone, "rk3568") as display:
        text = display.run("sh /bring-up.sh 2>/run/errors")
        assert display.run("cat /run/errors") == ""
    assert "fe0a0000.hdmi: dw_hdmi_rockchip_rs" in text
    assert bytes.fromhex(re.search(r"EDID:([\s0-9a-f]+)", text)[1]) == monitors.HDMI_1080P
    assert "sending 1920x1080" in text
    assert re.search(r"hpll .* 148500000 ", text)
    assert "Initialized rockchip" in text


def test_the_package_registers_with_dkms_under_the_projects_version(package):
    (version,) = re.findall(r'(?m)^version = "(.*)"', (TOP / "Cargo.toml").read_text())
    assert run("dpkg-deb", "--field", package, "Version").strip() == version
    assert "dkms" in run("dpkg-deb", "--field", package, "Depends")
    assert "dkms/common.postinst" in run("dpkg-deb", "--info", package, "postinst")
    assert "dkms remove" in run("dpkg-deb", "--info", package, "prerm")


@pytest.fixture
def kernel_with(tmp_path):
    """Gives a function that makes a KDIR with other symbols, good only for being checked."""

    def changed(**symbols):
        build, kdir = from_environment("KERNEL_BUILD"), tmp_path / "kdir"
        kdir.mkdir()
        names = ("include/config/auto.conf", "include/config/kernel.release", "Module.symvers")
        run("cp", "--parents", *names, ".config", "rust/libkernel.rmeta", kdir, cwd=build)
        config = kdir / names[0]
        text = re.sub(rf"(?m)^CONFIG_({'|'.join(symbols)})=.*\n", "", config.read_text())
        lines = (f"CONFIG_{name}={value}\n" for name, value in symbols.items() if value)
        config.write_text(text + "".join(lines))
        return kdir

    return changed


def test_dkms_passes_over_a_kernel_without_rust(package, tmp_path, kernel_with):
    output = dkms(unpacked(package, tmp_path), "build", False, kernel_with(RUST=None))
    assert "BUILD_EXCLUSIVE" in output


@pytest.mark.parametrize(
    ("symbols", "messages"),
    [
        (
            {"RUST": None, "DRM": None, "MFD_SYSCON": None},
            ["CONFIG_RUST=y", "CONFIG_DRM=[ym]", "CONFIG_MFD_SYSCON=y"],
        ),
        ({"RUSTC_VERSION_TEXT": "rustc 1.85.0"}, ["built by 'rustc 1.85.0'"]),
        ({"CLANG_VERSION": "90001"}, ["Install clang-9"]),
        ({"CC_IS_CLANG": None}, ["CROSS_COMPILE="]),
        ({"DRM_PROBE_RS": "y"}, ["has the project already"]),
        ({"DRM_ROCKCHIP": "y"}, ["warning: with CONFIG_DRM_ROCKCHIP=y"]),
        ({"DRM_ROCKCHIP": None}, ["the helper only"]),
        ({"ROCKCHIP_DW_HDMI": None}, ["warning: without CONFIG_ROCKCHIP_DW_HDMI"]),
        ({"RUST_FW_LOADER_ABSTRACTIONS": None}, ["drm.edid_firmware"]),
    ],
    ids=lambda it: "-".join(it) if isinstance(it, dict) else "",
)
def test_each_mismatch_with_the_kernel_is_named(kernel_with, symbols, messages):
    output = make("modules", succeeds=False, KDIR=kernel_with(**symbols), CROSS_COMPILE="no-such-")
    assert [message for message in messages if message not in output] == [], output
