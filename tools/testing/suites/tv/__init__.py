# SPDX-License-Identifier: GPL-2.0
"""The suite "tv": sound, CEC, colour, suspend and recovery, as the TV receives them."""
