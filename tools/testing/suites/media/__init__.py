# SPDX-License-Identifier: GPL-2.0
"""The suite "media": mpv and ALSA play clips to the emulated receiver."""
