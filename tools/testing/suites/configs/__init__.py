# SPDX-License-Identifier: GPL-2.0
"""The suite "configs": kernels with CFI and LTO, for x86-64, and with the large GPU drivers."""
