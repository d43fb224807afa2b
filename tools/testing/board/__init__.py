# SPDX-License-Identifier: GPL-2.0
"""What drives the emulated Rockchip boards: monitors, the display, and programs for a guest."""
