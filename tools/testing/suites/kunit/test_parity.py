# SPDX-License-Identifier: GPL-2.0
"""Whole probes of real and of mutated EDIDs, against the C helper."""

import os
from pathlib import Path

from parity import Monitor, compare, compare_mutations, monitors_to_test
from vm import DEFAULT_EDID
from vm.kernel import DEBUG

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
    outcome = compare([Monitor("0x154c", sharp), Monitor("num_bytes < 22", short_tile)])
    source = (Path(os.environ["KERNEL_SOURCE"]) / "drivers/gpu/drm/drm_edid.c").read_text()
    assert outcome.passed == 2, str(outcome)
    lacking = {mark for mark in ("0x154c", "num_bytes < 22") if mark not in source}
    assert {name.partition(" (")[0] for name in outcome.explained} == lacking
