# SPDX-License-Identifier: GPL-2.0
"""The suite "board": the HDMI driver on both emulated SoCs, beside the C driver."""
