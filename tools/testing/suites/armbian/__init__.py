# SPDX-License-Identifier: GPL-2.0
"""The suite "armbian": the extension for Armbian's build, and a kernel changed as Armbian's is."""
