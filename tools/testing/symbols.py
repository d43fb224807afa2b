# SPDX-License-Identifier: GPL-2.0
"""Which functions a module calls, and which of the kernel's it must not."""

import os
import re
import subprocess
from pathlib import Path

from commands import TOP

SHIPPED = ("drm_probe_rs", "dw_hdmi_rockchip_rs")

# What these files export is what we replace ...
REPLACED_SOURCES = (
    "drm_probe_helper.c",
    "drm_edid.c",
    "drm_edid_load.c",
    "drm_displayid.c",
    "drm_modes.c",
    "display/drm_bridge_connector.c",
    "bridge/synopsys/dw-hdmi.c",
)

# ... but for these, which only allocate, copy, free or print the core's own objects.
CONTAINERS = {
    "drm_edid_alloc",
    "drm_edid_dup",
    "drm_edid_free",
    "drm_edid_raw",
    "drm_mode_copy",
    "drm_mode_create",
    "drm_mode_destroy",
    "drm_mode_duplicate",
    "drm_mode_probed_add",
    "drm_mode_set_crtcinfo",
    "drm_mode_set_name",
}


def exports_of(*sources: str) -> set[str]:
    drm = Path(os.environ["KERNEL_SOURCE"]) / "drivers/gpu/drm"
    text = "".join((drm / name).read_text() for name in sources)
    return set(re.findall(r"^EXPORT_SYMBOL\w*\((\w+)\)", text, re.MULTILINE))


def replaced() -> set[str]:
    return exports_of(*REPLACED_SOURCES) - CONTAINERS


def stand_ins() -> dict[str, str]:
    """Our function for each of the kernel's that has one."""
    header = (TOP / "include/drm/drm_probe_rs_compat.h").read_text().replace("\\\n", "")
    return dict(re.findall(r"^#define (\w+)\s+(drm_rs_\w+)", header, re.MULTILINE))


def find(module: str) -> Path:
    return next(Path(os.environ["MODULE_DIR"]).rglob(f"{module}.ko"))


def imports(path: Path) -> set[str]:
    command = ["llvm-nm", "--undefined-only", "--just-symbol-name", str(path)]
    return set(subprocess.run(command, check=True, capture_output=True, text=True).stdout.split())
