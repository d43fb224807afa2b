# SPDX-License-Identifier: GPL-2.0
"""Our modules in an x86-64 kernel with CFI and MODVERSIONS."""

import objects
import symbols
from commands import copy_of_project, make
from kunit import ktap
from parity import compare, monitors_to_test
from suites.builtin.kernels import build, config
from suites.configs import pc
from vm import DEFAULT_EDID
from vm.paths import from_environment


def test_the_kernel_has_both():
    assert {"CONFIG_X86_64=y", "CONFIG_CFI=y", "CONFIG_MODVERSIONS=y"} <= config("x86")


def test_each_monitor_is_probed_as_by_the_c():
    monitors = monitors_to_test()
    outcome = compare(monitors, pc.with_modules)
    assert outcome.passed == len(monitors), str(outcome)


def test_our_kunit_suites_pass():
    files = {f"/lib/firmware/{DEFAULT_EDID.name}": DEFAULT_EDID}
    cmdline = f"drm.edid_firmware=DVI-A-1:{DEFAULT_EDID.name} {ktap.VIDEO_OPTION}"
    with pc.with_modules(files=files, cmdline=cmdline) as guest:
        result = ktap.run_suites(guest, "drm_probe_rs_test")
        guest.check_log()
    assert result.passed == dict.fromkeys(ktap.declared_cases(), True), result.log


def test_a_module_for_another_layout_of_a_type_is_refused(tmp_path):
    """No symbol's name depends on the layout, so only its checksum can tell."""
    copy = copy_of_project(tmp_path)
    source = copy / "src/mode/mod.rs"
    source.write_text(
        source.read_text().replace("pub struct Mode {", "#[repr(align(16))] pub struct Mode {")
    )
    make("modules", cwd=copy, KDIR=build("x86"))

    files = {"/other.ko": copy / "build/drm_probe_rs.ko"}
    with pc.with_modules(files=files) as guest:
        guest.run("insmod /other.ko")
        assert guest.run("modprobe drm_probe_rs_example", check=False).status
        assert "drm_probe_rs_example: disagrees about version of symbol _R" in guest.dmesg()


def test_functions_of_different_types_have_different_checksums():
    rows = (from_environment("X86_MODULE_DIR") / "Module.symvers").read_text().splitlines()
    checksum = {name: crc for crc, name, *_ in map(str.split, rows)}
    names = ("drm_rs_cvt_mode", "drm_rs_gtf_mode", "drm_rs_edid_read", "drm_shim_log")
    assert len({checksum[name] for name in names}) == len(names)
    assert "0x00000000" not in checksum.values()


def test_a_driver_can_put_each_stand_in_where_it_put_the_c_function():
    theirs = objects.cfi_types(build("x86") / "vmlinux", symbols.stand_ins().keys())
    helper = from_environment("X86_MODULE_DIR") / "drm_probe_rs.ko"
    ours = objects.cfi_types(helper, symbols.stand_ins().values())
    differing = [c for c, rust in symbols.stand_ins().items() if theirs[c] != ours[rust]]
    # It takes a function pointer that may be null, which Rust encodes as another type.
    assert differing == ["drm_edid_read_custom"]
