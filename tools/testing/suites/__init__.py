# SPDX-License-Identifier: GPL-2.0
"""The table of suites. Each has its tests in the folder of its name, unless cargo runs them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Suite:
    needs: tuple[str, ...] = ()
    """Shell commands that set it up. They may call the functions of scripts/setup, and those of a
    file setup.sh in its folder."""
    quick: bool = False
    """Whether `make test` includes it."""
    workers: int = 1
    """How many tests each core runs at a time. Two fill the time in which a guest is waited for."""
    by_soc: bool = False
    """Whether a file's tests run side by side for the two SoCs. Each then sets up its fixtures."""
    takes_c_driver: bool = False
    """Whether DRIVER=c runs it on the kernel's own HDMI driver."""
    cargo: tuple[str, ...] = ()
    """The arguments for `cargo test`, which then runs in place of pytest."""
    more: tuple[str, ...] = ()
    """The arguments for pytest besides its folder."""


FOLDER = "tools/testing/suites"

MACHINE = "ensure_machine run"
TEST_MACHINE = "ensure_machine test"
TOOL = "ensure_tool"
U_BOOT = "ensure_u_boot"

SUITES = {
    "host": Suite(quick=True, cargo=("--workspace", "--no-fail-fast", "--")),
    "setup": Suite(quick=True),
    "kunit": Suite((TEST_MACHINE,), quick=True, workers=2),
    "upstream": Suite((TEST_MACHINE,), quick=True),
    "board": Suite((TEST_MACHINE, TOOL), quick=True, workers=2, by_soc=True, takes_c_driver=True),
    "tv": Suite(
        (TEST_MACHINE, TOOL, U_BOOT), quick=True, workers=2, by_soc=True, takes_c_driver=True
    ),
    "decode": Suite(
        ("install_packages edid-decode",),
        cargo=("--package=drm-probe", "--test=decode", "--", "--show-output"),
    ),
    "armbian": Suite(("ensure_armbian_kernel", MACHINE)),
    "builtin": Suite(("ensure_in_tree_kernels", "ensure_sphinx", MACHINE)),
    "configs": Suite(("ensure_config_kernels", MACHINE)),
    "debian": Suite(("ensure_debian_suite",)),
    "install": Suite(("ensure_install_suite", MACHINE)),
    "kernels": Suite(("ensure_kernels_suite", U_BOOT)),
    "sweep": Suite((TEST_MACHINE, TOOL), by_soc=True),
    "devicetrees": Suite((MACHINE,), workers=2, by_soc=True, takes_c_driver=True),
    "sequences": Suite((MACHINE,)),
    "media": Suite((MACHINE, "ensure_media_suite")),
    # The quick suites that boot a guest, less what measures the shipped objects.
    "debug": Suite(
        ("ensure_debug_kernel", TEST_MACHINE, TOOL, U_BOOT),
        by_soc=True,
        more=(
            *(f"{FOLDER}/{name}" for name in ("kunit", "upstream", "board", "tv")),
            f"--ignore={FOLDER}/kunit/test_objects.py",
        ),
    ),
}
