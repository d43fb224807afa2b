# SPDX-License-Identifier: GPL-2.0
"""The suite "kernels": every series of Linux that is tried, and what a later one may change."""
