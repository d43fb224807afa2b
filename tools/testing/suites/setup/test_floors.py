# SPDX-License-Identifier: GPL-2.0
"""The check of `make lint` sees each way in which an import can point up."""

import shutil

import pytest

import floors
from commands import TOP


@pytest.mark.parametrize(
    ("file", "line", "reason"),
    [
        ("kms/device.rs", "use crate::{bindings, helper::{params}};", "helper is above kms"),
        ("platform/clk.rs", "fn f(_: &crate::kms::Device) {}", "kms is above platform"),
        ("helper/records/mod.rs", "use super::hotplug::Poller;", "hotplug is above records"),
        ("helper/records/account.rs", "use crate::helper::Probing;", "probing is above records"),
        ("helper/probing.rs", "use crate::kms::Bridge;", "output is above helper"),
        ("kms/device.rs", "use crate::Probing;", "Probing is none of"),
        ("platform/clk.rs", "use crate::log;", "kms is above platform"),
    ],
)
def test_an_upward_import_is_named(tmp_path, file, line, reason):
    root = shutil.copytree(TOP / "rust", tmp_path / "rust")
    with (root / file).open("a") as source:
        source.write(f"{line}\n")
    (fault,) = floors.faults(root)
    assert fault.startswith(f"rust/{file}: ")
    assert reason in fault


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("rust/kms/device.rs", "#[cfg(all(CONFIG_OF,\n    not(has_force_ctx)))]"),
        ("drivers/gpu/drm/driver.rs", "const OLD: bool = cfg!(has_own_cstr);"),
        ("rust/bindings/shims.c", "#if LINUX_VERSION_CODE < 0x70000"),
        ("include/drm/drm_probe_rs.h", "#ifndef has_atomic_commit"),
    ],
)
def test_a_test_of_the_kernel_is_allowed_in_compat_alone(tmp_path, file, line):
    for name in (file, "rust/compat/new.rs"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{line}\n")
    (fault,) = floors.kernel_tests(tmp_path)
    assert fault.startswith(f"{file}: ")


def test_no_file_of_the_parsers_imports_itself_by_way_of_others():
    assert list(floors.cycles(TOP / "src")) == []


@pytest.mark.parametrize(
    ("file", "line", "other"),
    [
        ("edid/descriptor.rs", "use super::{cta::Cta};", "edid/cta.rs"),
        ("mode/name.rs", "use crate::mode::Mode;", "mode/mod.rs"),
    ],
)
def test_a_circle_of_imports_is_named(tmp_path, file, line, other):
    root = shutil.copytree(TOP / "src", tmp_path / "src")
    with (root / file).open("a") as source:
        source.write(f"{line}\n")
    (fault,) = floors.cycles(root)
    assert f"src/{file} imports src/{other}" in fault
