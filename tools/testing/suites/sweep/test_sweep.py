# SPDX-License-Identifier: GPL-2.0
"""The suite "sweep": the corpus's monitors get pictures on the model. It prints its counts."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from board import monitors, pictures
from board.display import NO_CONSOLE
from board.programs import program

CORPUS = pictures.corpus()
MONITORS = 100
# A guest sleeps through most of a mode set.
GUESTS = 4

pytestmark = pytest.mark.skipif(not CORPUS, reason="needs CORPUS=")


@pytest.fixture(scope="module", params=[True, False], ids=["patched", "unpatched"])
def patched(request):
    return request.param


@pytest.fixture
def tell(record_property, soc, patched):
    return lambda text: record_property("figure", f"{soc}, {'un' * (not patched)}patched: {text}")


def on_guests(boot, work, items, **arguments):
    """Returns `work(display, item)` for each item, in order."""

    def share(first):
        with boot(edid=monitors.HDMI_720P, **arguments) as display:
            return [work(display, item) for item in items[first::GUESTS]]

    with ThreadPoolExecutor(GUESTS) as pool:
        shares = list(pool.map(share, range(GUESTS)))
    return [shares[index % GUESTS][index // GUESTS] for index in range(len(items))]


def test_every_console_timing_gives_a_picture(boot, soc, patched, tell):
    options = [] if patched else ["--no-pll-patch", "--no-420-patch"]
    timings = list(pictures.console_timings(CORPUS, "--board", soc, *options).items())
    # The clock framework's choices depend on the rate before.
    random.Random(0).shuffle(timings)
    faults = on_guests(
        boot,
        lambda display, item: pictures.try_console(display, CORPUS[item[1]], item[0]),
        timings,
        cmdline=pictures.PATCHES * patched,
        patched=patched,
    )
    tell(f"{faults.count(None)} of {len(timings)} console timings gave a picture")
    named = zip(timings, faults, strict=True)
    assert not any(faults), "\n".join(f"{name}: {fault}" for (_, name), fault in named if fault)


def has_deep_colour(rom):
    vendor_block = rom[128:].partition(bytes.fromhex("030c00"))[2]
    return len(vendor_block) > 3 and vendor_block[2] & 0x10 and rom[128:].startswith(b"\x02")


@pytest.mark.parametrize("bits", [8, 10])
def test_every_offered_mode_gives_a_picture(boot, patched, bits, tell):
    names = [name for name, rom in CORPUS.items() if has_deep_colour(rom)]
    names = random.Random(0).sample(names, min(len(names), MONITORS))
    results = on_guests(
        boot,
        lambda display, name: pictures.try_offered_modes(display, CORPUS[name], bits),
        names,
        cmdline=f"{NO_CONSOLE} {pictures.PATCHES * patched}",
        patched=patched,
        files=program("drm-set-modes"),
    )
    dark = {name: modes for name, (modes, _) in zip(names, results, strict=True) if modes}
    depths = [depth for _, shown in results for depth in shown]
    tell(
        f"{len(depths)} of {len(depths) + sum(map(len, dark.values()))} modes of {len(names)} "
        f"monitors gave a picture, {depths.count(bits)} of them at {bits} bits"
    )
    assert not dark, "\n".join(f"{name}: {modes}" for name, modes in dark.items())
    assert bits in depths
