# SPDX-License-Identifier: GPL-2.0
"""The rules that scripts/main.sh states for the scripts, and the table of suites."""

import re

import pytest

from commands import TOP, run
from suites import FOLDER, SUITES

SCRIPTS = sorted([*TOP.glob("scripts/*/*.sh"), *TOP.glob(f"{FOLDER}/*/setup.sh")])
FUNCTIONS = {name for it in SCRIPTS for name in re.findall(r"(?m)^(\w+)\(\)", it.read_text())}
# These are also words of messages and options.
FUNCTIONS -= {"compile", "docs", "each", "format", "fuzz", "lint", "maintainer", "place"}


def functions_after_sourcing(script):
    return set(run("bash", "-c", '. "$0"; compgen -A function', script).split())


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda it: f"{it.parent.name}/{it.name}")
def test_a_script_says_what_it_takes_and_sets_and_sources_what_it_calls(script):
    text = script.read_text()
    assert re.search(r"(?s)\n# Takes: .*\n# Sets: ", text.partition("\n\n")[0])
    words = set(re.findall(r"\w+", re.sub(r"(?m)(^|\s)# .*", "", text)))
    assert words & FUNCTIONS <= functions_after_sourcing(script)


def test_the_table_has_each_folder_and_names_only_steps_that_exist():
    folders = {it.parent.name for it in TOP.glob(f"{FOLDER}/*/test_*.py")}
    assert folders == {name for name, suite in SUITES.items() if not suite.cargo}
    steps = {step.split()[0] for suite in SUITES.values() for step in suite.needs}
    assert steps <= functions_after_sourcing(TOP / "scripts/develop/test.sh")
