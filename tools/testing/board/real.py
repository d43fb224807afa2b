# SPDX-License-Identifier: GPL-2.0
"""What the tests of the kernel's own boards share."""

from board import monitors
from board.display import MODULES, Display
from vm import Guest, wait_for
from vm.realboards import real_board, real_board_files

EXAMPLES = {"rk3399": "rk3399-rockpro64", "rk3568": "rk3568-rock-3a"}

# The MMU of each VOP on RK3399, and the two of VOP2 on RK3568.
MMU_BASES = {"rk3399": (0xFF903F00, 0xFF8F3F00), "rk3568": (0xFE043E00, 0xFE043F00)}
MMU_STATUS = 4
MMU_IS_PAGING = 1


def boards_with_hdmi() -> list[str]:
    """Leaves out the trees that are another board's with an overlay."""
    plain = (name for name, files in real_board_files().items() if len(files) == 1)
    return [name for name in plain if real_board(name).has_hdmi]


def active_mmu(display: Display) -> int:
    """Returns the address of the MMU through which the picture is read."""
    return MMU_BASES[display.soc][display.model.signal().port if display.soc == "rk3399" else 0]


def draw_on_the_console(display: Display) -> None:
    """Fails unless the monitor then shows what was drawn."""
    # Ten spaces on red, in the console's font of 8 by 16 pixels.
    display.run(r"printf '\033[?25l\033[H\033[2J\033[41m          \033[0m' >/dev/tty1")
    wait_for(
        display.guest.screenshot,
        lambda it: (
            it.pixel(0, 0)[0] > 160
            and it.pixel(79, 15) == it.pixel(0, 0)
            and it.pixel(80, 15) == it.pixel(79, 16) == (0, 0, 0)
        ),
    )


def check_first_picture(board: str, driver: str) -> None:
    """Boots a board, and fails unless its console is on the monitor, with nothing amiss."""
    with Guest(board=board, driver=driver, edid=monitors.HDMI_720P) as guest:
        display = Display(guest)
        signal = display.model.wait_for_picture()
        assert (signal.size, signal.clock_hz, signal.hdmi) == ((1280, 720), 74_250_000, True)
        assert display.bound_module() == MODULES[driver]
        assert display.edid() == monitors.HDMI_720P
        assert display.peek(active_mmu(display) + MMU_STATUS) & MMU_IS_PAGING
        draw_on_the_console(display)
        # The regulator core remarks on each supply that the tree does not name.
        assert [line for line in display.complaints() if "using dummy regulator" not in line] == []
        assert (display.model.unclocked_accesses(), display.model.iommu_faults()) == (0, 0)
        guest.check_log()
