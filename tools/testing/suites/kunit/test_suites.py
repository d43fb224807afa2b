# SPDX-License-Identifier: GPL-2.0
"""One test for each KUnit case in suites/. All run in one boot."""

import pytest

from kunit.ktap import VIDEO_OPTION, declared_cases, run_suites
from vm import DEFAULT_EDID, Guest


@pytest.fixture(scope="module")
def guest():
    files = {f"/lib/firmware/{DEFAULT_EDID.name}": DEFAULT_EDID}
    cmdline = f"drm.edid_firmware=DVI-A-1:{DEFAULT_EDID.name} {VIDEO_OPTION}"
    with Guest(board="virt", driver=None, files=files, cmdline=cmdline) as guest:
        yield guest


@pytest.fixture(scope="module")
def run(guest):
    return run_suites(guest, "drm_probe_rs_test")


@pytest.mark.parametrize("case", list(declared_cases()))
def test_kunit(run, case):
    name = case.partition(".")[2]
    before = run.log.partition(f" {name}\n")[0].splitlines()[-30:]
    assert run.passed[case], "\n".join(before)


def test_the_suites_leave_nothing_behind(guest, run):
    assert set(run.passed) == set(declared_cases())
    guest.run("rmmod drm_probe_rs_rig drm_probe_rs")
    guest.check_log()
