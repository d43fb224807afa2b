# SPDX-License-Identifier: GPL-2.0
#
# For drivers/gpu/drm/Makefile, with CONFIG_DRM_PROBE_RS_DROP_IN. It makes the C functions that the
# helper has weak, so that the linker gives their callers and their exports the helper's.

drm_probe_rs_replaced := drm_edid drm_modes drm_probe_helper
drm_probe_rs_weak := $(obj)/probe_rs/%_weak_generated.h

# Each file gets only the names that it defines, as clang warns of one that is never declared.
quiet_cmd_drm_weak = GEN     $@
      cmd_drm_weak = mkdir -p $(@D); \
	awk 'NR == FNR { if ($$3 ~ /^drm_rs_/) replaced[$$2]; next } \
		/^[a-z].*\(/ { sub(/\(.*/, ""); sub(/.*[ *]/, ""); \
			if ($$0 in replaced) print "$(pound)pragma weak " $$0 }' $(real-prereqs) > $@

$(drm_probe_rs_weak): $(srctree)/include/drm/drm_probe_rs_compat.h $(src)/%.c FORCE
	$(call if_changed,drm_weak)

targets += $(drm_probe_rs_replaced:%=probe_rs/%_weak_generated.h)

define drm_probe_rs_weaken
$(obj)/$1.o: $(subst %,$1,$(drm_probe_rs_weak))
CFLAGS_$1.o += -include $(subst %,$1,$(drm_probe_rs_weak))
endef
$(foreach name,$(drm_probe_rs_replaced),$(eval $(call drm_probe_rs_weaken,$(name))))
