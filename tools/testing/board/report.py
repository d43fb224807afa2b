# SPDX-License-Identifier: GPL-2.0
"""A probe's report, from the guest's debugfs and from drm-probe."""

import os
import re
import subprocess

from .display import Display

REPORT = "/sys/kernel/debug/dri/0/HDMI-A-1/probe"


def of_kernel(display: Display) -> str:
    return display.run(f"cat {REPORT}")


def of_tool(edid: bytes, *options: str) -> str:
    # It also reports on an EDID that it refuses, but then fails.
    command = [os.environ["DRM_PROBE"], "-", *options]
    result = subprocess.run(command, input=edid, capture_output=True)
    if not result.stdout:
        raise AssertionError(result.stderr.decode())
    return result.stdout.decode().strip()


def written_by_tool(edid: bytes, *options: str) -> bytes:
    command = [os.environ["DRM_PROBE"], "-", "--write-edid", "-", *options]
    return subprocess.run(command, input=edid, capture_output=True, check=True).stdout


def comparable(report: str) -> list[str]:
    """The lines that the kernel and the tool have in common.

    Rejected modes and those of equal rank are in an order that depends on the monitor before.
    """
    lines = re.sub(r"(?m)^(edid:.* from) .*", r"\1", report).splitlines()
    # Only the tool gives advice on spellings and for other kernels.
    advice = "a kernel without drm-probe-rs|picks the interlaced|for the progressive mode"
    lines = [line for line in lines if not re.search(advice, line)]
    return sorted(
        line for line in lines if not line.startswith(("link:", "sound:", "cec:", "audio:"))
    )


def values(report: str, key: str) -> list[str]:
    return re.findall(rf"(?m)^{key}: +(.*)", report)


def log_since(display: Display, length: int) -> list[str]:
    """The helper's warnings about the connector, from that length of the console's log."""
    return re.findall(r"(?m):HDMI-A-1\] (.*?)\r?$", display.guest.console()[length:])


def set_strict(display: Display, strict: bool) -> None:
    display.run(f"echo {int(strict)} >/sys/module/drm_probe_rs/parameters/strict")
