# SPDX-License-Identifier: GPL-2.0
"""The kernel's own drivers, on the C helper and, compiled unmodified, on ours."""

import pytest

import symbols
from vm import DEFAULT_EDID, Guest, modetest
from vm.drminfo import comparable, connectors

# The kernel's module, and the driver's name in DRM.
DRIVERS = {"bochs": "bochs-drm", "virtio_gpu": "virtio_gpu", "vkms": "vkms"}


def observe(module, driver):
    """What drm_info shows at first, and with a monitor's EDID; and the state after a mode set."""
    arguments = ("-device", "virtio-gpu-pci") if driver == "virtio_gpu" else ()
    with Guest(board="virt", driver=None, qemu_arguments=arguments) as guest:
        guest.drm_driver = driver
        guest.run(f"modprobe {module}")
        modetest.probe(guest)
        seen = [connectors(guest)]
        if driver == "bochs-drm":
            guest.override_edid(DEFAULT_EDID.read_bytes())
            seen.append(connectors(guest))
        connector = modetest.probe(guest)
        modetest.start(guest, f"-s {connector.id}:1024x768")
        state = guest.run("cat /sys/kernel/debug/dri/0/state").output
        guest.check_log()
    return [[comparable(guest, connector) for connector in each] for each in seen], state


@pytest.mark.parametrize("module", DRIVERS)
def test_the_driver_shows_the_same_connectors_and_sets_a_mode(module):
    expected, _ = observe(module, DRIVERS[module])
    seen, state = observe(f"{module}_rs", DRIVERS[module])
    assert seen == expected
    assert any(connector["modes"] for connector in seen[0])
    assert "active=1" in state
    assert 'mode: "1024x768"' in state
    assert "allocated by = modetest" in state


def test_a_firmware_edid_for_all_connectors_leaves_the_modes_of_one_that_has_no_edid():
    files = {"/lib/firmware/all.bin": DEFAULT_EDID}
    with Guest(board="virt", driver=None, files=files) as guest:
        guest.drm_driver = "vkms"
        guest.run("modprobe vkms_rs")
        own = modetest.probe(guest).modes
        guest.run("echo all.bin >/sys/module/drm/parameters/edid_firmware")
        assert modetest.probe(guest).modes == own != ()


@pytest.mark.parametrize("module", DRIVERS)
def test_the_driver_needs_nothing_of_the_c_helper(module):
    imports = symbols.imports(symbols.find(f"{module}_rs"))
    assert "drm_rs_helper_probe_single_connector_modes" in imports
    assert not imports & set(symbols.stand_ins())


def test_each_export_of_the_c_helper_has_a_stand_in():
    exports = symbols.exports_of("drm_probe_helper.c")
    assert len(exports) > 15
    assert exports <= set(symbols.stand_ins())
