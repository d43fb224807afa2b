# SPDX-License-Identifier: GPL-2.0
"""The suite "kunit": the helper in a real kernel, on the rig."""
