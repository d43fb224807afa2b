# SPDX-License-Identifier: GPL-2.0
"""`make run` and `make shell`. Their variables come in the environment."""

import argparse
import os
import re
import signal
import sys
from pathlib import Path

from .edid import DEFAULT_EDID, load_edid
from .errors import GuestError
from .guest import Guest

DEFAULT_BOARD = "virt"

SCRIPT_IN_GUEST = "/run/script"


def path_variable(name: str) -> Path | None:
    value = os.environ.get(name)
    return Path(value).expanduser() if value else None


def guest_files() -> dict[str, bytes | Path]:
    files: dict[str, bytes | Path] = {}
    if script := path_variable("SCRIPT"):
        try:
            files[SCRIPT_IN_GUEST] = script.read_bytes()
        except OSError as error:
            raise GuestError(f"cannot read the script {script}: {error.strerror}") from None
    if directory := path_variable("FILES"):
        if not directory.is_dir():
            raise GuestError(f"FILES names {directory}, which is not a directory")
        files["/files"] = directory
    return files


def show(line: str) -> None:
    try:
        print(line, flush=True)
    except BrokenPipeError:
        # The reader has seen enough. Keep Python from complaining when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_test_pattern(guest: Guest, listing: str) -> None:
    """Leaves modetest showing its pattern in the first mode of the listing."""
    connector = re.search(r"^(\d+)\t\d+\tconnected\t", listing, re.MULTILINE)
    if not connector or "#0 " not in listing:
        raise GuestError("no screenshot: no connector has a mode")
    # modetest keeps the mode until its input ends. Its frame buffer's name shows the commit.
    guest.run(f"""
        sleep 3600 2>&- | modetest -s '{connector[1]}:#0' >/run/modetest.log 2>&1 &
        for try in $(seq 200); do
            grep -q 'allocated by = modetest' /sys/kernel/debug/dri/0/state && exec sleep 0.5
            sleep 0.1
        done
        cat /run/modetest.log; exit 1""")


def run_machine(interactive: bool) -> int:
    files = guest_files()
    screenshot = path_variable("SCREENSHOT")
    if screenshot and not screenshot.parent.is_dir():
        raise GuestError(f"cannot write {screenshot}: {screenshot.parent} is not a directory")
    with Guest(
        board=os.environ.get("BOARD") or DEFAULT_BOARD,
        driver=os.environ.get("DRIVER") or "rust",
        edid=load_edid(path_variable("EDID") or DEFAULT_EDID),
        cmdline=os.environ.get("CMDLINE", ""),
        files=files,
        interactive=interactive,
    ) as guest:
        status = 0
        if interactive:
            shell = "echo 'Type exit to power off.'; setsid cttyhack sh"
            guest.run(f"({shell}) <>/dev/console >&0 2>&0", timeout=None, check=False)
        elif SCRIPT_IN_GUEST in files:
            status = guest.run(f"sh {SCRIPT_IN_GUEST}", None, check=False, on_line=show).status
        else:
            listing = guest.run("modetest -c", on_line=show).output
            if screenshot:
                show_test_pattern(guest, listing)
        if not interactive:
            sys.stderr.write(guest.console()[guest.boot_log_length :])
        if screenshot:
            guest.screenshot().save_png(screenshot)
        guest.check_log()
    if status:
        print(f"error: the script ended with status {status}", file=sys.stderr)
    return status


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m vm", description=__doc__)
    parser.add_argument("action", choices=("run", "shell"))
    action = parser.parse_args().action
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return run_machine(interactive=action == "shell")
    except GuestError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(main())
