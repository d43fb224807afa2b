# SPDX-License-Identifier: GPL-2.0
"""The kernel's driver on each of the kernel's boards that has HDMI."""

import pytest

from board.real import boards_with_hdmi, check_first_picture


@pytest.mark.parametrize("board", boards_with_hdmi())
def test_the_console_is_on_the_monitor(board):
    check_first_picture(board, "c")
