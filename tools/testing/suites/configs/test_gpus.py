# SPDX-License-Identifier: GPL-2.0
"""The drop-in under i915, amdgpu and nouveau. No emulator has their hardware, so it only links."""

import pytest

import symbols
from suites.builtin.kernels import addresses, build, config, left_in_c

# For each driver, an object that uses the helper, and a function in it.
CALLERS = {
    "i915/display/intel_hdmi.o": "intel_hdmi_init_connector",
    "amd/display/amdgpu_dm/amdgpu_dm_helpers.o": "dm_helpers_read_local_edid",
    "nouveau/nouveau_connector.o": "nouveau_connector_create",
}


def test_the_build_had_no_warning():
    assert {"CONFIG_WERROR=y", "CONFIG_OBJTOOL_WERROR=y", "CONFIG_CC_IS_GCC=y"} <= config("gpus")
    assert "warning" not in build("gpus").with_suffix(".log").read_text().lower()


@pytest.mark.parametrize("name", CALLERS)
def test_the_driver_is_linked_and_its_calls_lead_to_the_rust_functions(name):
    assert CALLERS[name] in addresses("gpus")
    assert symbols.imports(build("gpus") / "drivers/gpu/drm" / name) & set(symbols.stand_ins())
    assert left_in_c("gpus") == []
