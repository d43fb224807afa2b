# SPDX-License-Identifier: GPL-2.0
"""Whole probes of real and of mutated EDIDs, against the C helper."""

from kunit.parity import compare, compare_mutations, monitors_to_test


def test_each_monitor_is_probed_as_by_the_c():
    monitors = monitors_to_test()
    outcome = compare(monitors)
    assert outcome.equal == len(monitors), str(outcome)


def test_100000_mutated_edids_are_probed_as_by_the_c():
    outcome = compare_mutations(monitors_to_test(), 50_000, seeds=(1, 2))
    assert outcome.equal == 100_000, str(outcome)
