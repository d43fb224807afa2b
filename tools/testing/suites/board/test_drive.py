# SPDX-License-Identifier: GPL-2.0
"""`make drive`."""

import re
from textwrap import dedent

import pytest

from commands import TOP, make


def test_the_example_of_the_manual_runs_as_it_is_shown(tmp_path):
    manual = (TOP / "Documentation/boards.rst").read_text()
    example = re.search(r"make drive SCRIPT=.*\n\n.. code-block:: python\n((?: .*\n|\n)+)", manual)
    # That is also the name of a package that it imports.
    (tmp_path / "board.py").write_text(dedent(example[1]))
    output = make("drive", SCRIPT=tmp_path / "board.py")
    assert "(1280, 720)\n" in output
    assert re.search(r"connected\s+HDMI-A-1", output)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"SCRIPT": ""}, "name the Python script"),
        ({"SCRIPT": "absent.py"}, "SCRIPT=absent.py does not exist"),
        ({"SCRIPT": __file__, "BOOT": "grub"}, "unknown boot loader"),
        ({"SCRIPT": __file__, "KERNEL": "debian"}, "the test kernel only"),
    ],
)
def test_a_mistake_is_named(variables, message):
    assert message in make("drive", succeeds=False, **variables)
