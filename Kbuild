# SPDX-License-Identifier: GPL-2.0

# Out of tree there is no Kconfig to ask.
ifdef KBUILD_EXTMOD
CONFIG_DRM_PROBE_RS ?= m
export CONFIG_DRM_DW_HDMI_ROCKCHIP_RS ?= $(if $(CONFIG_DRM_ROCKCHIP),m)
export CONFIG_DRM_PROBE_RS_HDMI ?= $(if $(filter n,$(CONFIG_DRM_DW_HDMI_ROCKCHIP_RS)),n,y)
subdir-ccflags-y += -I$(abspath $(src))/include
ifeq ($(CONFIG_DRM_PROBE_RS_HDMI),y)
ccflags-y += -DCONFIG_DRM_PROBE_RS_HDMI
rustflags-y += --cfg CONFIG_DRM_PROBE_RS_HDMI
endif
endif

export drm_probe_rs_src := $(abspath $(src))
export drm_probe_rs_obj := $(abspath $(obj))

include $(drm_probe_rs_src)/rust/compat/Makefile

# In rustc 1.95 and 1.96 this pass can drop a comparison that is also used as a number.
export drm_probe_rs_rustflags := -Zmir-enable-passes=-SimplifyComparisonIntegral $(drm_compat_rustflags)
rustflags-y += $(drm_probe_rs_rustflags)

# What a crate that uses the helper needs. Its object must also depend on the helper's.
export drm_probe_rs_externs := $(drm_probe_rs_rustflags) \
	-L $(drm_probe_rs_obj) --extern drm_probe --extern drm_probe_rs

obj-$(CONFIG_DRM_PROBE_RS) += drm_probe_rs.o
drm_probe_rs-exporters := src/lib.o rust/lib.o rust/bindings/shims.o
drm_probe_rs-y := $(drm_probe_rs-exporters) rust/bindings/exports.o rust/bindings/initcall.o

drm_probe_rs-y += rust/compat/layout.o

drm_probe_rs-y += rust/bindings/params.o

drm_probe_rs-y += rust/bindings/debugfs.o

ifneq ($(filter-out n,$(CONFIG_DRM_PROBE_RS_HDMI)),)
drm_probe_rs-$(CONFIG_OF) += rust/bindings/codec.o
endif

# What a probe runs for each mode is generic or marked inline, so it is compiled in the second crate.
# The first is left with code that runs seldom, and is optimised for size, like the C. The second
# inlines less than usual, and on arm64 shares repeated runs of instructions
# (Documentation/performance.rst).
RUSTFLAGS_src/lib.o := -Copt-level=z -Zshare-generics=n \
	--emit=metadata=$(drm_probe_rs_obj)/libdrm_probe.rmeta
RUSTFLAGS_rust/lib.o := @$(drm_probe_rs_features) -Copt-level=s -Zshare-generics=n -L $(drm_probe_rs_obj) --extern drm_probe \
	-Cllvm-args=-inline-threshold=20 -Cllvm-args=-inlinehint-threshold=160 \
	$(if $(CONFIG_ARM64),-Cllvm-args=-enable-machine-outliner) \
	--emit=metadata=$(drm_probe_rs_obj)/libdrm_probe_rs.rmeta
ccflags-y += -Os

# On arm64 the kernel's C has no frame record in a leaf function, and Rust needs none there either.
ifdef CONFIG_ARM64
rustflags-remove-y += -Cforce-frame-pointers=y
rustflags-y += -Cforce-frame-pointers=non-leaf
endif

export DRM_PROBE_RS_BINDINGS := $(drm_probe_rs_obj)/rust/bindings/generated.rs

$(obj)/rust/lib.o: $(obj)/src/lib.o $(obj)/rust/bindings/generated.rs

# The bindings need one more feature than kbuild allows a module, as the kernel's own do. Its list
# is set after this file has been read, and cannot be appended to without a space.
$(obj)/rust/lib.o $(obj)/rustdoc: private rust_allowed_features = cfi_encoding,$(shell \
	sed -n 's/^rust_allowed_features := //p' $(srctree)/scripts/Makefile.build)

# bindgen parses with libclang, which refuses many of GCC's code generation flags. Those that change
# the language or the layout of a type are common to both.
ifdef CONFIG_CC_IS_GCC
drm_bindgen_flags = $(filter-out -f% -m% --param% asan-%,$(c_flags)) \
	$(filter -fms-extensions -fshort-% -funsigned-char -m%-endian -m64,$(c_flags)) \
	--target=$(shell $(CC) -dumpmachine)
else
drm_bindgen_flags = $(filter-out $(CC_FLAGS_LTO),$(c_flags))
endif

quiet_cmd_drm_bindgen = BINDGEN $@
      cmd_drm_bindgen = \
	$(BINDGEN) $< $(foreach w,$(shell grep -v '^\#' $(src)/rust/bindings/parameters),'$w') \
		-o $@ -- $(drm_bindgen_flags) -w -fno-builtin -D__BINDGEN__ -DMODULE

$(obj)/rust/bindings/generated.rs: $(src)/rust/bindings/headers.h $(src)/rust/bindings/parameters FORCE
	$(call if_changed_dep,drm_bindgen)

# Rust cannot export a symbol, so C does it for every one that another module could need. Names that
# would overrun modpost's lines of 500 bytes are instances of generic code for private types.
quiet_cmd_drm_exports = EXPORTS $@
      cmd_drm_exports = $(NM) -p --defined-only --extern-only $(real-prereqs) | \
	awk '$$3 ~ /^(_R|drm_rs_|drm_shim_)/ && $$3 !~ /__module_init/ && length($$3) < 400 \
		{ print "extern int " $$3 "; EXPORT_SYMBOL_GPL(" $$3 ");" }' > $@

$(obj)/rust/bindings/exports_generated.h: $(addprefix $(obj)/,$(drm_probe_rs-exporters)) FORCE
	$(call if_changed,drm_exports)

$(obj)/rust/bindings/exports.o: $(obj)/rust/bindings/exports_generated.h

# With MODVERSIONS, a checksum must come from the symbol's definition, and not from that `int`.
$(obj)/rust/bindings/exports.o: $(addprefix $(obj)/,$(drm_probe_rs-exporters))
$(obj)/rust/bindings/exports.o: private cmd_gensymtypes_c = $(call getexportsymbols,\1) | \
	$(gendwarfksyms) $(addprefix $(obj)/,$(drm_probe_rs-exporters))
CFLAGS_rust/bindings/exports.o := -I$(drm_probe_rs_obj)/rust/bindings

# Out of tree, `make docs` names a directory for the helper's rustdoc.
always-$(if $(DRM_PROBE_RS_DOCS),y) += rustdoc
$(obj)/rustdoc: $(obj)/rust/lib.o FORCE
	+$(Q)OBJTREE=$(abspath $(objtree)) RUST_MODFILE=drm_probe_rs $(RUSTDOC) -Dwarnings \
		$(filter-out --remap-path-% -Zmir-%,$(rust_flags)) @$(drm_probe_rs_features) --cfg MODULE -Zunstable-options \
		-Zcrate-attr=no_std -Zcrate-attr='feature($(rust_allowed_features))' \
		--sysroot=/dev/null -L $(objtree)/rust --extern pin_init --extern kernel \
		-L $(drm_probe_rs_obj) --extern drm_probe --crate-name drm_probe_rs \
		--output $(DRM_PROBE_RS_DOCS) $(src)/rust/lib.rs

# The other half of drop-in.mk.
ifdef CONFIG_DRM_PROBE_RS_DROP_IN
export DRM_PROBE_RS_ALIASES := $(drm_probe_rs_obj)/rust/aliases_generated.s

quiet_cmd_drm_aliases = GEN     $@
      cmd_drm_aliases = awk '$$3 ~ /^drm_rs_/ { print ".globl " $$2 "; .set " $$2 ", " $$3 }' $< > $@

$(obj)/rust/aliases_generated.s: $(srctree)/include/drm/drm_probe_rs_compat.h FORCE
	$(call if_changed,drm_aliases)

$(obj)/rust/lib.o: $(obj)/rust/aliases_generated.s
targets += rust/aliases_generated.s
endif

# Out of tree, driver.mk passes these on to a driver's crate.
$(obj)/driver.rustflags: FORCE
	$(Q)printf '%s\n' $(drm_probe_rs_rustflags) > $@
always-y += driver.rustflags

targets += rust/bindings/generated.rs rust/bindings/exports_generated.h
clean-files += libdrm_probe.rmeta libdrm_probe_rs.rmeta *_weak_generated.h

obj-$(CONFIG_DRM_DW_HDMI_ROCKCHIP_RS) += drivers/gpu/drm/
$(obj)/drivers/gpu/drm: $(obj)/rust/lib.o

# Out of tree, the tests also build the kernel's own drivers against our header.
obj-$(CONFIG_DRM_PROBE_RS_UPSTREAM) += tools/testing/suites/upstream/

obj-$(CONFIG_DRM_PROBE_RS_KUNIT_TEST) += tools/testing/
$(obj)/tools/testing: $(obj)/rust/lib.o
