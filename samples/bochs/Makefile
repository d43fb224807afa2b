# SPDX-License-Identifier: GPL-2.0

obj-m := bochs_sample.o
bochs_sample-y := display.o connector.o

DRM_PROBE_RS ?= /lib/modules/$(shell uname -r)/drm-probe-rs
include $(DRM_PROBE_RS)/driver.mk
