# SPDX-License-Identifier: GPL-2.0
"""What a probe costs on the DDC bus, and the bus as userspace sees it."""

import time

import pytest

from board import monitors
from board.display import CONNECTOR, NO_CONSOLE
from vm import Bursts, DdcFault

READS_SINGLE_BYTES = pytest.mark.c_fails("it reads the whole EDID in single bytes each time")


@pytest.fixture(scope="module")
def shared(boot):
    with boot(edid=monitors.TV, cmdline=NO_CONSOLE) as display:
        yield display


def transfers_of_a_probe(display):
    display.model.take_ddc_transfers()
    display.run(f"for file in {CONNECTOR}/status; do echo detect >$file; done")
    return display.model.take_ddc_transfers()


@READS_SINGLE_BYTES
def test_an_edid_takes_at_most_36_transfers_and_then_at_most_6(display):
    assert len(monitors.TV) == 256
    assert 32 <= transfers_of_a_probe(display) <= 36
    assert 0 < transfers_of_a_probe(display) <= 6
    assert display.edid() == monitors.TV


@READS_SINGLE_BYTES
def test_a_later_probe_puts_19_bytes_on_the_wire(display):
    display.connect(monitors.TV)
    display.model.take_ddc_bytes()
    transfers_of_a_probe(display)
    # The identity and two checksums, each after two addresses and an offset.
    assert display.model.take_ddc_bytes() == (3 + 8) + 2 * (3 + 1)


@READS_SINGLE_BYTES
def test_a_twin_behind_a_kvm_switch_is_told_apart_by_its_extension(display):
    twin = monitors.television(address=0x2000)
    assert twin[:128] == monitors.TV[:128]
    display.connect(monitors.TV)
    display.model.swap(twin, pulse_ms=None)
    transfers = transfers_of_a_probe(display)
    assert display.edid() == twin
    assert transfers <= 36


@READS_SINGLE_BYTES
def test_a_monitor_that_needs_single_bytes_is_checked_in_6_transfers_too(display):
    display.model.set_bursts(Bursts.REPEAT)
    display.connect(monitors.TV)
    assert 0 < transfers_of_a_probe(display) <= 6
    assert display.edid() == monitors.TV


def test_userspace_reads_the_rom_but_cannot_speak_ddc_ci(display):
    display.connect(monitors.TV)
    bus = display.run(f"basename $(readlink {CONNECTOR}/ddc)").removeprefix("i2c-")
    read = display.run(f"i2ctransfer -y {bus} w1@0x50 120 r16")
    assert bytes(int(byte, 16) for byte in read.split()) == monitors.TV[120:136]
    refusal = display.guest.run(f"i2ctransfer -y {bus} w2@0x37 0x51 0x81", check=False)
    assert "not supported" in refusal.output


@pytest.mark.c_fails("it says nothing")
def test_a_dead_bus_is_reported_once(display):
    display.guest.dmesg(clear=True)
    display.model.fail_ddc(DdcFault.NAK)
    display.connect(monitors.TV)
    # Past the retries in the background.
    time.sleep(2)
    display.probe()
    assert sum("EDID" in line for line in display.guest.dmesg().splitlines()) == 1
