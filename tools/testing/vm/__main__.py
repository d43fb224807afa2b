# SPDX-License-Identifier: GPL-2.0
"""`make run` and `make shell`. Their variables come in the environment."""

import argparse
import os
import signal
import sys
from pathlib import Path

from . import modetest
from .debian import debian_kernel
from .edid import DEFAULT_EDID, U_BOOT_EDID, load_edid
from .errors import GuestError
from .guest import Guest
from .machines import find_machine
from .uboot import UBoot

DEFAULT_BOARD = "rk3399"

SCRIPT_IN_GUEST = "/run/script"


def path_variable(name: str) -> Path | None:
    value = os.environ.get(name)
    return Path(value).expanduser() if value else None


def flag_variable(name: str) -> bool:
    value = os.environ.get(name) or "0"
    if value not in ("0", "1"):
        raise GuestError(f"{name}={value} is neither 0 nor 1")
    return value == "1"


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
    connector = modetest.parse_connector(listing)
    if not connector.modes:
        raise GuestError("no screenshot: the connector has no mode")
    modetest.start(guest, f"-s '{connector.id}:#0'")


def save_screenshot(guest: Guest, path: Path) -> None:
    if guest.soc and (received := guest.model.signal()).reason:
        raise GuestError(f"no screenshot: no signal ({received.reason}: {received.detail})")
    guest.screenshot().save_png(path)


def report_u_boot(guest: Guest, _: UBoot) -> None:
    received = guest.model.signal()
    if received.reason:
        news = f"gives this monitor no picture ({received.reason}: {received.detail})"
    else:
        news = "shows its console on the monitor at {}x{}".format(*received.size)
    print(f"U-Boot {news}.", file=sys.stderr)


def run_machine(interactive: bool) -> int:
    files = guest_files()
    screenshot = path_variable("SCREENSHOT")
    if screenshot and not screenshot.parent.is_dir():
        raise GuestError(f"cannot write {screenshot}: {screenshot.parent} is not a directory")
    driver = os.environ.get("DRIVER") or "rust"
    kernel = debian_kernel() if os.environ.get("KERNEL") else None
    boot = os.environ.get("BOOT") or None
    # First, so that CMDLINE can say otherwise.
    patches = "rockchip.pll_any_rate=1 rockchipdrm.ycbcr420=1 " if driver == "rust" else ""
    with Guest(
        board=os.environ.get("BOARD") or DEFAULT_BOARD,
        driver=driver,
        edid=load_edid(path_variable("EDID") or (U_BOOT_EDID if boot else DEFAULT_EDID)),
        cmdline=("" if kernel else patches) + os.environ.get("CMDLINE", ""),
        files=files,
        icount=flag_variable("ICOUNT"),
        interactive=interactive,
        kernel=kernel,
        boot=boot,
        at_prompt=None if interactive else report_u_boot,
    ) as guest:
        status = 0
        if interactive:
            shell = "echo 'Type exit to power off.'; setsid cttyhack sh"
            guest.run(f"({shell}) <>/dev/console >&0 2>&0", timeout=None, check=False)
        elif SCRIPT_IN_GUEST in files:
            status = guest.run(f"sh {SCRIPT_IN_GUEST}", None, check=False, on_line=show).status
        elif not find_machine(guest.board).has_display:
            raise GuestError(f"{guest.board} boots, but its device tree enables no HDMI output")
        else:
            listing = guest.run(f"modetest -M {guest.drm_driver} -c", on_line=show).output
            if screenshot:
                show_test_pattern(guest, listing)
        if not interactive:
            guest.flush_console()
            sys.stderr.write(guest.console()[guest.boot_log_length :])
        if screenshot:
            save_screenshot(guest, screenshot)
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
