# SPDX-License-Identifier: GPL-2.0
"""The package that boots the guests, and `make run` on top of it. These use the C driver."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from board.display import NO_CONSOLE
from vm import CommandError, Guest, GuestError, wait_for
from vm.guest import FLUSH
from vm.paths import TESTING

VARIABLES = ("BOARD", "EDID", "CMDLINE", "SCRIPT", "FILES", "SCREENSHOT", "ICOUNT")


def start_run(directory, **variables):
    environment = os.environ | dict.fromkeys(VARIABLES, "") | {"DRIVER": "c"} | variables
    return subprocess.Popen(
        [sys.executable, "-m", "vm", "run"],
        cwd=directory,
        env=environment | {"PYTHONPATH": str(TESTING), "TMPDIR": str(directory)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"BOARD": "rk9"}, "unknown board 'rk9'"),
        ({"BOARD": "RockPro64"}, "did you mean rk3399-rockpro64 or "),
        ({"BOARD": "rockchip/rk3568-rock-3a.dtb"}, "did you mean rk3568-rock-3a? "),
        ({"BOARD": "rk3588-rock-5b"}, "RK3399 and RK356x device trees in "),
        ({"DRIVER": "go"}, "unknown driver 'go'"),
        ({"EDID": "absent"}, "absent: No such file"),
        ({"EDID": "/dev/null"}, "is empty"),
        ({"EDID": "/dev/zero"}, "too large"),
        ({"EDID": "zeros", "BOARD": "virt"}, "the kernel refuses this EDID"),
        ({"SCRIPT": "absent"}, "cannot read the script absent"),
        ({"FILES": "zeros"}, "not a directory"),
        ({"SCREENSHOT": "absent/a.png"}, "not a directory"),
        ({"CMDLINE": "x" * 2048}, "too long"),
        ({"ICOUNT": "yes"}, "ICOUNT=yes is neither 0 nor 1"),
    ],
)
def test_a_bad_variable_gets_one_line(tmp_path, variables, message):
    (tmp_path / "zeros").write_bytes(bytes(128))
    process = start_run(tmp_path, **variables)
    output, errors = process.communicate()
    assert (process.returncode, output, errors.count("\n")) == (1, "", 1)
    assert message in errors


def test_with_icount_an_idle_hour_passes_at_once(tmp_path):
    (tmp_path / "script").write_text("sleep 3600; cut -d. -f1 /proc/uptime")
    process = start_run(tmp_path, SCRIPT="script", ICOUNT="1", CMDLINE=NO_CONSOLE)
    try:
        assert int(process.communicate(timeout=300)[0]) >= 3600
    finally:
        process.terminate()


def test_a_script_gets_its_files_and_parameters_and_owns_the_output(tmp_path):
    (tmp_path / "files").mkdir()
    (tmp_path / "files/a b").write_text("text\n")
    (tmp_path / "script").write_text("""
        echo '<3>noise' >/dev/kmsg
        cat '/files/a b' /sys/module/drm_kms_helper/parameters/poll
        exit 7""")
    process = start_run(
        tmp_path,
        SCRIPT="script",
        FILES="files",
        CMDLINE="drm_kms_helper.poll=0",
        SCREENSHOT="a.png",
    )
    assert (process.communicate()[0], process.returncode) == ("text\nN\n", 7)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_qemu_dies_with_its_owner(tmp_path):
    (tmp_path / "script").write_text("echo up; sleep 600")
    with start_run(tmp_path, SCRIPT="script") as process:
        assert process.stdout.readline() == "up\n"
        qemu = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().strip()
        process.kill()
    wait_for(lambda: not Path(f"/proc/{qemu}/exe").exists())


def test_failures_faults_and_hangs_are_told_apart():
    with Guest(driver=None) as guest:
        with pytest.raises(CommandError, match="status 3:\nwhy"):
            guest.run("printf why; exit 3")
        guest.check_log()
        guest.run("echo '<4>WARNING: provoked' >/dev/kmsg")
        with pytest.raises(GuestError, match="WARNING: provoked"):
            guest.check_log()
        with pytest.raises(GuestError, match=r"no answer in 0\.5 s while running `sleep 60`"):
            guest.run("sleep 60", timeout=0.5)
        assert not guest.alive


@pytest.mark.parametrize("board", ["virt", "rk3399"])
def test_a_warning_in_the_last_moment_is_caught_behind_a_busy_console(board):
    # The threads that print the log get almost no time while the others run.
    backlog = """
        for p in $(grep -l '^pr/tty' /proc/*/comm | cut -d/ -f3); do renice -n 39 -p $p; done
        for i in 1 2; do timeout 2 yes >/dev/null 2>&1 & done
        for i in $(seq 100); do printf '<4>%0200d\\n' $i >/dev/kmsg; done
        echo '<4>WARNING: last' >/dev/kmsg"""
    with Guest(board, driver=None) as guest:
        guest.run(backlog)
        with pytest.raises(GuestError, match="WARNING: last"):
            guest.check_log()
        assert guest.console().endswith("WARNING: last\n")
        assert FLUSH not in guest.dmesg()


@pytest.mark.parametrize("cmdline", ["loglevel=0", "printk.devkmsg=off", "loglevel=1"])
def test_the_log_is_checked_without_a_hang_however_the_console_is_set(cmdline):
    with Guest(driver=None, cmdline=cmdline) as guest:
        guest.check_log()
        assert guest.alive


def test_a_panic_is_reported_with_the_console():
    with (
        pytest.raises(GuestError, match=r"(?s)crashed while booting.*Kernel panic"),
        Guest(driver=None, cmdline="rdinit=/absent"),
    ):
        pass
