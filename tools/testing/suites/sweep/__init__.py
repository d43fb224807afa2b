# SPDX-License-Identifier: GPL-2.0
"""The suite "sweep": a picture in each timing of the corpus."""
