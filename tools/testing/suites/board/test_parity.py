# SPDX-License-Identifier: GPL-2.0
"""The driver under test against the kernel's C driver, on two boards side by side."""

import json
import os
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from board import monitors
from board.differences import comparable_state, comparable_trace
from board.display import CONNECTOR, NO_CONSOLE, checked
from vm import DEFAULT_EDID, load_edid
from vm.drminfo import comparable
from vm.kernel import DEBUG

CORPUS_SAMPLE = 20 if DEBUG else 200
PROPERTY_IS_BLOB = 1 << 4

LOW_RATE_SCRAMBLING = monitors.edid(
    "Scrambles all",
    [monitors.P720],
    monitors.cta(monitors.video(4), monitors.hdmi(), monitors.hdmi_forum(scrambles_low_rates=True)),
)

BUILT = {
    "reference": load_edid(DEFAULT_EDID),
    "TV": monitors.TV,
    "DVI": monitors.DVI,
    "HDMI 1080p": monitors.HDMI_1080P,
    "four blocks": monitors.FOUR_BLOCKS,
    "low-rate scrambling": LOW_RATE_SCRAMBLING,
    "extension missing": monitors.TV[:128],
    "extension with a wrong checksum": monitors.TV[:-1] + bytes([monitors.TV[-1] ^ 1]),
    "no header": bytes(8) + monitors.DVI[8:],
    "half a block": monitors.DVI[:64],
}

# Monitor, name and refresh rate. The C driver leaves its scrambler on for a monitor without SCDC,
# so DVI comes before 4K60.
MODES = [
    ("DVI", "1280x720", 60),
    ("DVI", "1024x768", 60),
    ("TV", "1440x480i", 59.94),
    ("TV", "720x480", 59.94),
    *(("TV", "1280x720", rate) for rate in (25, 30, 50, 60, 100, 120)),
    *(("TV", "1920x1080i", rate) for rate in (50, 60)),
    *(("TV", "1920x1080", rate) for rate in (24, 25, 30, 50, 60, 120)),
    *(("TV", "3840x2160", rate) for rate in (24, 60, 30)),
    ("low-rate scrambling", "1280x720", 60),
]

# RK3568's table has neither 65 nor 27 MHz.
ON_RK3568 = {
    ("DVI", "1024x768", 60): ("DVI", "1280x1024", 60.02),
    ("TV", "1440x480i", 59.94): ("TV", "1440x480i", 59.95),
    ("TV", "720x480", 59.94): ("TV", "1920x1080", 100),
}


@pytest.fixture(scope="module")
def boards(boot):
    cmdline = f"{NO_CONSOLE} drm_probe_rs.strict=1"
    with boot(cmdline=cmdline) as ours, boot(driver="c", cmdline=cmdline) as theirs:
        yield ours, theirs


@pytest.fixture
def on_both(boards):
    """Gives a function that runs its argument on each board, and returns both results."""
    with checked(boards[0]), checked(boards[1]), ThreadPoolExecutor() as pool:
        yield lambda action: tuple(pool.map(action, boards))


def describe_connector(display, rom):
    """Returns drm_info's view of the connector, less the numbers of the objects."""
    display.model.plug(rom)
    digest, text = display.run(f"""
        for file in {CONNECTOR}/status; do echo detect >$file; done
        md5sum {CONNECTOR}/edid
        drm_info -j /dev/dri/card0 | sed -n '/^    "connectors"/,/^    ]/{{s/^ *//p}}'
        """).split("\n", 1)
    (connector,) = json.loads(f"{{{text.rstrip(',')}}}")["connectors"]
    for value in connector["properties"].values():
        del value["id"]
        if value["type"] == PROPERTY_IS_BLOB:
            value["raw_value"] = bool(value["raw_value"])
    connector = comparable(display.guest, connector)
    return connector | {"id": None, "encoders": len(connector["encoders"]), "edid": digest}


def test_built_monitors_give_the_same_modes_and_properties(on_both):
    for name, rom in BUILT.items():
        ours, theirs = on_both(lambda display, rom=rom: describe_connector(display, rom))
        assert ours == theirs, name
        assert name != "TV" or len(theirs["modes"]) >= 20


@pytest.mark.skipif(not os.environ.get("CORPUS"), reason="needs CORPUS=")
def test_corpus_monitors_give_the_same_modes_and_properties(on_both):
    lines = Path(os.environ["CORPUS"]).read_text().splitlines()
    different = []
    for line in random.Random(0).sample(lines, min(CORPUS_SAMPLE, len(lines))):
        name, text = line.split("\t")
        ours, theirs = on_both(
            lambda display, text=text: describe_connector(display, bytes.fromhex(text))
        )
        if ours != theirs:
            different.append((name, [key for key in theirs if ours.get(key) != theirs[key]]))
    assert lines
    assert different == []


@pytest.mark.parametrize("mode", MODES, ids=lambda mode: "{}-{}@{}".format(*mode))
def test_a_mode_set_does_the_same_to_the_hardware(on_both, soc, mode):
    monitor, name, refresh = ON_RK3568.get(mode, mode) if soc == "rk3568" else mode

    def set_mode(display):
        if display.edid() != BUILT[monitor]:
            display.connect(BUILT[monitor])
        before = display.model.registers()
        display.model.take_trace()
        with display.showing(name, refresh) as signal:
            state = comparable_state(display.model)
        return signal, state, comparable_trace(display.model.take_trace(), before)

    (signal, state, trace), (c_signal, c_state, c_trace) = on_both(set_mode)
    # Linux's driver for RK3399's VOP never turns interlace on, whatever drives HDMI.
    assert signal.reason == ("interlace" if soc == "rk3399" and "i" in name else None), (
        signal.detail
    )
    assert signal.hdmi == (monitor != "DVI")
    assert signal == c_signal
    assert state == c_state
    assert trace == c_trace
    assert any(write.register.unit == "phy" for write in trace)
