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
