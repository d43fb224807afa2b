# SPDX-License-Identifier: GPL-2.0
"""The emulated Rockchip boards, and what their scenario tests share."""
