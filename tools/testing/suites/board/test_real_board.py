# SPDX-License-Identifier: GPL-2.0
"""One of the kernel's own boards for each SoC. The suite "devicetrees" has them all."""

from board.real import EXAMPLES, check_first_picture


def test_a_real_board_shows_its_console(soc, driver):
    check_first_picture(EXAMPLES[soc], driver)
