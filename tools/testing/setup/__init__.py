# SPDX-License-Identifier: GPL-2.0
"""The suite "setup": how the scripts come by the kernel's source."""
