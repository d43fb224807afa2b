# SPDX-License-Identifier: GPL-2.0
"""The suite "debian": both packages, with Debian's own kernel, udev and initramfs."""
