# SPDX-License-Identifier: GPL-2.0
"""Runs drm_info in a guest."""

import json
from typing import Any

from .guest import Guest


def connectors(guest: Guest) -> Any:
    """All that userspace is told of the connectors of the one DRM device."""
    (device,) = json.loads(guest.run("drm_info -j /dev/dri/card* 2>/dev/null").output).values()
    for connector in device["connectors"]:
        # A blob gets a new id at each probe, and how often the console has probed is a race.
        if edid := connector["properties"].get("EDID"):
            edid["raw_value"] = bool(edid["raw_value"])
    return device["connectors"]


def comparable(guest: Guest, connector: dict[str, Any]) -> dict[str, Any]:
    """Takes 1080p60 out of a connector's modes if the kernel's C code has it wrong."""

    def is_1080p60(mode: dict[str, Any]) -> bool:
        raster = [mode[key] for key in ("hdisplay", "htotal", "vdisplay", "vtotal")]
        return raster == [1920, 2200, 1080, 1125] and mode["clock"] in (148_500, 148_352)

    if guest.kernel.has_positive_1080p:
        return connector
    return connector | {"modes": [mode for mode in connector["modes"] if not is_1080p60(mode)]}
