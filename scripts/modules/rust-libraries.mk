# SPDX-License-Identifier: GPL-2.0
#
# Read after the kernel's top Makefile, by rust-libraries.sh. It is the Rust step of `make prepare`
# alone: what the other steps generate comes with the headers.

PHONY += rust-libraries
rust-libraries: scripts_basic
ifdef CONFIG_X86
	$(Q)$(MAKE) $(build)=scripts scripts/target.json
endif
	$(Q)$(MAKE) $(build)=rust

.PHONY: $(PHONY)
