# SPDX-License-Identifier: GPL-2.0
"""The machines that a guest can run on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches

from .devicetree import Variation, kernel_boards
from .errors import GuestError
from .realboards import real_board, real_board_files, soc_of

# Later cores have pointer authentication, which is slow to emulate.
ARM_CPU = ("-cpu", "cortex-a53")


@dataclass(frozen=True)
class Machine:
    name: str
    qemu_arguments: tuple[str, ...]
    cmdline: str
    channel: str
    """The guest's name for its second serial port."""
    modules: Mapping[str, tuple[str, ...]]
    """What to load for each choice of driver, in order."""
    providers: tuple[str, ...] = ()
    """What to load before either driver."""
    soc: str | None = None
    """For a Rockchip board, "rk3399" or "rk3568"."""
    device_tree: str = ""
    """Its source."""
    variations: tuple[Variation, ...] = ()
    """What comes before a caller's own."""
    has_display: bool = True
    qemu: str = "QEMU"
    """The variable of the environment that names the emulator."""
    userspace: str = "GUEST_DIR"
    """The one that names the guest's programs."""
    read_call: int = 63
    """The number of the system call read()."""

    @property
    def is_rockchip(self) -> bool:
        return self.soc is not None


def _rockchip(name: str) -> Machine:
    return Machine(
        name,
        ("-machine", name, *ARM_CPU),
        cmdline="console=ttyS2,1500000 cma=256M",
        channel="/dev/ttyS1",
        # Ours comes first, and so holds the device when rockchipdrm registers the C driver.
        modules={
            "c": ("dw_hdmi_cec", "rockchipdrm"),
            "rust": ("dw_hdmi_rockchip_rs", "rockchipdrm"),
        },
        providers=("fixed", "display_connector"),
        soc=name,
        device_tree=f'#include "{name}.dts"',
    )


MACHINES = {
    "rk3399": _rockchip("rk3399"),
    "rk3568": _rockchip("rk3568"),
    "virt": Machine(
        "virt",
        # 256 MiB is the most that the device takes, and enough for 8K.
        (
            *("-machine", "virt,gic-version=3", *ARM_CPU),
            *("-device", "bochs-display,vgamem=256M,romfile="),
        ),
        cmdline="console=ttyAMA0",
        channel="/dev/ttyAMA1",
        modules={"c": ("bochs",), "rust": ("bochs_rs",)},
    ),
}

# For the suite "configs", which brings its own kernels and display devices.
PC = Machine(
    "pc",
    ("-machine", "pc"),
    cmdline="console=ttyS0",
    channel="/dev/ttyS1",
    modules={},
    qemu="X86_QEMU",
    userspace="X86_GUEST_DIR",
    read_call=0,
)


def _alike(name: str, boards: list[str]) -> list[str]:
    word = name.lower().rpartition("/")[2].removesuffix(".dtb").removesuffix(".dts")
    if word in boards:
        return [word]
    # People write "Rock 3A" for "rock-3a".
    squeezed = word.replace(" ", "").replace("-", "")
    containing = [board for board in boards if squeezed in board.replace("-", "")]
    return containing[:6] or get_close_matches(word, boards)


def find_machine(board: str) -> Machine:
    """Takes a key of MACHINES, or the name of one of the kernel's device trees."""
    if board in MACHINES:
        return MACHINES[board]
    if board not in real_board_files():
        alike = " or ".join(_alike(board, [*MACHINES, *real_board_files()]))
        raise GuestError(
            f"unknown board '{board}'; {f'did you mean {alike}? If not, ' if alike else ''}"
            f"choose from {', '.join(MACHINES)} and the names of the RK3399 and RK356x device "
            f"trees in {kernel_boards()}"
        )
    real = real_board(board)
    return replace(
        MACHINES[soc_of(board)],
        name=board,
        device_tree=real.source,
        variations=(real.fitting(),),
        has_display=real.has_hdmi,
    )
