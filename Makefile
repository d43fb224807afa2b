# SPDX-License-Identifier: GPL-2.0
#
# The project's commands; `make help` lists them. The kernel's build system reads Kbuild instead.

COMMANDS := help run shell drive test test-all compile parity bench corpus fuzz lint format docs \
	clean modules modules_install kernel-add kernel-remove kernel-series deb

.PHONY: $(COMMANDS)
.NOTPARALLEL:

$(COMMANDS):
	@scripts/main.sh $@
