# SPDX-License-Identifier: GPL-2.0
"""Whole probes of real and of mutated EDIDs, against the C helper."""

from kunit.parity import compare, compare_mutations, monitors_to_test
from vm.kernel import DEBUG

# The debug kernel, which is there to check memory and locks, is too slow for all.
MUTATIONS = 2000 if DEBUG else 100_000
EVERY = 10 if DEBUG else 1


def test_each_monitor_is_probed_as_by_the_c():
    monitors = monitors_to_test()[::EVERY]
    outcome = compare(monitors)
    assert outcome.equal == len(monitors), str(outcome)


def test_mutated_edids_are_probed_as_by_the_c():
    outcome = compare_mutations(monitors_to_test(), MUTATIONS // 2, seeds=(1, 2))
    assert outcome.equal == MUTATIONS, str(outcome)


def test_the_functions_for_a_bare_edid_equal_the_c_too():
    outcome = compare_mutations(monitors_to_test(), MUTATIONS // 20, seeds=(3,), legacy=True)
    assert outcome.equal == MUTATIONS // 20, str(outcome)
