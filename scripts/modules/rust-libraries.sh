# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# A Rust module is compiled against the metadata of the kernel's crates, which Debian's headers lack.
# This makes it again from the kernel's source, with the headers' own generated files: running Kconfig
# here could change an option for want of some tool, and with it the layout of a struct.
#
# Takes: KSRC, RUST_LIB_SRC, RUST_LIBRARY_CACHE, and the caller's KDIR, RUSTC, BINDGEN and TOOLS.
# Sets: nothing.

. "${BASH_SOURCE[0]%/*}/../lib/core.sh"

# Headers lack these too. The build checks our copies of their structs, and looks for them in rust/.
PRIVATE_FILES=(drivers/gpu/drm/{drm_edid.c,rockchip/rockchip_drm_drv.h} kernel/params.c)

# What of the source the Rust step reads.
LIBRARY_SOURCES=(Makefile arch include rust scripts drivers/android drivers/base)

has_rust_libraries() { [[ -e $KDIR/rust/libkernel.rmeta ]]; }

rust_library_dir() {
	local key
	key=$({
		cat "$KDIR/include/config/auto.conf"
		cat "$KDIR/include/generated/utsversion.h" 2>/dev/null || true
		"$BINDGEN" --version
	} | digest)
	echo "${RUST_LIBRARY_CACHE:-$CACHE}/rust-libraries/$(<"$KDIR/include/config/kernel.release")-$key"
}

# Prints the directory with the part of the headers that is not generated.
common_headers() {
	local dir
	dir=$(sed -n 's|^include \(/.*\)/Makefile$|\1|p' "$KDIR/Makefile")
	echo "${dir:-$KDIR}"
}

library_source() { echo "${KSRC:-/usr/src/linux-source-$LINUX_SERIES.tar.xz}"; }

# source_problem PROBLEM
source_problem() {
	local package version lacking="the kernel's Rust libraries"
	! has_rust_libraries || lacking="the kernel's private structs"
	package=$(dpkg-query -S "$KDIR/Module.symvers" 2>/dev/null) &&
		version=$(dpkg-query -W -f '=${Version}' "${package%: *}")
	die "$KDIR lacks $lacking, and $1. Install the source of that very kernel (on Debian: apt install linux-source-$LINUX_SERIES${version:-}), or name its tree or tarball with KSRC=."
}

check_source_version() {
	local source wanted found
	source=$(library_source)
	[[ -r $source ]] || source_problem "$source is missing"
	wanted=$(makefile_version <"$(common_headers)/Makefile")
	if [[ -d $source ]]; then
		found=$(makefile_version 2>/dev/null <"$source/Makefile") || true
	else
		found=$(tar -xOf "$source" --wildcards --no-wildcards-match-slash --occurrence=1 '*/Makefile' \
			2>/dev/null | makefile_version) || true
	fi
	[[ -n $found ]] || source_problem "$source is not a kernel's source"
	[[ $found == "$wanted" ]] || source_problem "$source is Linux $found, not $wanted"
}

check_library_sources() {
	check_source_version
	[[ -e ${RUST_LIB_SRC:-$("$RUSTC" --print sysroot)/lib/rustlib/src/rust/library}/core/src/lib.rs ]] ||
		die "the source of Rust's core library is missing. Install it with 'apt install rust-src' or 'rustup component add rust-src'."
	echo '#include <stdio.h>' | gcc -E - &>/dev/null ||
		die "the kernel's Rust macros need a C compiler for this machine. Install it with 'apt install gcc libc6-dev'."
}

# unpack_source SOURCE PATH...
# Puts the paths into source/, and the private files into rust/.
unpack_source() {
	local paths=("${PRIVATE_FILES[@]}" "${@:2}")
	mkdir -p source rust
	if [[ -d $1 ]]; then
		tar -C "$1" --exclude=dts -cf - "${paths[@]}" | tar -C source -xf -
	else
		tar -C source -xf "$1" --strip-components=1 --no-same-owner --exclude=dts \
			--wildcards --no-wildcards-match-slash "${paths[@]/#/*/}"
	fi
	mv -t rust "${PRIVATE_FILES[@]/#/source/}"
}

# Two revisions of a package may have one version of Linux, and differ in a struct.
compare_headers() {
	local differing
	differing=$(LC_ALL=C diff -rq source/include "$(common_headers)/include" |
		sed -n '/^Files source\/include\/\(config\|generated\)\//d; s/^Files source.\([^ ]*\) .*/\1/p') || true
	[[ -z $differing ]] || source_problem "$(library_source) has another ${differing%%$'\n'*}"
}

# build_rust_libraries SOURCE
# Leaves rust/, scripts/ and the list of the symbols that the libraries expect of the kernel.
build_rust_libraries() {
	local part
	rm -rf ./*
	unpack_source "$1" "${LIBRARY_SOURCES[@]}"
	compare_headers
	for part in "$KDIR"/{.config,.kernelvariables,include/{config,generated},arch/*/include/generated,tools}; do
		[[ ! -e $part ]] || (cd "$KDIR" && cp -rL --parents "${part#"$KDIR"/}" "$OLDPWD/source")
	done
	make -C source -j"$JOBS" --no-print-directory -f Makefile -f "$TOP/scripts/modules/rust-libraries.mk" \
		may-sync-config= need-compiler=1 "${TOOLS[@]}" rust-libraries

	sed -n 's/^EXPORT_SYMBOL_RUST_GPL(\(.*\));$/\1/p' source/rust/exports_*_generated.h |
		LC_ALL=C sort -u >symbols
	mkdir scripts
	(cd source && find rust scripts/ \( -name '*.rmeta' -o -name '*.so' -o -name 'helpers*.bc' \
		-o -name 'generated_*.rs' -o -name target.json \) -exec cp --parents -t .. {} +)
	rm -r source
	ln -s "$KDIR" headers
}

# check_exported_symbols DIR
# A symbol's name has a hash of its crate and of the compiler, and the types of a generic instance.
check_exported_symbols() {
	local missing
	missing=$(cut -f2 "$KDIR/Module.symvers" | LC_ALL=C sort | LC_ALL=C comm -13 - "$1/symbols")
	[[ -n $missing || ! -s $1/symbols ]] || return 0
	rm -rf "$1"
	source_problem "those made from $(library_source) do not fit it: Module.symvers lacks $(wc -w <<<"$missing") of their symbols, such as ${missing%%$'\n'*}"
}

# forget_removed_kernels DIR
forget_removed_kernels() {
	local link
	for link in "$1"/*/headers; do
		[[ ! -L $link || -e $link ]] || rm -rf "${link%/*}"{,.lock,.log}
	done
}

# add_rust_libraries TREE
# Makes TREE a view of the headers with the libraries in their places. The headers are not ours to change.
add_rust_libraries() {
	local dir
	dir=$(rust_library_dir)
	if [[ ! -e $dir/.done ]]; then
		check_library_sources
		forget_removed_kernels "${dir%/*}"
		once "$dir" "Making the kernel's Rust libraries from $(library_source)" \
			build_rust_libraries "$(realpath -- "$(library_source)")"
	fi
	check_exported_symbols "$dir"

	rm -rf "$1"
	mkdir -p "$1/scripts"
	find "$KDIR/" -mindepth 1 -maxdepth 1 ! -name rust ! -name scripts -exec ln -s -t "$1" {} +
	find "$KDIR/scripts/" "$dir/scripts" -mindepth 1 -maxdepth 1 -exec ln -sf -t "$1/scripts" {} +
	ln -s "$dir/rust" "$1"
}

# For headers that have the libraries. A series that was tried can do without the check of its structs.
wants_private_files() {
	[[ ! -e $(common_headers)/${PRIVATE_FILES[0]} ]] || return
	[[ -n ${KSRC:-} ]] || { ! is_tried "$LINUX_SERIES" && [[ -r $(library_source) ]]; }
}

# add_private_files TREE
# Makes TREE a view of the headers with the private files beside the libraries.
add_private_files() (
	check_source_version
	source=$(realpath -- "$(library_source)")
	rm -rf "$1"
	mkdir -p "$1"
	cd "$1" || exit
	unpack_source "$source"
	rm -r source
	find "$KDIR/" -mindepth 1 -maxdepth 1 ! -name rust -exec ln -s -t . {} +
	ln -s -t rust "$KDIR"/rust/*
)
