# SPDX-License-Identifier: GPL-2.0
"""The kernel's own KUnit suites, compiled unmodified against our functions."""

import os
import re
from pathlib import Path

import pytest

import symbols
from kunit.ktap import run_suites
from vm import Guest
from vm.guest import KERNEL_FAULT
from vm.kernel import DEBUG

PROBE = "drm_rs_helper_probe_single_connector_modes"

# For each of the kernel's test files, functions of ours that its module must call.
SUITES = {
    "cmdline_parser_test": {"drm_rs_mode_parse_command_line_for_connector"},
    "modes_test": {"drm_rs_analog_tv_mode"},
    "probe_helper_test": {"drm_rs_connector_helper_tv_get_modes"},
    "client_modeset_test": {PROBE, "drm_rs_mode_parse_command_line_for_connector"},
    "hdmi_state_helper_test": {PROBE, "drm_rs_edid_connector_update"},
}


def faults(log):
    lines = filter(KERNEL_FAULT.search, log.splitlines())
    return [re.sub(r"^\[[ \d.]+\]|CPU#.*|CPU: \d+ PID: \d+", "", line) for line in lines]


@pytest.fixture(scope="module")
def guest():
    with Guest(board="virt", driver=None) as guest:
        yield guest


@pytest.mark.parametrize("strict", ["N", "Y"], ids=["default", "strict"])
@pytest.mark.parametrize("suite", SUITES)
def test_every_case_passes(guest, suite, strict):
    if DEBUG and suite == "hdmi_state_helper_test":
        pytest.skip("on the C helper too, it trips lockdep and fails at an injected -EDEADLK")
    source = Path(os.environ["KERNEL_SOURCE"]) / f"drivers/gpu/drm/tests/drm_{suite}.c"
    declared = re.findall(r"KUNIT_CASE\w*\((\w+)", source.read_text())
    guest.run(f"modprobe drm_probe_rs; echo {strict} >/sys/module/drm_probe_rs/parameters/strict")
    run = run_suites(guest, f"{suite}_rs")
    assert sorted(name.partition(".")[2] for name in run.passed) == sorted(declared)
    assert all(run.passed.values()), run.log
    # Some cases make the core warn on the C helper too.
    if suite == "client_modeset_test":
        # It has no module on the C helper. In some kernels it sets its connector up without these.
        is_flawed = ".atomic_duplicate_state" not in source.read_text()
        assert all(is_flawed and "drm_connector_init_only" in it for it in faults(run.log))
    elif faults(run.log):
        assert faults(run.log) == faults(run_suites(guest, f"drm_{suite}").log)


@pytest.mark.parametrize("suite", SUITES)
def test_the_suite_calls_our_functions_and_none_of_their_c_twins(suite):
    imports = symbols.imports(symbols.find(f"{suite}_rs"))
    assert SUITES[suite] <= imports
    assert not imports & set(symbols.stand_ins())
