# SPDX-License-Identifier: GPL-2.0
"""What can be read off the built objects: panics, stack frames and size."""

import os
import re
from pathlib import Path

import pytest

import objects
import symbols

C_HELPER_BYTES = 109_000

# The overflow checks that Documentation/testing.rst names, as they stand in their source.
EXCUSED = {
    "alloc/kvec.rs": r"self\.len \+= additional|cap \* 2|cap - len|capacity\(\) - self\.len",
    "kernel/time.rs": r"self\.inner - other\.inner",
    "ffi/c_str.rs": r"len \+ 1",
}


def built(name):
    return Path(os.environ["MODULE_DIR"]) / name


def test_the_parsers_refer_to_no_panic():
    assert objects.panics(built("src/lib.o")) == {}


def test_their_generic_code_refers_to_none_either():
    panics = objects.panics(built("rust/lib.o"))
    assert [name for name in panics if name.lstrip("<").startswith("drm_probe::")] == []


def source_at(place):
    file, _, line = place.rpartition(":")
    path = Path(os.environ["KERNEL_SOURCE"]) / file
    return path.read_text().splitlines()[int(line) - 1] if path.is_file() else ""


def is_excused(place):
    patterns = (it for file, it in EXCUSED.items() if f"/{file}:" in place)
    return any(re.search(pattern, source_at(place)) for pattern in patterns)


@pytest.mark.parametrize("name", ["rust/lib.o", "drivers/gpu/drm/driver.o"])
def test_the_only_panics_of_the_helper_and_the_driver_are_those_that_the_manual_names(name):
    places = objects.panic_places(built(name))
    assert places
    assert {place: source_at(place) for place in places if not is_excused(place)} == {}
    callees = set().union(*objects.panics(built(name)).values())
    assert [it for it in callees if not re.search("_(add|sub|mul)_overflow$", it)] == []


def test_the_check_sees_a_panic_where_there_is_one():
    assert objects.panics(symbols.find("drm_probe_rs_test"))


@pytest.mark.parametrize("module", symbols.SHIPPED)
def test_no_stack_frame_exceeds_1_kib(module):
    frames = objects.frames(symbols.find(module))
    assert max(frames.values()) > 200
    assert {name: size for name, size in frames.items() if size > 1024} == {}


def test_the_helper_is_at_most_half_again_as_large_as_the_c():
    assert objects.size(symbols.find("drm_probe_rs")) <= 1.5 * C_HELPER_BYTES
