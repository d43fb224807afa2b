# SPDX-License-Identifier: GPL-2.0
"""The suite "install": what a user builds and installs, outside the checkout."""
