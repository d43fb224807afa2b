# SPDX-License-Identifier: GPL-2.0
"""Breaks each rule of power, pins and the IOMMU behind the back of the kernel's C driver."""

import re
from contextlib import contextmanager

import pytest

from board import monitors
from board.display import NO_CONSOLE, Display
from board.real import EXAMPLES, MMU_BASES, active_mmu, draw_on_the_console
from suites.board.test_model import assert_lost_and_found, masked
from suites.tv.test_cec import become_a_player
from vm import Guest, Variation, modetest, wait_for
from vm.reports import Register

POWER_DOWN = {"rk3399": 0xFF310014, "rk3568": 0xFDD900A0}
IDLE_REQUEST = {"rk3399": 0xFF310060, "rk3568": 0xFDD90050}
VOP_H_TOTAL = {"rk3399": (0xFF900188, 0xFF8F0188), "rk3568": (0xFE040C48,)}
# An empty page directory. The kernel would use the page for something else if it were not reserved.
ZEROS = 0x100000
KEEP_ZEROS = Variation(
    f"&{{/reserved-memory}} {{ zeros@{ZEROS:x} {{ reg = <0 {ZEROS:#x} 0 0x1000>; }}; }};"
)
RK3399_I2S_FORMAT = 0xFF8A0000
HDMI_WIDTH = Register("hdmi", 0x1002)
PHY_DIVIDERS = Register("phy", 0x06)


@contextmanager
def lit(board, driver="c", **arguments):
    """A guest of its own for a test that leaves it broken."""
    with Guest(board=board, driver=driver, edid=monitors.HDMI_720P, **arguments) as guest:
        guest.model.wait_for_picture()
        yield Display(guest)


@pytest.fixture(scope="module")
def shared(boot, soc):
    with boot(board=EXAMPLES[soc], driver="c", edid=monitors.HDMI_720P) as display:
        display.model.wait_for_picture()
        yield display


@contextmanager
def counting(display, accesses):
    before = display.model.unclocked_accesses()
    yield
    assert display.model.unclocked_accesses() == before + accesses


# Power domains


def set_pmu_bits(display, registers, bits, level):
    address, mask = registers[display.soc], sum(1 << bit for bit in bits)
    if display.soc == "rk3568":
        display.poke((address, masked(mask, mask * level)))
    else:
        display.poke((address, display.peek(address) & ~mask | mask * level))


def switch_domain(display, power_bit, idle_bits, on):
    steps = [(IDLE_REQUEST, idle_bits), (POWER_DOWN, [power_bit])]
    for registers, bits in reversed(steps) if on else steps:
        set_pmu_bits(display, registers, bits, not on)


@contextmanager
def still(board):
    """A picture for which the kernel touches no register, as it has no use for vblank."""
    with lit(board, cmdline="drm.vblankoffdelay=1 vt.global_cursor_default=0") as display:
        display.run("echo 0 >/sys/class/vtconsole/vtcon1/bind")

        def interrupts():
            return display.run("grep vop /proc/interrupts; usleep 200000")

        wait_for(lambda: interrupts() == interrupts())
        yield display


@pytest.mark.parametrize(
    ("board", "name", "power_bit", "idle_bits", "holds"),
    [
        ("rk3399-rockpro64", "hdcp", 24, [11], {"hdmi"}),
        ("rk3399-rockpro64", "vo", 20, [7, 8], {"vop"}),
        ("rk3399-rockpro64", "vio", 14, [17], {"hdmi", "vop"}),
        ("rk3568-rock-3a", "vo", 7, [4], {"hdmi", "vop"}),
    ],
)
def test_a_domain_that_goes_off_takes_the_picture_and_its_registers(
    board, name, power_bit, idle_bits, holds
):
    with still(board) as display:
        registers = [
            ("hdmi", display.hdmi_address(HDMI_WIDTH.address)),
            ("vop", VOP_H_TOTAL[display.soc][display.model.signal().port]),
            ("vop", active_mmu(display)),
        ]
        assert all(display.peek(address) for _, address in registers)

        with counting(display, 0):
            switch_domain(display, power_bit, idle_bits, on=False)
        signal = display.model.signal()
        assert (signal.reason, f" {name} " in signal.detail) == ("domain-off", True)
        for unit, address in registers:
            with counting(display, 2 * (unit in holds)):
                display.poke((address, display.peek(address) if unit not in holds else 0x1001))
                display.peek(address)

        switch_domain(display, power_bit, idle_bits, on=True)
        with counting(display, 0):
            assert {unit for unit, address in registers if not display.peek(address)} == holds
            assert not any(display.peek(address) for unit, address in registers if unit in holds)
        assert (PHY_DIVIDERS in display.model.registers()) == ("hdmi" not in holds)
        assert display.model.signal().reason not in (None, "domain-off")


def test_an_idle_port_stops_the_picture_and_keeps_the_registers(soc):
    with still(EXAMPLES[soc]) as display:
        port = display.model.signal().port
        bits = [7 + port if soc == "rk3399" else 4]

        def idle():
            set_pmu_bits(display, IDLE_REQUEST, bits, True)
            with counting(display, 1):
                assert display.peek(VOP_H_TOTAL[soc][port]) == 0

        assert_lost_and_found(
            display, "bus-idle", idle, lambda: set_pmu_bits(display, IDLE_REQUEST, bits, False)
        )


@pytest.mark.parametrize(
    ("board", "power_bit", "units"), [("rk3399-rockpro64", 24, 1), ("rk3568-rock-3a", 7, 2)]
)
def test_a_domain_must_be_idle_before_it_goes_off(board, power_bit, units):
    with still(board) as display, counting(display, units):
        set_pmu_bits(display, POWER_DOWN, [power_bit], True)


def test_the_i2s_controller_of_rk3399_has_a_domain_too():
    with lit("rk3399-rockpro64") as display:
        with counting(display, 1):
            display.peek(RK3399_I2S_FORMAT)
        switch_domain(display, 31, [29], on=True)
        display.poke((RK3399_I2S_FORMAT, 0x17))
        assert display.peek(RK3399_I2S_FORMAT) == 0x17
        switch_domain(display, 31, [29], on=False)
        switch_domain(display, 31, [29], on=True)
        assert display.peek(RK3399_I2S_FORMAT) == 0x0F


def test_either_vop_reads_through_its_own_mmu_while_the_other_is_idle():
    with Guest("rk3399-rockpro64", "c", monitors.HDMI_720P, NO_CONSOLE) as guest:
        display, ports = Display(guest), set()
        wait_for(display.exists)
        for crtc in re.findall(r"(?m)^(\d+)\t\d+\t\(", display.run("modetest -M rockchip -p")):
            modetest.start(guest, f"-F plain -s '{display.probe().id}@{crtc}:#0'")
            port = display.model.wait_for_picture().port
            assert max(guest.screenshot().pixel(640, 360)) == pytest.approx(0x77, abs=1)
            wait_for(lambda: display.peek(IDLE_REQUEST["rk3399"]) >> 7 & 3, (2 >> port).__eq__)
            modetest.stop(guest)
            ports.add(port)
        assert ports == {0, 1}


# Supplies


@pytest.mark.parametrize(
    ("board", "chip", "register", "off", "on", "detail"),
    [
        ("rk3399-rockpro64", 0x1B, 0x24, 0xFE, 0xFF, "avdd-1v8 is off at LDO_REG1"),
        ("rk3399-rock-pi-4b", 0x1B, 0x24, 0xBF, 0xFF, "avdd-0v9 is off at LDO_REG7"),
        # Behind two fixed regulators.
        ("rk3399-nanopi-m4", 0x1B, 0x23, 0x67, 0x6F, "avdd-0v9 is off at DCDC_REG4"),
        # One output of the PMIC feeds the input of another.
        ("rk3399-rock-4c-plus", 0x20, 0xB4, 0x20, 0x22, "avdd-0v9 is off at DCDC_REG5"),
        ("rk3568-rock-3a", 0x20, 0xB4, 0x10, 0x11, "avdd-1v8 is off at LDO_REG9"),
        ("rk3566-quartz64-a", 0x20, 0xB2, 0x20, 0x22, "avdd-0v9 is off at LDO_REG2"),
    ],
)
def test_the_phy_needs_its_supplies_and_forgets_without_them(
    board, chip, register, off, on, detail
):
    with lit(board) as display:
        display.run(f"i2cset -f -y 0 {chip:#x} {register:#x} {off:#x}")
        signal = display.model.signal()
        assert (signal.reason, signal.detail) == ("supply-off", detail)
        display.run(f"i2cset -f -y 0 {chip:#x} {register:#x} {on:#x}")
        assert display.model.signal().reason == "phy-unlocked"
        display.run("cd /sys/class/graphics/fb0; echo 4 >blank; echo 0 >blank")
        display.model.wait_for_picture()


@pytest.mark.parametrize(
    ("board", "chip", "register", "step", "detail"),
    [
        ("rk3399-rockpro64", 0x1B, 0x3B, 2, "avdd-1v8 gets 2000 mV from LDO_REG1"),
        ("rk3568-rock-3a", 0x20, 0xCC, 8, "avdd-0v9 gets 800 mV from LDO_REG1"),
    ],
)
def test_a_supply_needs_its_voltage(board, chip, register, step, detail):
    with lit(board) as display:
        display.run(f"i2cset -f -y 0 {chip:#x} {register:#x} {step:#x}")
        signal = display.model.signal()
        assert (signal.reason, signal.detail) == ("supply-voltage", detail)


@pytest.mark.parametrize("driver", ["c", "rust"])
def test_a_supply_that_no_driver_asks_for_stays_off(driver):
    unnamed = Variation("&hdmi { /delete-property/ avdd-0v9-supply; };")
    with Guest("rk3568-rock-3a", driver, monitors.HDMI_720P, variations=[unnamed]) as guest:
        display = Display(guest)
        wait_for(display.exists)
        assert display.probe().status == "connected"
        assert guest.model.signal().detail == "avdd-0v9 is off at LDO_REG1"


def test_a_gpio_switches_the_5_v_of_the_connector():
    # Pin C5 of bank 4: its level, its direction and its function.
    changes = [(0xFE770004, 1 << 5, 0), (0xFE77000C, 1 << 5, 0), (0xFDC60074, 0xF0, 0x10)]
    with lit("rk3568-wolfvision-pf5") as display:
        for address, mask, wrong in changes:
            right = display.peek(address) & mask
            display.poke((address, masked(mask, wrong)))
            assert display.model.signal().detail == "hdmi-pwr is off at high:149"
            assert display.probe().status == "disconnected"
            display.poke((address, masked(mask, right)))
            assert display.probe().status == "connected"
            display.model.wait_for_picture()


# Pins


@contextmanager
def changed(display, address, mask, value):
    right = display.peek(address) & mask
    assert right != value
    display.poke((address, masked(mask, value)))
    try:
        yield
    finally:
        display.poke((address, masked(mask, right)))


@pytest.mark.parametrize(
    ("board", "changes"),
    [
        # The data and the clock as GPIOs, and both as the HDMI controller's.
        ("rk3399-rockpro64", [(0xFF77E028, 0x3, 0), (0xFF77E028, 0xC, 0), (0xFF77E028, 0xF, 0xF)]),
        ("rk3399-evb-ind", [(0xFF77E028, 0xF, 0x5)]),
        ("rk3399-nanopi-m4", [(0xFF77E000, 0xC000, 0), (0xFF77E004, 0x3, 0)]),
        ("rk3568-rock-3a", [(0xFDC60074, 0xF000, 0), (0xFDC60078, 0xF, 2)]),
        # The controller's other pair of pins is chosen.
        ("rk3566-anbernic-rg353p", [(0xFDC60304, 0x10, 0)]),
    ],
)
def test_ddc_needs_its_pins(board, changes):
    with lit(board) as display:
        for change in changes:
            with changed(display, *change):
                display.probe()
                assert display.edid() == b""
            display.probe()
            assert display.edid() == monitors.HDMI_720P


def test_cec_needs_its_pin(display, soc):
    changes = {
        "rk3399": [(0xFF77E028, 0xC000, 0)],
        # The pin's function, and the choice between the controller's two pins.
        "rk3568": [(0xFDC20014, 0xF000, 0), (0xFDC60300, 0x400, 0)],
    }
    poll = "cec-ctl --to 0 --poll"
    become_a_player(display)
    for change in changes[soc]:
        with changed(display, *change):
            assert "Not Acknowledged" in display.guest.run(poll, check=False).output
            display.model.take_cec()
            # Give Physical Address, which the kernel would answer by itself.
            display.model.send_cec(bytes([0x04, 0x83]))
            display.run("sleep 0.5")
        display.run("sleep 0.5")
        assert display.model.take_cec() == []
        assert "Not Acknowledged" not in display.run(poll)


def test_the_pmic_needs_its_pins(display, soc):
    change = {"rk3399": (0xFF320018, 0x3, 0), "rk3568": (0xFDC20008, 0xF0, 0)}[soc]
    read = f"i2cget -f -y 0 {0x1B if soc == 'rk3399' else 0x20:#x} 0"
    with changed(display, *change):
        assert display.guest.run(read, check=False).status != 0
    display.run(read)


# The IOMMU


def first_page_entry(display):
    """Returns where the entry for address 0 is, at which the console's frame buffer starts."""
    directory = display.peek(active_mmu(display))
    return display.peek(directory) & ~0xFFF


def test_the_picture_follows_the_page_table(display):
    draw_on_the_console(display)
    entry = first_page_entry(display)
    first, second = display.peek(entry), display.peek(entry + 4)
    display.poke((entry, second), (entry + 4, first))
    try:
        picture = display.guest.screenshot()
    finally:
        display.poke((entry, first), (entry + 4, second))
    # A page holds 1024 pixels.
    assert picture.pixel(0, 0) == (0, 0, 0)
    assert picture.pixel(1024, 0)[0] > 160


@pytest.mark.parametrize("bit", [1, 2], ids=["valid", "readable"])
def test_a_page_that_may_not_be_read_is_a_fault(soc, bit):
    with lit(EXAMPLES[soc]) as display:
        entry = first_page_entry(display) + 4 * 0x123
        good = display.peek(entry)

        def spoil():
            display.poke((entry, good & ~bit))
            wait_for(display.guest.console, lambda log: re.search("Page fault at 0x0+123000", log))
            assert "0x00123000" in display.model.signal().detail

        assert_lost_and_found(display, "iommu-fault", spoil, lambda: display.poke((entry, good)))
        assert display.model.iommu_faults() > 0


def test_both_mmus_of_vop2_must_map_the_picture():
    with lit("rk3568-rock-3a", variations=[KEEP_ZEROS]) as display:
        assert display.peek(ZEROS) == 0
        for mmu in MMU_BASES["rk3568"]:
            directory = display.peek(mmu)
            assert_lost_and_found(
                display,
                "iommu-fault",
                lambda mmu=mmu: display.poke((mmu, ZEROS)),
                lambda mmu=mmu, directory=directory: display.poke((mmu, directory)),
            )
