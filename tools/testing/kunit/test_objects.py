# SPDX-License-Identifier: GPL-2.0
"""What can be read off the built objects: panics, stack frames and size."""

import os
import re
from pathlib import Path

import pytest

from kunit import objects, symbols

C_HELPER_BYTES = 109_000


def built(name):
    return Path(os.environ["MODULE_DIR"]) / name


def test_the_parsers_refer_to_no_panic():
    assert objects.panics(built("src/lib.o")) == {}


def test_their_generic_code_refers_to_none_either():
    panics = objects.panics(built("rust/lib.o"))
    assert [name for name in panics if name.lstrip("<").startswith("drm_probe::")] == []
    # What is left are the overflow checks in `KVec` and `CStr`; see the manual.
    assert all(callee.endswith("_overflow") for callees in panics.values() for callee in callees)


@pytest.mark.parametrize("name", ["rust/lib.o", "drivers/gpu/drm/driver.o"])
def test_only_kvec_and_cstr_bring_panics_to_the_helper_and_the_driver(name):
    places = objects.panic_places(built(name))
    excused = {place for place in places if re.search(r"/(alloc/kvec|ffi/c_str)\.rs:", place)}
    assert excused
    assert places - excused == set()


def test_the_check_sees_a_panic_where_there_is_one():
    assert objects.panics(symbols.find("drm_probe_rs_test"))


@pytest.mark.parametrize("module", symbols.SHIPPED)
def test_no_stack_frame_exceeds_1_kib(module):
    frames = objects.frames(symbols.find(module))
    assert max(frames.values()) > 200
    assert {name: size for name, size in frames.items() if size > 1024} == {}


def test_the_helper_is_at_most_half_again_as_large_as_the_c():
    assert objects.size(symbols.find("drm_probe_rs")) <= 1.5 * C_HELPER_BYTES
