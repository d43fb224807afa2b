# SPDX-License-Identifier: GPL-2.0
"""The suite "devicetrees": each of the kernel's boards that has HDMI."""
