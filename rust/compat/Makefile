# SPDX-License-Identifier: GPL-2.0
#
# For Kbuild: finds out what this kernel has, and stops at what the helper does not know.

compat_src := $(drm_probe_rs_src)/rust/compat

# A line of the form --cfg=has_NAME for each thing that the kernel has. A header beside it has the same.
export drm_probe_rs_features := $(drm_probe_rs_obj)/rust/compat/features_generated.cfg

quiet_cmd_drm_features = FEATURE $@
      cmd_drm_features = { \
	awk -f $(compat_src)/headers.awk $(compat_src)/headers.txt $<; \
	$(CONFIG_SHELL) $(compat_src)/crate.sh $(compat_src)/crate.rs $@.rmeta $(RUSTC) $(rust_flags) \
		-Zunstable-options --sysroot=/dev/null -L $(objtree)/rust --extern kernel; } > $@; \
	sed 's/--cfg=/\#define /' $@ > $(@:.cfg=.h)

$(obj)/rust/compat/features_generated.cfg: $(obj)/rust/bindings/generated.rs \
		$(addprefix $(compat_src)/,headers.awk headers.txt crate.sh crate.rs) \
		$(wildcard $(objtree)/rust/libkernel.rmeta) FORCE
	+$(call if_changed,drm_features)

# rustc reads the `kernel` crate only with the sanitizers that kbuild gives the kernel's objects.
$(obj)/rust/compat/features_generated.cfg: private is-kernel-object := y

$(obj)/rust/lib.o: $(obj)/rust/compat/features_generated.cfg

# Some kernels turn on features for every crate, of which a later rustc says that they are unused.
drm_compat_rustflags := -Aunused_features

# Some kernels name a crate after its file, and rustc refuses a second name.
drm_named_rustc = $(CONFIG_SHELL) $(compat_src)/name-crate.sh $1 $(RUSTC_OR_CLIPPY)
$(obj)/src/lib.o: private RUSTC_OR_CLIPPY := $(call drm_named_rustc,drm_probe)
$(obj)/rust/lib.o: private RUSTC_OR_CLIPPY := $(call drm_named_rustc,drm_probe_rs)

# The files with the private structs that layout.c checks. A package of headers lacks them, so
# `make modules` puts them beside the Rust libraries when it makes those from the kernel's source.
drm_private_files := $(foreach file, \
	drivers/gpu/drm/drm_edid.c drivers/gpu/drm/rockchip/rockchip_drm_drv.h kernel/params.c, \
	$(firstword $(wildcard $(srctree)/$(file) $(objtree)/rust/$(notdir $(file)))))

quiet_cmd_drm_private = GEN     $@
      cmd_drm_private = awk -f $(real-prereqs) /dev/null > $@

$(obj)/rust/compat/private_generated.h: $(compat_src)/private.awk $(drm_private_files) FORCE
	$(call if_changed,drm_private)

$(obj)/rust/compat/layout.o: $(obj)/rust/compat/private_generated.h
CFLAGS_rust/compat/layout.o := -I$(drm_probe_rs_obj)/rust/compat

targets += rust/compat/features_generated.cfg rust/compat/private_generated.h
clean-files += rust/compat/features_generated.h
