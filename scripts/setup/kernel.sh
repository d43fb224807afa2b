# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Builds the arm64 test kernel.
#
# Takes: the fragments in tools/testing/configs, and patches/. kmake takes KERNEL_SOURCE,
#   KERNEL_BUILD and KERNEL_TARGET, which a caller may set locally.
# Sets: KERNEL_BUILD, KERNEL_FLAVOUR.

. "${BASH_SOURCE[0]%/*}/toolchain.sh"
. "${BASH_SOURCE[0]%/*}/linux-source.sh"

KERNEL_CONFIGS=$TOP/tools/testing/configs
KERNEL_TARGET=(ARCH=arm64 LLVM=1)

# kmake ARGUMENT...
# Runs the kernel's make on the test kernel, with the pinned toolchain unless KERNEL_TARGET names another.
kmake() {
	make -C "$KERNEL_SOURCE" O="$KERNEL_BUILD" -j"$JOBS" --no-print-directory \
		RUSTC=/usr/bin/rustc HOSTRUSTC=/usr/bin/rustc BINDGEN="$BINDGEN_DIR/bin/bindgen" "${KERNEL_TARGET[@]}" "$@"
}

# merged_symbols FLAVOUR...
# A later flavour wins. What is off need not be said, as all starts from allnoconfig.
merged_symbols() (
	cd "$KERNEL_CONFIGS" || exit
	awk -F= '/^CONFIG_/ { line[$1] = $0 } END { for (name in line) print line[name] }' "${@/%/.config}" |
		grep -v '=n$' | LC_ALL=C sort
)

wanted_symbols() { merged_symbols test "$KERNEL_FLAVOUR"; }

# Configures the kernel with the symbols on standard input.
configure_kernel() {
	local missing
	cat >wanted.config
	kmake rustavailable
	kmake KCONFIG_ALLCONFIG="$PWD/wanted.config" allnoconfig
	missing=$(grep -vxFf .config wanted.config || true)
	[[ -z $missing ]] || die "Kconfig dropped these symbols: $missing"
}

# seed_from DIR
seed_from() {
	[[ ! -e .config ]] || return 0
	tar -C "$1" --format=posix --exclude=./.done -cf - . | tar -xf -
	# The commands for Rust and for objtool name the build's directory, so a new name alone would have
	# them rebuilt, and every object with objtool.
	FROM=$(realpath -- "$1") TO=$(pwd -P) find . \( -path './rust/*' -o -path './tools/*' \) -name '.*.cmd' \
		-exec perl -pi -e 's/\Q$ENV{FROM}\E/$ENV{TO}/g' {} +
}

# Starts from the newest finished build, so that a changed config costs only what it touches.
seed_kernel_build() {
	local newest
	newest=$(find "$LINUX_DIR" -maxdepth 2 -path "*/$KERNEL_FLAVOUR-*/.done" -printf '%T@ %h\n' |
		sort -n | sed -n '$s/^[^ ]* //p')
	[[ -z $newest ]] || seed_from "$newest"
}

save_source() {
	local file saved=$LINUX_DIR/pristine.new
	rm -rf "$saved"
	mkdir "$saved"
	sed -n 's|^+++ b/||p' "${BASE_PATCHES[@]}" "$TOP"/patches/*.patch | sort -u >"$saved/.touched"
	while read -r file; do
		[[ ! -e $KERNEL_SOURCE/$file ]] || install -D -m 644 "$KERNEL_SOURCE/$file" "$saved/$file"
	done <"$saved/.touched"
	mv "$saved" "$LINUX_DIR/pristine"
}

apply_to_source() { GIT_CEILING_DIRECTORIES=$LINUX_DIR git -C "$KERNEL_SOURCE" apply "$PATCH_CONTEXT" "$@"; }

# As one input, so that --check sees each patch on top of those before it.
patch_source() { cat "$TOP"/patches/*.patch | apply_to_source "$@"; }

# install_kernel DIR [IMAGE]
install_kernel() {
	local image=${2:-arch/arm64/boot/Image}
	kmake "${image##*/}" modules
	rm -rf "$1"
	kmake INSTALL_MOD_PATH="$PWD/$1" INSTALL_MOD_STRIP=1 modules_install
	cp "$image" "$1/Image"
}

# Builds the kernel without our patches, and then with them, which takes a few objects more.
build_kernel() (
	flock 8
	restore_source
	save_source
	trap restore_source EXIT
	((${#BASE_PATCHES[@]} == 0)) || apply_to_source "${BASE_PATCHES[@]}"
	patch_source --check ||
		die "the patches in patches/ do not fit ${LINUX:-$KERNEL_SOURCE}. The tests need a Linux $LINUX_SERIES that does not have them yet."
	seed_kernel_build
	# The patches' options are off; having them now spares all Rust code a second compilation.
	patch_source --include='*/Kconfig'
	wanted_symbols | configure_kernel
	install_kernel unpatched
	patch_source --exclude='*/Kconfig'
	install_kernel patched
) 8>"$LINUX_DIR/source.lock"

# Early releases of Linux 6.18 lack three bounds without which rustc 1.96 refuses their `kernel` crate.
mend_irq_callbacks() {
	local file=$KERNEL_SOURCE/rust/kernel/irq/request.rs unbounded='(_callback<T: (Threaded)?Handler)>'
	! grep -qsE "$unbounded" "$file" || ! grep -qF "Registration<T: Handler + 'static>" "$file" ||
		sed -Ei "s/$unbounded/\1 + 'static>/" "$file"
}

# ensure_kernel [test|debug [PATCH...]]
# Sets KERNEL_BUILD to a finished build. The patches stand for a distribution's, and come before ours.
ensure_kernel() {
	local key BASE_PATCHES=("${@:2}")
	KERNEL_FLAVOUR=${1:-test}
	ensure_linux_source
	mend_irq_callbacks
	key=$({
		source_identity
		rustc --version
		clang --version
		wanted_symbols
		# What a patch changes, not what its message says.
		sed -sn '/^diff /,$p' "${BASE_PATCHES[@]}" "$TOP"/patches/*.patch
	} | digest)
	KERNEL_BUILD=$LINUX_DIR/$KERNEL_FLAVOUR-$key
	once "$KERNEL_BUILD" "Building the $KERNEL_FLAVOUR kernel (half an hour of CPU time)" build_kernel
}
