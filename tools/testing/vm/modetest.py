# SPDX-License-Identifier: GPL-2.0
"""Runs libdrm's modetest in a guest."""

import re
from dataclasses import dataclass

from .errors import GuestError
from .guest import Guest


@dataclass(frozen=True)
class Mode:
    index: int
    name: str
    refresh: float
    """Of an interlaced mode, in fields."""
    clock_khz: int
    preferred: bool


@dataclass(frozen=True)
class Connector:
    id: int
    status: str
    modes: tuple[Mode, ...]


def parse_connector(listing: str) -> Connector:
    """Returns the connector in the output of `modetest -c`, for a device that has just one."""
    heading = re.search(r"^(\d+)\t\d+\t(\w+)\t", listing, re.MULTILINE)
    if not heading:
        raise GuestError(f"modetest lists no connector:\n{listing}")
    lines = re.findall(r"^ +#(\d+) (\S+) ([\d.]+)(?: \d+){8} (\d+) (.*)", listing, re.MULTILINE)
    modes = (
        Mode(int(index), name, float(refresh), int(clock), "preferred" in rest)
        for index, name, refresh, clock, rest in lines
    )
    return Connector(int(heading[1]), heading[2], tuple(modes))


def probe(guest: Guest) -> Connector:
    return parse_connector(guest.run(f"modetest -M {guest.drm_driver} -c").output)


def start(guest: Guest, arguments: str, job: str = "modetest") -> None:
    """Returns when modetest has set its mode. It keeps the mode until `stop` with that `job`."""
    # It then waits for a key, in read(). It reports failures in its output alone.
    guest.run(f"""
        [ -p /run/{job}.in ] || mkfifo /run/{job}.in
        modetest -M {guest.drm_driver} {arguments} <>/run/{job}.in >/run/{job}.log 2>&1 &
        echo $! >/run/{job}.pid
        while read -r call fd rest </proc/$!/syscall; do
            if [ "$call $fd" = "{guest.read_call} 0x0" ]; then
                grep -q '^failed' /run/{job}.log || exit 0
                kill $!
                break
            fi
            usleep 30000
        done 2>/dev/null
        cat /run/{job}.log
        exit 1""")


def stop(guest: Guest, job: str = "modetest") -> None:
    guest.run(f"""
        read -r pid </run/{job}.pid
        echo >/run/{job}.in
        while read -r _ _ state _ </proc/$pid/stat && [ $state != Z ]; do
            usleep 10000
        done 2>/dev/null""")
