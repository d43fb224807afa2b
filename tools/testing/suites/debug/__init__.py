# SPDX-License-Identifier: GPL-2.0
"""The suite "debug": what is run only in the kernel with KASAN, lockdep and kmemleak."""
