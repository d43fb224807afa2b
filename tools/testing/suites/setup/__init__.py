# SPDX-License-Identifier: GPL-2.0
"""The suite "setup": the scripts and the checks of `make lint`, with no guest."""
