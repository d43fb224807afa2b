# SPDX-License-Identifier: GPL-2.0
#
# For drivers/gpu/drm/Makefile, with CONFIG_DRM_PROBE_RS_DROP_IN. It makes the C functions that the
# helper has weak, so that the linker gives their callers and their exports the helper's.

drm_probe_rs_replaced := drm_edid.o drm_modes.o drm_probe_helper.o
drm_probe_rs_weak := $(obj)/probe_rs/weak_generated.h

quiet_cmd_drm_weak = GEN     $@
      cmd_drm_weak = mkdir -p $(@D); \
	awk '$$3 ~ /^drm_rs_/ { print "$(pound)pragma weak " $$2 }' $< > $@

$(drm_probe_rs_weak): $(srctree)/include/drm/drm_probe_rs_compat.h FORCE
	$(call if_changed,drm_weak)

targets += probe_rs/weak_generated.h

$(addprefix $(obj)/,$(drm_probe_rs_replaced)): $(drm_probe_rs_weak)
$(foreach o,$(drm_probe_rs_replaced),$(eval CFLAGS_$o += -include $(drm_probe_rs_weak)))
