# SPDX-License-Identifier: GPL-2.0
"""The board is as strict as the other tests count on. These always run on the kernel's C driver."""

import time
from contextlib import contextmanager

import pytest

from board import monitors
from board.display import CARD_MODULES, CODEC_MODULES, NO_CONSOLE
from board.pictures import Modeline, set_modes
from board.programs import program
from suites.tv.test_sound import playing
from vm import Bursts, DdcFault, PhyI2cStatus, wait_for
from vm.reports import Register


@pytest.fixture(scope="module")
def shared(boot):
    files = program("drm-set-modes")
    with boot(driver="c", edid=monitors.TV, cmdline=NO_CONSOLE, files=files) as display:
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
    good = hdmi_register(display, register)
    assert_lost_and_found(
        display,
        reason,
        lambda: display.poke_hdmi((register, good ^ bits)),
        lambda: display.poke_hdmi((register, good)),
    )


def hdmi_register(display, register):
    return display.model.registers().get(Register("hdmi", register), 0)


@contextmanager
def flipped(display, *changes):
    """Inverts some bits of each of these registers for the block."""
    registers = display.model.registers()
    good = {register: registers.get(Register("hdmi", register), 0) for register, _ in changes}
    display.poke_hdmi(*((register, good[register] ^ bits) for register, bits in changes))
    try:
        yield
    finally:
        display.poke_hdmi(*good.items())


def configure_monitor(display, value):
    display.poke_hdmi((0x7E00, 0x54), (0x7E01, 0x20), (0x7E02, value), (0x7E04, 16))


def tmds_configuration(display):
    return display.model.registers().get(Register("scdc", 0x20), 0)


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
            pytest.param("forced-video", 0x1200, 0x01, id="debugging colour"),
            pytest.param("forced-video", 0x10E8, 0x01, id="active space"),
            pytest.param("repetition", 0x0801, 0x01, id="repetition factor"),
            pytest.param("repetition", 0x0804, 0x04, id="repeater"),
            pytest.param("repetition", 0x10E0, 0x20, id="incoming repetition"),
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

    @pytest.mark.parametrize(
        ("changes", "reason", "blemish"),
        [
            ([(0x5009, 0x10)], None, "HDCP"),
            ([(0x5009, 0x10), (0x4001, 0x40)], "timing", None),
            ([(0x5000, 0x04), (0x5001, 0x02), (0x4001, 0x40)], "encrypted", None),
            ([(0x10E3, 0x04)], None, "without an AVI"),
            ([(0x10E3, 0x20)], None, "nobody has filled in"),
            ([(0x10BE, 0x02)], None, "too seldom"),
            ([(0x1074, 0x03)], None, "never has its turn"),
        ],
    )
    def test_what_a_boot_loader_may_leave_is_noticed(self, display, changes, reason, blemish):
        assert display.model.signal().blemish is None
        with flipped(display, *changes):
            signal = display.model.signal()
        assert signal.reason == reason
        assert blemish in signal.blemish if blemish else signal.blemish is None

    def test_avmute_lasts_until_a_packet_that_clears_it_is_sent(self, display):
        with flipped(display, (0x1018, 0x02)):
            wait_for(lambda: display.model.get("muted"))
        assert display.model.signal().reason == "muted"
        with flipped(display, (0x1018, 0x01)):
            assert display.model.signal().reason == "muted"
            with flipped(display, (0x10B7, 0x04)):
                wait_for(lambda: not display.model.get("muted"))
        assert display.model.signal().reason is None

    def test_u_boots_phy_settings_give_a_picture_with_a_blemish(self, display):
        # Its line driver for 148.5 MHz, which the model's tolerance stretches down to this rate.
        good = {it: display.model.registers()[Register("phy", it)] for it in (0x09, 0x0E)}
        for setting in ((0x09, 0x802B), (0x0E, 0x028D)):
            display.poke_phy(*setting)
        signal = display.model.signal()
        for setting in good.items():
            display.poke_phy(*setting)
        assert signal.reason is None
        assert "U-Boot" in signal.blemish

    @pytest.mark.parametrize(
        ("status", "bits"),
        [(PhyI2cStatus.ALSO_ERROR, 3), (PhyI2cStatus.NONE, 0), (PhyI2cStatus.NORMAL, 2)],
    )
    def test_a_write_reaches_the_phy_whatever_its_status(self, display, status, bits):
        display.model.set_phy_i2c_status(status)
        display.poke_hdmi((0x108, 3))
        display.poke_phy(0x30, 0x100 + status)
        assert hdmi_register(display, 0x108) == bits
        assert display.model.registers()[Register("phy", 0x30)] == 0x100 + status

    def test_a_gap_and_the_wait_after_a_change_of_ratio_are_timed(self, display):
        live = display.model.ratio_changed_live()
        with flipped(display, (0x3000, 0x08)):
            configure_monitor(display, 2)
            display.run("usleep 50000")
            configure_monitor(display, 0)
            display.run("usleep 20000")
            assert (display.model.dark_us(), display.model.ratio_to_signal_us()) == (0, 0)
        dark_us = wait_for(display.model.dark_us)
        assert 20_000 < display.model.ratio_to_signal_us() < dark_us - 50_000
        assert display.model.ratio_changed_live() == live
        for value in (2, 2, 0):
            configure_monitor(display, value)
        assert display.model.ratio_changed_live() == live + 2

    def test_a_slow_monitor_ignores_its_configuration_for_a_while(self, display):
        display.model.ignore_scdc_for(60_000)
        configure_monitor(display, 1)
        assert tmds_configuration(display) == 0
        display.model.ignore_scdc_for(10)
        time.sleep(0.02)
        configure_monitor(display, 1)
        assert tmds_configuration(display) == 1
        configure_monitor(display, 0)

    def test_a_tv_with_a_silent_ddc_wakes_for_image_view_on(self, display):
        def ddc_status():
            display.poke_hdmi((0x105, 3), (0x7E00, 0x50), (0x7E04, 1))
            return hdmi_register(display, 0x105)

        display.model.standby(silence_ddc=True)
        assert ddc_status() == TestDdcMaster.ERROR
        clocks = hdmi_register(display, 0x4001)
        message = ((0x7D10, 0x40), (0x7D11, 0x04), (0x7D07, 2))
        display.poke_hdmi((0x4001, clocks & ~0x20), *message, (0x7D00, 3))
        display.model.wait_for_picture()
        display.poke_hdmi((0x4001, clocks))
        assert ddc_status() == TestDdcMaster.DONE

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
    def configure(value):
        return lambda: configure_monitor(display, value)

    with display.showing("3840x2160", 60):
        flip_hdmi_bits(display, "scrambling", 0x10E1, 0x01)
        assert_lost_and_found(display, "scrambling", configure(2), configure(3))
        assert_lost_and_found(display, "clock-ratio", configure(1), configure(3))
        display.model.standby()
        assert display.model.signal().reason == "standby"
        display.model.wake()
        assert display.model.signal().reason == "scrambling"


def test_a_long_vertical_blanking_is_shown_only_if_the_silicon_is_taken_to_forgive_it(display):
    mode = Modeline(74_250, (1280, 1390, 1430, 1650), (500, 505, 510, 764))
    for forgiving in (1, 0):
        display.model.set("wide-vblank", forgiving)
        errors, pictures = set_modes(display, [mode])
        assert (errors, any(map(mode.is_shown_by, pictures))) == ([0], forgiving)


class TestSound:
    @pytest.fixture(scope="class", autouse=True)
    @classmethod
    def stream(cls, shared):
        shared.run(f"modprobe -a {CARD_MODULES} {CODEC_MODULES['c']}")
        wait_for(lambda: shared.run("ls /dev/snd"), lambda nodes: "pcmC0D0p" in nodes)
        with shared.showing("1280x720", 60), playing(shared):
            yield

    @pytest.mark.parametrize(
        ("reason", "register", "bits"),
        [
            ("no-channel-status", 0x3103, 0x04),
            ("no-channel-status", 0x3103, 0x02),
            ("forced-audio", 0x1200, 0x10),
            ("flat", 0x1063, 0x10),
            ("invalid-samples", 0x1065, 0x10),
            ("layout", 0x10E2, 0x01),
            ("no-clock-packets", 0x10E3, 0x01),
            ("no-infoframe", 0x10B7, 0x02),
        ],
    )
    def test_one_wrong_bit_in_the_controller_loses_the_sound(self, display, reason, register, bits):
        with flipped(display, (register, bits)):
            assert display.model.audio().reason == reason
        assert display.model.audio().reason is None

    def test_a_change_of_lanes_in_mid_stream_needs_both_resets_after_it(self, display):
        i2s_reset = (0x4002, 0xF7)
        # As the C driver starts a stream, which turns the lane off for the resets.
        display.poke_hdmi((0x3100, 0x80), i2s_reset, (0x3100, 0x21))
        for write in (i2s_reset, (0x3100, 0xA1), i2s_reset):
            assert display.model.audio().reason == "misaligned"
            display.poke_hdmi(write)
        assert display.model.audio().reason is None


class TestDdcMaster:
    DONE, ERROR = 2, 1

    @pytest.fixture(autouse=True)
    def four_blocks(self, display):
        display.model.swap(monitors.FOUR_BLOCKS, None)
        # From the reset values to Rockchip's: the clock's high and low times, and the hold time.
        with flipped(display, (0x7E0C, 0x6C ^ 0x71), (0x7E0E, 0x7F ^ 0x76), (0x7E13, 0x09 ^ 0x48)):
            yield
        display.model.swap(monitors.TV, None)

    def read_burst(self, display, start, reset=True):
        display.poke_hdmi(
            *([(0x7E09, 0)] if reset else []),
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

    @pytest.mark.parametrize("register", [0x7E0C, 0x7E0E, 0x7E13])
    def test_a_burst_is_wrong_without_rockchips_timing(self, display, register):
        with flipped(display, (register, 1)):
            status, data = self.read_burst(display, 8)
        assert status == self.DONE
        assert data != monitors.FOUR_BLOCKS[8:16]

    def test_a_burst_must_follow_a_reset_or_the_burst_before_it(self, display):
        self.read_burst(display, 8)
        assert self.read_burst(display, 16, reset=False)[1] == monitors.FOUR_BLOCKS[16:24]
        assert self.read_burst(display, 16, reset=False)[1] != monitors.FOUR_BLOCKS[16:24]

    def test_a_read_past_the_rom_fails(self, display):
        assert self.read_burst(display, 0x200)[0] == self.ERROR

    def test_the_monitor_does_not_follow_the_fast_mode(self, display):
        with flipped(display, (0x7E07, 0x08)):
            assert self.read_burst(display, 0)[0] == self.ERROR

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


def test_settings_follow_a_seed_and_a_reset_brings_the_trms_values(boot):
    with boot(driver=None) as display:
        fresh = display.model.registers()
        values = [hdmi_register(display, it) for it in (0x3103, 0x7E07, 0x10B7, 0x3100, 0x3006)]
        assert values == [0x04, 0x0B, 0x3F, 0x2F, 0]

        def scrambled(seed):
            display.model.lose_power()
            assert display.model.registers() == fresh
            display.model.scramble_registers(seed)
            return display.model.registers()

        first, other, again = map(scrambled, (1, 2, 1))
        assert first == again != other
        changed = {it.address for it in fresh | first if fresh.get(it) != first.get(it)}
        assert len(changed) > 300
        # The identity, and the triggers of both I2C masters and of the resets.
        assert changed.isdisjoint({*range(8), 0x3026, 0x4002, 0x7E04, 0x7E09})
