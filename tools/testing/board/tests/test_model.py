# SPDX-License-Identifier: GPL-2.0
"""The board is as strict as the other tests count on. These always run on the kernel's C driver."""

import pytest

from board import monitors
from board.display import NO_CONSOLE
from vm import Bursts, DdcFault
from vm.reports import Register


@pytest.fixture(scope="module")
def shared(boot):
    with boot(driver="c", edid=monitors.TV, cmdline=NO_CONSOLE) as display:
        yield display


def masked(mask, value):
    return mask << 16 | value


def assert_lost_and_found(display, reason, spoil, mend):
    assert display.model.signal().reason is None
    spoil()
    try:
        assert display.model.signal().reason == reason
    finally:
        mend()
    assert display.model.signal().reason is None


def flip_hdmi_bits(display, reason, register, bits):
    good = display.model.registers().get(Register("hdmi", register), 0)
    assert_lost_and_found(
        display,
        reason,
        lambda: display.poke_hdmi((register, good ^ bits)),
        lambda: display.poke_hdmi((register, good)),
    )


class TestAt720p:
    @pytest.fixture(scope="class", autouse=True)
    @classmethod
    def mode(cls, shared):
        with shared.showing("1280x720", 60):
            yield

    @pytest.mark.parametrize(
        ("reason", "register", "bits"),
        [
            pytest.param("timing", 0x1001, 0x01, id="width"),
            pytest.param("timing", 0x1008, 0x01, id="front porch"),
            pytest.param("timing", 0x100D, 0x01, id="vsync length"),
            pytest.param("timing", 0x1000, 0x20, id="hsync polarity"),
            pytest.param("timing", 0x1000, 0x10, id="data enable polarity"),
            pytest.param("interlace", 0x1000, 0x01, id="interlace"),
            pytest.param("controller-clock", 0x4001, 0x02, id="TMDS clock"),
            pytest.param("controller-clock", 0x4001, 0x10, id="converter clock"),
            pytest.param("pixel-format", 0x0200, 0x08, id="sampler"),
            pytest.param("pixel-format", 0x0804, 0x40, id="packetiser"),
            pytest.param("framing", 0x1015, 0x01, id="preamble"),
            pytest.param("phy-off", 0x3000, 0x08, id="PHY power"),
            pytest.param("phy-settings", 0x3000, 0x02, id="PHY input"),
            pytest.param("scrambling", 0x10E1, 0x01, id="scrambler"),
            pytest.param("colour", 0x1019, 0x02, id="announced format"),
        ],
    )
    def test_one_wrong_bit_in_the_controller_loses_the_picture(
        self, display, reason, register, bits
    ):
        flip_hdmi_bits(display, reason, register, bits)

    @pytest.mark.parametrize(("register", "value"), [(0x06, 0x0040), (0x0E, 0x019D)])
    def test_phy_settings_for_another_rate_lose_the_picture(self, display, register, value):
        good = display.model.registers()[Register("phy", register)]
        assert_lost_and_found(
            display,
            "phy-settings",
            lambda: display.poke_phy(register, value),
            lambda: display.poke_phy(register, good),
        )

    def test_a_phy_that_does_not_lock_gives_no_picture(self, display):
        never_locks = display.model.set_phy_never_locks
        assert_lost_and_found(
            display, "phy-unlocked", lambda: never_locks(True), lambda: never_locks(False)
        )

    def test_a_wrong_divider_loses_the_picture(self, display):
        address = {"rk3399": 0xFF7601C4, "rk3568": 0xFDD2019C}[display.soc]
        good = display.peek(address)
        assert_lost_and_found(
            display,
            "pixel-clock",
            lambda: display.poke((address, masked(0xFF, (good & 0xFF) + 1))),
            lambda: display.poke((address, masked(0xFF, good & 0xFF))),
        )

    def test_another_source_loses_the_picture(self, display):
        if display.soc == "rk3399":
            # The GRF's clock has to be on for the write.
            on, off = (0xFF760374, masked(1 << 12, 0)), (0xFF760374, masked(1 << 12, 1 << 12))
            wrong, right = ([on, (0xFF776250, masked(0x40, vop)), off] for vop in (0x40, 0))
        else:
            wrong, right = [(0xFE040028, 0x402)], [(0xFE040028, 0x002)]
        assert_lost_and_found(
            display, "no-source", lambda: display.poke(*wrong), lambda: display.poke(*right)
        )

    @pytest.mark.parametrize(
        ("vco_mhz", "fractional", "locks"),
        [
            (792, False, False),
            (804, False, True),
            (3192, False, True),
            (3204, False, False),
            (1992, True, True),
            (2004, True, False),
        ],
    )
    def test_the_display_pll_locks_within_its_limits_only(
        self, display, vco_mhz, fractional, locks
    ):
        # Where the feedback divider and the integer bit are. At 74.25 MHz the input is 12 MHz.
        fbdiv, mode, bit = {
            "rk3399": (0xFF7600C0, 0xFF7600CC, 1 << 3),
            "rk3568": (0xFDD00040, 0xFDD00044, 1 << 12),
        }[display.soc]
        good = display.peek(fbdiv) & 0xFFF
        display.poke(
            (fbdiv, masked(0xFFF, vco_mhz // 12)), (mode, masked(bit, bit * (not fractional)))
        )
        clocks = display.model.clocks()
        display.poke((fbdiv, masked(0xFFF, good)), (mode, masked(bit, bit)))
        assert (clocks.vco_hz, clocks.locked) == (vco_mhz * 1_000_000, locks)

    def test_a_dvi_monitor_shows_nothing_in_hdmi_mode(self, display):
        swap = display.model.swap
        assert_lost_and_found(
            display,
            "hdmi-to-dvi",
            lambda: swap(monitors.DVI, None),
            lambda: swap(monitors.TV, None),
        )


def test_4k60_needs_scrambling_and_the_clock_ratio_at_both_ends(display):
    def configure_monitor(value):
        return lambda: display.poke_hdmi(
            (0x7E00, 0x54), (0x7E01, 0x20), (0x7E02, value), (0x7E04, 16)
        )

    with display.showing("3840x2160", 60):
        flip_hdmi_bits(display, "scrambling", 0x10E1, 0x01)
        assert_lost_and_found(display, "scrambling", configure_monitor(2), configure_monitor(3))
        assert_lost_and_found(display, "clock-ratio", configure_monitor(1), configure_monitor(3))
        display.model.standby()
        assert display.model.signal().reason == "standby"
        display.model.wake()
        assert display.model.signal().reason == "scrambling"


class TestDdcMaster:
    DONE, ERROR = 2, 1

    @pytest.fixture(autouse=True)
    def four_blocks(self, display):
        display.model.swap(monitors.FOUR_BLOCKS, None)
        yield
        display.model.swap(monitors.TV, None)

    def read_burst(self, display, start):
        display.poke_hdmi(
            *((0x105, 3), (0x7E00, 0x50), (0x7E08, 0x30), (0x7E0A, start >> 8)),
            *((0x7E01, start & 0xFF), (0x7E04, 8 if start >> 8 else 4)),
        )
        registers = display.model.registers()
        data = bytes(registers.get(Register("hdmi", 0x7E20 + i), 0) for i in range(8))
        return registers.get(Register("hdmi", 0x105), 0), data

    @pytest.mark.parametrize("start", [0x08, 0x184])
    def test_reads_eight_bytes_in_one_transfer(self, display, start):
        display.model.take_ddc_transfers()
        assert self.read_burst(display, start) == (
            self.DONE,
            monitors.FOUR_BLOCKS[start : start + 8],
        )
        assert display.model.take_ddc_transfers() == 1

    def test_a_read_past_the_rom_fails(self, display):
        assert self.read_burst(display, 0x200)[0] == self.ERROR

    def test_a_monitor_can_mishandle_bursts(self, display):
        display.model.set_bursts(Bursts.REPEAT)
        assert self.read_burst(display, 1) == (self.DONE, b"\xff" * 8)
        display.model.set_bursts(Bursts.NAK)
        assert self.read_burst(display, 1)[0] == self.ERROR

    @pytest.mark.parametrize(
        ("fault", "status"), [(DdcFault.NAK, ERROR), (DdcFault.TIMEOUT, 0), (DdcFault.GARBLE, DONE)]
    )
    def test_a_fault_hits_the_chosen_transfer_only(self, display, fault, status):
        sound = (self.DONE, monitors.FOUR_BLOCKS[:8])
        display.model.fail_ddc(fault, count=1, after=1)
        first, second, third = (self.read_burst(display, 0) for _ in range(3))
        assert first == third == sound != second
        assert second[0] == status
