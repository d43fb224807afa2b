# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Trees that modules can be compiled against, without a whole kernel.
#
# Takes: LINUX_SERIES.
# Sets: KERNEL_BUILD. It exports KERNEL_BUILDS, BINDGEN, JOBS and CHECKOUT_CACHE.

. "${BASH_SOURCE[0]%/*}/kernel.sh"

# A line for each series that the modules are to be built for: its number and its build tree.
KERNEL_BUILDS=

# These name their exports in macros, so they are read after the preprocessor.
EXPORTS_BY_MACRO=(drivers/base/core.i drivers/char/random.i kernel/params.i)

# Prints a Module.symvers with all that the source and the Rust libraries export, whatever the
# configuration. With it, modpost refuses a module that needs anything else.
list_exports() {
	local line='^\s*(EXPORT_SYMBOL)(_NS|_RUST)?(_GPL)?\((\w+)(, *"(\w+)")?\).*'
	{
		LC_ALL=C grep -rhF --include='*.[chS]' EXPORT_SYMBOL \
			rust "$KERNEL_SOURCE"/{arch/arm64,drivers,fs,init,kernel,lib,mm,sound}
		grep -ohP '__export_symbol_\K\w+' "${EXPORTS_BY_MACRO[@]}" | sed 's/.*/EXPORT_SYMBOL(&)/'
	} | LC_ALL=C sed -En "s/$line/0x00000000\t\4\tvmlinux\t\1\3\t\6/p" | LC_ALL=C sort -uk2,2
}

prepare_kernel() (
	flock 8
	restore_source
	merged_symbols test | configure_kernel
	kmake modules_prepare
	kmake "${EXPORTS_BY_MACRO[@]}"
	list_exports >Module.symvers
) 8>"$LINUX_DIR/source.lock"

# Sets KERNEL_BUILD to a tree with the test kernel's configuration, headers and Rust libraries, and no more.
ensure_prepared_kernel() {
	ensure_linux_source
	mend_irq_callbacks
	KERNEL_BUILD=$LINUX_DIR/prepared-$({
		source_identity
		rustc --version
		clang --version
		merged_symbols test
		declare -f list_exports
	} | digest)
	once "$KERNEL_BUILD" "Preparing Linux $LINUX_SERIES for modules (3 minutes of CPU time)" prepare_kernel
}

# add_kernel_build COMMAND
# Adds the build tree that COMMAND makes to KERNEL_BUILDS.
add_kernel_build() {
	"$1"
	export KERNEL_BUILDS+="$LINUX_SERIES $KERNEL_BUILD"$'\n'
	export JOBS CHECKOUT_CACHE BINDGEN=$BINDGEN_DIR/bin/bindgen
}
