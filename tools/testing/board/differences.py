# SPDX-License-Identifier: GPL-2.0
"""Where the hardware's state may differ between the two drivers, each time with the reason."""

from collections.abc import Iterable, Mapping

from vm.board import Board, wait_for
from vm.reports import Register, Write


def _hdmi(first: int, last: int) -> list[Register]:
    return [Register("hdmi", address) for address in range(first, last + 1)]


REGISTERS = {
    "The DDC master's addresses and data are those of whichever transfer came last.": (
        *_hdmi(0x7E00, 0x7E03),
        Register("hdmi", 0x7E08),
        Register("hdmi", 0x7E0A),
        *_hdmi(0x7E20, 0x7E27),
    ),
}

# A write to one of these acts by its value alone, so that writing the same again does nothing.
LEVELS = {Register("hdmi", address) for address in (0x3000, 0x3001, 0x4001, 0x4004)}

# Both drivers unmute the DDC master's two interrupts for the length of a transfer.
DDC_MUTE = Register("hdmi", 0x0185)


def comparable_state(model: Board) -> dict[Register, str]:
    """Reads the registers between two transfers, since our driver keeps checking the scrambling."""
    registers = wait_for(model.registers, lambda it: it.get(DDC_MUTE, 0) & 3)
    excused = {register for group in REGISTERS.values() for register in group}
    return {key: hex(value) for key, value in registers.items() if key not in excused}


def comparable_trace(trace: Iterable[Write], before: Mapping[Register, int]) -> list[Write]:
    """Leaves out the writes that change nothing, given the registers `before` the trace."""
    levels = {register: before.get(register, 0) for register in LEVELS}
    kept = []
    for write in trace:
        if levels.get(write.register) != write.value:
            kept.append(write)
        if write.register in levels:
            levels[write.register] = write.value
    return kept
