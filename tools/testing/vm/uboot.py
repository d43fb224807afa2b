# SPDX-License-Identifier: GPL-2.0
"""Debian's U-Boot, which scripts/setup/u-boot.sh fetches: the client of qemu/loader.c."""

import os
import re
import time
from collections.abc import Callable
from pathlib import Path

from .board import Board
from .errors import GuestError
from .fdt import Tree, disable
from .paths import from_environment

BOARD = "rk3399-rock-pi-4b"

# U-Boot would wait for these, and the model has none of them. None is on the display path.
ABSENT = (
    "rockchip,rk3399-gmac",
    "rockchip,rk3399-spi",
    "rockchip,rk3399-pcie",
    "rockchip,rk3399-dw-mshc",
    "rockchip,rk3399-sdhci-5.1",
    "rockchip,rk3399-dwc3",
    "generic-ehci",
    "generic-ohci",
)

# The addresses that U-Boot's own environment has for these.
ENVIRONMENT, DEVICE_TREE, KERNEL, INITRAMFS = 0x0050_0000, 0x01E0_0000, 0x0208_0000, 0x0600_0000

COUNTDOWN = re.compile("Hit any key")
PROMPT = re.compile(r"\n=> ")
HANDOVER = re.compile(r"Starting kernel \.\.\.")


def check_choice(boot: str, board: str) -> None:
    if boot != "u-boot":
        raise GuestError(f"unknown boot loader '{boot}'; the only choice is u-boot")
    if board != BOARD:
        raise GuestError(f"U-Boot runs on the board {BOARD} only, not on {board}")


def debians_image() -> tuple[bytes, bytes]:
    """Returns the two parts of u-boot.bin: the program, and its device tree."""
    directory = from_environment("U_BOOT_DIR")
    size = (directory / "u-boot-nodtb.bin").stat().st_size
    whole = (directory / "u-boot.bin").read_bytes()
    return whole[:size], whole[size:]


def fitted_image() -> bytes:
    program, blob = debians_image()
    return program + disable(blob, [node.path for node in Tree(blob).find(*ABSENT)])


class UBoot:
    """A running U-Boot. A wait raises TimeoutError, or ConnectionError if QEMU has gone."""

    def __init__(self, model: Board, console: Callable[[], str], timeout: float) -> None:
        self._model = model
        self._console = console
        self._timeout = timeout

    def _expect(self, since: int, *patterns: re.Pattern[str]) -> str:
        deadline = time.monotonic() + self._timeout
        while True:
            text = self._console()[since:]
            if any(pattern.search(text) for pattern in patterns):
                return text
            if time.monotonic() > deadline:
                raise TimeoutError
            # This only serves to notice that QEMU has gone.
            self._model.get("plugged")
            time.sleep(0.05)

    def _type(self, keys: str, *patterns: re.Pattern[str]) -> str:
        since = len(self._console())
        self._model.set("keys", keys)
        return self._expect(since, *patterns)

    def stop_at_prompt(self) -> None:
        self._expect(0, COUNTDOWN)
        # If the key comes late, U-Boot finds no disk and gets to the prompt all the same.
        self._model.set("keys", " ")
        self._expect(0, PROMPT)

    def run(self, command: str) -> str:
        """Types a command, and returns what it prints."""
        return PROMPT.split(self._type(f"{command}\r", PROMPT))[0].partition("\n")[2]

    def start_linux(self, kernel: Path, initramfs: Path, device_tree: Path, cmdline: str) -> None:
        # The kernel's command line may be longer than U-Boot's, and hold any character.
        environment = initramfs.with_name("environment")
        environment.write_bytes(
            b"bootargs=" + os.fsencode(cmdline).replace(b"\\", b"\\\\") + b"\0\0"
        )
        files = {
            ENVIRONMENT: environment,
            DEVICE_TREE: device_tree,
            KERNEL: kernel,
            INITRAMFS: initramfs,
        }
        for address, path in files.items():
            self._model.set("load", f"{address:#x} {path}")
        self.run(f"env import -b {ENVIRONMENT:x} {environment.stat().st_size:x}")
        command = f"booti {KERNEL:x} {INITRAMFS:x}:{initramfs.stat().st_size:x} {DEVICE_TREE:x}"
        said = self._type(f"{command}\r", HANDOVER, PROMPT)
        if not HANDOVER.search(said):
            raise GuestError(f"U-Boot did not start Linux:\n{said}")
