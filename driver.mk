# SPDX-License-Identifier: GPL-2.0
#
# For the Makefile of a driver outside the project, which ends with
#
#	include $(DRM_PROBE_RS)/driver.mk
#
# DRM_PROBE_RS is a checkout in which `make modules` has run, or /lib/modules/RELEASE/drm-probe-rs.
# That Makefile then has the targets modules, modules_install and clean, for the helper's kernel.

drm_probe_rs_top := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))
drm_probe_rs_built := $(drm_probe_rs_top)/build

ifeq ($(wildcard $(drm_probe_rs_built)/libdrm_probe_rs.rmeta),)
$(error the helper in $(drm_probe_rs_top) has not been built. Run 'make modules' there first)
endif

ifdef KBUILD_EXTMOD

ifneq ($(shell cat $(drm_probe_rs_built)/kernel.release 2>/dev/null || echo $(KERNELRELEASE)),$(KERNELRELEASE))
$(error the helper in $(drm_probe_rs_top) was built for another kernel than $(KERNELRELEASE))
endif

drm_probe_rs_externs := @$(drm_probe_rs_built)/driver.rustflags \
	-L $(drm_probe_rs_built) --extern drm_probe --extern drm_probe_rs
rustflags-y += $(drm_probe_rs_externs)
ccflags-y += -I$(drm_probe_rs_top)/include -I$(drm_probe_rs_built)/rust/compat \
	-include $(drm_probe_rs_top)/rust/compat/names.h
KBUILD_EXTRA_SYMBOLS += $(drm_probe_rs_built)/Module.symvers

else

# The kernel and the tools with which the helper was built.
-include $(drm_probe_rs_built)/tools.mk
KDIR ?= /lib/modules/$(shell uname -r)/build
drm_probe_rs_view := $(addprefix O=,$(wildcard $(drm_probe_rs_built)/headers))

.PHONY: modules modules_install clean
modules modules_install clean:
	$(MAKE) -C $(KDIR) $(drm_probe_rs_view) $(drm_probe_rs_tools) $(MAKEOVERRIDES) M=$(CURDIR) \
		DRM_PROBE_RS=$(drm_probe_rs_top) $@

endif
