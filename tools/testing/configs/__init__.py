# SPDX-License-Identifier: GPL-2.0
"""The suite "configs", beside the configurations of all test kernels."""
