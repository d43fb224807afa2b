# SPDX-License-Identifier: GPL-2.0
"""Whole probes of real and of mutated EDIDs, against the C helper."""

from parity import Monitor, compare, compare_mutations, monitors_to_test
from vm import DEFAULT_EDID
from vm.kernel import DEBUG, choose_kernel

# The debug kernel, which is there to check memory and locks, is too slow for all.
MUTATIONS = 2000 if DEBUG else 100_000
EVERY = 10 if DEBUG else 1


def test_each_monitor_is_probed_as_by_the_c():
    monitors = monitors_to_test()[::EVERY]
    outcome = compare(monitors)
    assert outcome.passed == len(monitors), str(outcome)


def test_mutated_edids_are_probed_as_by_the_c():
    outcome = compare_mutations(monitors_to_test(), MUTATIONS // 2, seeds=(1, 2))
    assert outcome.passed == MUTATIONS, str(outcome)


def test_the_functions_for_a_bare_edid_equal_the_c_too():
    outcome = compare_mutations(monitors_to_test(), MUTATIONS // 20, seeds=(3,), legacy=True)
    assert outcome.passed == MUTATIONS // 20, str(outcome)


def sealed(block):
    return block + bytes([-sum(block) % 256])


def test_a_difference_is_explained_exactly_where_the_c_lacks_the_change():
    base = DEFAULT_EDID.read_bytes()[:126]
    sharp = sealed(base[:8] + bytes.fromhex("4d104c15") + base[12:] + b"\0")
    section = sealed(bytes([0x12, 24, 0, 0, 0x12, 0, 21]) + bytes([1] * 21))
    short_tile = sealed(base + b"\1") + sealed((b"\x70" + section).ljust(127, b"\0"))
    timing = bytes.fromhex("ffcb0080 e703c700 09000900 57023100 02000200")
    section = sealed(bytes([0x20, 23, 0, 0, 0x22, 2, 20]) + timing)
    flagged = sealed(base + b"\1") + sealed((b"\x70" + section).ljust(127, b"\0"))
    # Each is named by the words that the change brought into the C source.
    roms = {"0x154c": sharp, "num_bytes < 22": short_tile, "block_rev < 2": flagged}
    outcome = compare([Monitor(*it) for it in (*roms.items(), ("plain", sealed(base + b"\0")))])
    assert outcome.passed == 4, str(outcome)
    kernel = choose_kernel("c", patched=True)
    lacking = {mark for mark in roms if not kernel.has("drivers/gpu/drm/drm_edid.c", mark)}
    reasons = {name.partition(" (")[0]: why for name, why in outcome.explained.items()}
    assert {name for name, why in reasons.items() if "1080p60" not in why} == lacking
    assert ("plain" in reasons) != kernel.has_positive_1080p
