# SPDX-License-Identifier: GPL-2.0
"""The KUnit suites and their rig. `ktap` runs them in a guest."""
