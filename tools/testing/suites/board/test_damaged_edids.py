# SPDX-License-Identifier: GPL-2.0
"""Each kind of damaged EDID is recovered with one warning; with strict=1 the result is the C's."""

import struct
from dataclasses import dataclass

import pytest

from board import monitors, report
from board.display import NO_CONSOLE
from board.monitors import P720, P1080, XGA, cta, edid, hdmi, video

pytestmark = pytest.mark.usefixtures("needs_our_driver")

FIRMWARE = "/sys/module/drm/parameters/edid_firmware"


def changed(rom, at, value):
    """With one byte changed, and its block's checksum put right."""
    data = bytearray(rom)
    data[at | 127] = (data[at | 127] + data[at] - value) & 0xFF
    data[at] = value
    return bytes(data)


def displayid_with_wrong_checksum(timing):
    fields = [
        number - 1
        for active, front, sync, back in (timing.horizontal, timing.vertical)
        for number in (active, front + sync + back, front, sync)
    ]
    clock = (timing.clock_khz // 10 - 1).to_bytes(3, "little")
    section = bytes([0x12, 23, 0, 0, 0x03, 0, 20, *clock, 0]) + struct.pack("<8H", *fields)
    block = bytes([0x70, *section, (1 - sum(section)) & 0xFF]).ljust(127, b"\0")
    return block + bytes([-sum(block) & 0xFF])


@dataclass(frozen=True)
class Case:
    data: bytes
    warning: str
    sizes: set[str]
    is_hdmi: bool = False
    is_firmware: bool = False


SOUND = edid("Sound", [P720], cta(video(16), hdmi()))
BOTH = {"1280x720", "1920x1080"}
ONLY_720P = {"1280x720"}
TWICE = edid("Twice", [P720], cta())[:128] * 2

CASES = {
    "missing-extension": Case(SOUND[:128], "block 1 cannot be read", ONLY_720P),
    "last-extension-missing": Case(
        edid("Short", [P720], cta(video(16), hdmi()), cta(timings=[XGA]))[:256],
        "block 2 cannot be read",
        BOTH,
        is_hdmi=True,
    ),
    "displayid-checksum": Case(
        edid("DisplayID", [P720], displayid_with_wrong_checksum(P1080)), "DisplayID checksum", BOTH
    ),
    "cta-overrun": Case(changed(SOUND, 130, SOUND[130] - 2), "overruns", BOTH, is_hdmi=True),
    "analog-hdmi": Case(changed(SOUND, 20, 0), "claims to be analog", BOTH, is_hdmi=True),
    "repeated-base": Case(TWICE, "repeats the base block", ONLY_720P),
    "bad-base-block": Case(
        SOUND[:60] + b"\x55" + SOUND[61:],
        "block 0 has checksum",
        {"1024x768", "800x600", "848x480", "640x480"},
    ),
    "count-too-low": Case(changed(SOUND, 126, 0), "count is 0", BOTH, True, is_firmware=True),
    "count-too-high": Case(changed(SOUND, 126, 3), "count is 3", BOTH, True, is_firmware=True),
    "trailing-bytes": Case(SOUND + b"\n", "1 trailing bytes", BOTH, True, is_firmware=True),
}
FILES = {f"/lib/firmware/{name}.bin": case.data for name, case in CASES.items()}


def present(display, name):
    """Returns the connector, with this case as its monitor or its firmware."""
    case = CASES[name]
    display.run(f"echo -n '{f'{name}.bin' if case.is_firmware else ','}' >{FIRMWARE}")
    return display.connect(monitors.DVI if case.is_firmware else case.data)


@pytest.fixture(scope="module")
def shared(boot):
    with boot(files=FILES, cmdline=f"{NO_CONSOLE} rockchip.pll_any_rate=1") as display:
        yield display


@pytest.mark.parametrize("name", CASES)
def test_what_is_safe_is_recovered_with_one_warning(display, name):
    case, since = CASES[name], len(display.guest.console())
    present(display, name)
    assert {mode.name for mode in display.probe().modes} == case.sizes

    (logged,) = report.log_since(display, since)
    text = report.of_kernel(display)
    assert case.warning in logged
    assert logged in report.values(text, "warning")
    assert (", HDMI, " in text) == case.is_hdmi
    assert (f"from the firmware file {name}.bin" in text) == case.is_firmware

    predicted = report.of_tool(
        case.data, "--board", display.soc, *["--firmware"] * case.is_firmware
    )
    assert report.comparable(text) == report.comparable(predicted)


def test_a_firmware_file_that_comes_late_is_named_and_then_used(display):
    since = len(display.guest.console())
    display.run(f"echo HDMI-A-1:late.bin >{FIRMWARE}")
    assert display.connect(monitors.DVI).modes == display.probe().modes
    (logged,) = report.log_since(display, since)
    assert '"late.bin"' in logged
    assert "initramfs" in logged
    assert report.values(report.of_kernel(display), "warning") == [logged]

    display.guest.write("/lib/firmware/late.bin", SOUND)
    assert {mode.name for mode in display.probe().modes} == BOTH
    assert report.values(report.of_kernel(display), "warning") == []


def test_with_strict_the_modes_and_the_edid_are_those_of_the_c_driver(display, boot):
    def outcomes(display):
        return {name: (present(display, name).modes, display.edid()) for name in CASES}

    report.set_strict(display, True)
    ours = outcomes(display)
    report.set_strict(display, False)
    cmdline = f"{NO_CONSOLE} rockchip.pll_any_rate=1"
    with boot(driver="c", files=FILES, cmdline=cmdline) as oracle:
        assert ours == outcomes(oracle)
