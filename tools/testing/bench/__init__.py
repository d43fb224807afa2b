# SPDX-License-Identifier: GPL-2.0
"""`make bench`, with the module that times a probe."""
