# SPDX-License-Identifier: GPL-2.0
"""The driver goes while others still use what it made. These are about our driver alone."""

import pytest

from board import monitors
from board.display import MODULES, NO_CONSOLE
from vm import Variation, modetest, wait_for

MODULE = MODULES["rust"]
HOARDER = "drm_probe_rs_hoarder"

# As Documentation/dw-hdmi.rst has it.
HAND_OVER = """
    cd {path}
    echo {driver} >driver_override
    echo {device} >driver/unbind
    echo {device} >/sys/bus/platform/drivers_probe"""

NO_CONNECTOR_NODE = Variation("/delete-node/ &hdmi_connector; /delete-node/ &hdmi_out_connector;")


@pytest.fixture(scope="module")
def shared(boot):
    with boot(driver="rust", edid=monitors.HDMI_720P, cpus=2) as display:
        yield display


def bridges(display):
    return display.run("cat /sys/kernel/debug/dri/display-subsystem/encoder-0/bridges").count(
        "bridge["
    )


def lingering_bridges(display):
    return display.run("cat /sys/kernel/debug/dri/bridges").count("lingering")


def test_the_module_is_reloaded_under_a_client_that_holds_a_mode(display):
    assert bridges(display) == 2
    modetest.start(display.guest, f"-F plain -s '{display.find_mode('1280x720', 60)}'")
    display.take_down(f"rmmod {MODULE}")
    # The old device's objects have their callbacks in the helper.
    assert display.guest.run("rmmod drm_probe_rs", check=False).status != 0
    display.run(f"modprobe {MODULE}")
    assert display.model.wait_for_picture().size == (1280, 720)
    lists_them = display.guest.kernel.has("drivers/gpu/drm/drm_bridge.c", "lingering")
    assert lingering_bridges(display) == int(lists_them)

    modetest.stop(display.guest)
    assert lingering_bridges(display) == 0
    display.take_down(f"rmmod {MODULE} drm_probe_rs && modprobe {MODULE}")
    display.model.wait_for_picture()
    assert bridges(display) == 2


def test_the_next_bridges_module_stays_until_the_device_is_released(display):
    output = display.take_down(f"""
        exec 4</dev/dri/card0
        rmmod {MODULE}
        rmmod display_connector 2>/dev/null || echo kept
        exec 4<&-""")
    assert output.split() == ["kept"]
    display.run(f"rmmod display_connector && modprobe -a display_connector {MODULE}")
    display.model.wait_for_picture()


def test_an_open_cec_adapter_outlives_the_binding_and_keeps_the_module(display):
    output = display.take_down(f"""
        cec-ctl --playback >/dev/null
        exec 4<>/dev/cec0
        rmmod {MODULE} 2>/dev/null || echo kept
        echo {display.device} >{display.device_path}/driver/unbind
        ls /dev/cec* 2>/dev/null || echo gone""")
    assert output.split() == ["kept", "gone"]
    display.take_down(f"rmmod {MODULE} && modprobe {MODULE}")
    display.model.wait_for_picture()


def test_rebinding_while_hpd_bounces_and_a_client_probes(display):
    prober = display.run("""
        while :; do echo detect | tee /sys/class/drm/card*-HDMI*/status; done >/dev/null 2>&1 &
        echo $!""")
    display.model.set("hpd-interval-us", 60_000)
    display.model.set("hpd-edges", 30)
    while display.model.get("hpd-edges"):
        assert display.bind(display.unbind())
    display.run(f"kill {prober}")
    wait_for(display.status, "connected".__eq__)
    assert display.probe().modes[0].name == "1280x720"
    display.model.wait_for_picture()


@pytest.mark.parametrize("first", ["rockchipdrm", HOARDER])
def test_a_component_may_keep_its_drm_device_and_probe_without_pause(boot, first):
    with boot(driver=None, cpus=2, cmdline=NO_CONSOLE, variations=("unwedge",)) as display:
        display.run(f"modprobe -a fixed pinctrl_single {HOARDER} rockchipdrm")
        wait_for(display.guest.dmesg, lambda log: log.count(f"{HOARDER}: probed") > 1)
        display.run(f"rmmod {first} && sleep 1")
        display.run(f"rmmod {HOARDER if first == 'rockchipdrm' else 'rockchipdrm'} drm_probe_rs")
        after = display.guest.dmesg().partition(f"{HOARDER}: unbound")[2]
        assert "0 connectors are left" in after
        assert "probed" not in after
        assert "kept pins: Some(false), new pins: false" in after
        assert ("never freed" in after) == (first == "rockchipdrm")


def test_an_override_takes_the_device_from_the_c_driver_and_hands_it_back(boot):
    # Never in the debug kernel, which catches the C driver using its freed connector at unbind.
    with boot(driver="c", edid=monitors.HDMI_720P) as display:
        if not display.guest.kernel.can_unbind_c_driver:
            pytest.skip("this kernel oopses when its C driver is unbound")
        display.run(f"modprobe {MODULE}")
        for driver, module in [(MODULE, MODULE), ("dwhdmi-rockchip", MODULES["c"])] * 2:
            display.take_down(
                HAND_OVER.format(path=display.device_path, device=display.device, driver=driver)
            )
            assert display.bound_module() == module
            assert display.model.wait_for_picture().size == (1280, 720)


def test_a_board_without_a_connector_node_has_one_bridge(boot):
    with boot(driver="rust", edid=monitors.HDMI_720P, variations=[NO_CONNECTOR_NODE]) as display:
        assert display.model.wait_for_picture().size == (1280, 720)
        assert bridges(display) == 1


def test_the_driver_itself_waits_for_each_provider(boot):
    # The driver core would otherwise hold the device back until most of them are there.
    variations = ("phy", "ddc-i2c-bus")
    with boot(
        driver=None, edid=monitors.HDMI_720P, cmdline="fw_devlink=off", variations=variations
    ) as display:
        display.guest.load_driver("rust", providers=False)
        for provider in ("fixed", "phy_rockchip_inno_hdmi", "i2c_rk3x"):
            # A device is off that list while another CPU tries it again.
            wait_for(
                lambda: display.run("cat /sys/kernel/debug/devices_deferred"),
                lambda deferred: display.device in deferred,
            )
            assert not display.exists()
            display.run(f"modprobe {provider}")
        assert display.model.wait_for_picture().size == (1280, 720)
        assert (display.bound_module(), display.complaints()) == (MODULE, [])
        assert display.regulator_users() == 2
