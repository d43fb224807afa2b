# SPDX-License-Identifier: GPL-2.0
"""The fuzz targets, and their first inputs."""
