# SPDX-License-Identifier: GPL-2.0
"""The suite "builtin": the project inside a kernel's tree."""
