# SPDX-License-Identifier: GPL-2.0
"""Which kernel a guest boots."""

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .paths import from_environment

DEBUG = bool(os.environ.get("DEBUG_KERNEL_BUILD"))
"""Whether this is the suite "debug", in which our code runs in a kernel that checks it."""

SLOWDOWN = 6 if DEBUG else 1
"""How much longer to wait for a guest."""

# What the debug kernel's checks print. Other warnings may be provoked on purpose.
CHECK_FAILED = re.compile(
    r"BUG: |UBSAN:|ODEBUG:|list_\w+ corruption|locking (dependency|detected)"
    r"|inconsistent lock state|unlock balance|held lock|lock held|suspicious RCU"
)

# When Linux 7.3's cec_devnode_register() cannot add its device, it keeps the two names.
KERNELS_OWN_LEAK = re.compile(r"(dev|kobject)_set_name\S*\s+cec_register_adapter")


def our_leaks(report: str) -> list[str]:
    """Returns one of kmemleak's entries for each backtrace, less the kernel's own leak."""
    entries = re.split(r"^(?=unreferenced object)", report, flags=re.MULTILINE)
    by_backtrace = {
        entry.partition("backtrace")[2].partition(":")[2].strip(): entry
        for entry in entries
        if entry
    }
    return [entry for entry in by_backtrace.values() if not KERNELS_OWN_LEAK.search(entry)]


@dataclass(frozen=True)
class Kernel:
    directory: Path
    """Holds Image, and the kernel's own modules."""
    our_modules: Path | None = None
    is_debug: bool = False
    release: str | None = None
    """What `uname -r` prints, if that is not the test kernel's."""
    providers: tuple[str, ...] = ()
    """Modules that a Rockchip board needs, and the test kernel has built in."""
    built_in: frozenset[str] = frozenset()
    """Modules of the test kernel that this one has built in."""

    @property
    def source(self) -> Path:
        """The tree that it was built from, if it was built here."""
        return self.directory.parent / "source"

    def has(self, path: str, text: str) -> bool:
        """Whether that file of its source has `text`."""
        return text in (self.source / path).read_text()

    @property
    def can_unbind_c_driver(self) -> bool:
        """An older C driver for HDMI leaves a freed connector in the device, which then oopses."""
        return self.has("drivers/gpu/drm/rockchip/dw_hdmi-rockchip.c", "drm_bridge_put(")

    @cached_property
    def has_positive_1080p(self) -> bool:
        """Whether its C code gives DMT's 1080p60 the positive sync pulses of the standard."""
        text = (self.source / "drivers/gpu/drm/drm_edid.c").read_text()
        return "PHSYNC" in text.partition("0x52 - 1920x1080")[2].partition("}")[0]

    @property
    def has_color_format(self) -> bool:
        """Whether its DRM core has the connector property "color format"."""
        return self.has("include/drm/drm_connector.h", "color_format_property")


def choose_kernel(driver: str | None, patched: bool) -> Kernel:
    """The C driver is only the oracle, so it keeps the quick kernel in the suite "debug"."""
    is_debug = DEBUG and driver != "c"
    prefix = "DEBUG_" if is_debug else ""
    build = from_environment(f"{prefix}KERNEL_BUILD").resolve()
    modules = os.environ.get(f"{prefix}MODULE_DIR")
    return Kernel(
        build / ("patched" if patched else "unpatched"),
        Path(modules) if modules else None,
        is_debug,
    )
