# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The source of the test kernel: Debian's, or the tree or archive that LINUX= names.
#
# A build patches the source, so it is always a copy in the cache. Each origin has a directory of its
# own there, with the kernels built from it: a tree by its path, and an archive by its contents.
#
# Takes: LINUX, LINUX_SERIES.
# Sets: LINUX_DIR and KERNEL_SOURCE, and in check_linux LINUX_SERIES.

# Several scripts source this one, which must take effect once.
! declare -F locate_linux_source >/dev/null || return 0

. "${BASH_SOURCE[0]%/*}/../lib/apt.sh"
. "${BASH_SOURCE[0]%/*}/../series/series.sh"

LINUX_SUITE=trixie-backports
# Where its source may be found, best first. The last has release candidates.
LINUX_SUITES="$LINUX_SUITE $LINUX_SUITE-sloppy forky sid experimental"

# Sets LINUX_DIR and KERNEL_SOURCE.
locate_linux_source() {
	if [[ -z ${LINUX:-} ]]; then
		LINUX_DIR=$CACHE/linux-$LINUX_SERIES
	elif [[ ! -r $LINUX ]]; then
		die "LINUX=$LINUX does not exist, or cannot be read"
	else
		LINUX=$(realpath -- "$LINUX")
		if [[ -d $LINUX ]]; then
			LINUX_DIR=$CACHE/linux-tree-$(digest <<<"$LINUX")
		elif [[ -f $LINUX ]]; then
			LINUX_DIR=$CACHE/linux-archive-$(digest <"$LINUX")
		else
			die "LINUX=$LINUX is neither a directory nor a file"
		fi
	fi
	KERNEL_SOURCE=$LINUX_DIR/source
}
locate_linux_source

# in_series SERIES COMMAND...
# Runs COMMAND for Debian's source of that series, whichever the user has chosen.
in_series() {
	# shellcheck disable=SC2034  # COMMAND sets them
	local LINUX='' LINUX_SERIES=$1 LINUX_DIR KERNEL_SOURCE KERNEL_BUILD KERNEL_FLAVOUR
	locate_linux_source
	"${@:2}"
}

# unpack_linux_package FILE TAR_ARGUMENT...
unpack_linux_package() {
	local package=$1
	shift
	dpkg-deb --fsys-tarfile "$package" | tar -xO --wildcards './usr/src/linux-source-*.tar.xz' | tar -J "$@"
}

fetch_binary_package() {
	private_apt deb "$1" download "linux-source-$LINUX_SERIES" || return
	mkdir source
	unpack_linux_package linux-source-*.deb -x -C source --strip-components=1 || exit
	rm linux-source-*.deb
}

# Downloads the upstream tarball of the series' newest release among a suite's source packages.
download_source_package() {
	local version newest=0
	for version in $(apt-cache "${APT_OPTIONS[@]}" showsrc --only-source linux | sed -n 's/^Version: //p'); do
		[[ $version != "$LINUX_SERIES"[.~-]* ]] || dpkg --compare-versions "$version" le "$newest" ||
			newest=$version
	done
	[[ $newest != 0 ]] && apt_get source --download-only --only-source "linux=$newest"
}

fetch_source_package() {
	with_private_apt deb-src "$1" download_source_package || return
	mkdir source
	tar -xf linux_*.orig.tar.* -C source --strip-components=1 --no-same-owner || exit
	rm linux_*
}

# Debian drops linux-source-X when X is two series behind, but keeps the source package.
fetch_linux() {
	local suite kind
	rm -rf ./*
	for suite in $LINUX_SUITES; do
		for kind in binary source; do
			echo "Trying the $kind packages of $suite"
			! "fetch_${kind}_package" "$suite" || return 0
		done
	done
	die "found no linux-source-$LINUX_SERIES, and no source package of it, in any of Debian's suites $LINUX_SUITES. Download a tarball of Linux $LINUX_SERIES.x, and name it with LINUX=file."
}

# read_archive TAR_ARGUMENT...
read_archive() {
	if [[ $LINUX == *.deb ]]; then
		unpack_linux_package "$LINUX" "$@"
	else
		tar --force-local -f "$LINUX" "$@"
	fi
}

# Prints the directory in the archive at which the tree starts, with its slash, if it has one.
archive_top() {
	local marker
	# grep ends the reading early, which the commands before it take for a failure.
	marker=$( (read_archive -t 2>/dev/null || true) | grep -m1 -E '^(\./)?([^/]+/)?MAINTAINERS$') ||
		die "LINUX=$LINUX is not a tarball of Linux's source, nor Debian's package of one"
	echo "${marker%MAINTAINERS}"
}

unpack_archive() {
	local top
	top=$(archive_top)
	rm -rf ./*
	mkdir unpacked
	read_archive -x -C unpacked --no-same-owner || die "cannot unpack LINUX=$LINUX. Is all of it there?"
	mv "$(realpath "unpacked/$top")" source
	rm -rf unpacked
}

# Runs git on the cache's own repository, which knows what has changed in the tree since the last copy.
mirror_git() (
	unset "${!GIT_@}"
	export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 GIT_DIR=$LINUX_DIR/mirror.git
	[[ -e $GIT_DIR/HEAD ]] || git init --quiet --bare
	# The caller has the lock, so these are from a run that was killed.
	rm -f "$GIT_DIR"/*.index.lock
	export GIT_INDEX_FILE=$GIT_DIR/$1.index
	cd "$2" || exit
	shift 2
	git --work-tree=. -c core.compression=1 "$@"
)

# Lists the tree's files, less what its .gitignore files call build products, and those of the last copy.
tree_files() {
	local name top=('--exclude=!.gitignore')
	# In Debian's source the first .gitignore ends by hiding all that is at the top.
	for name in '[^.]*/' Makefile Kbuild Kconfig MAINTAINERS COPYING CREDITS README .clippy.toml .rustfmt.toml; do
		top+=("--exclude=!/$name")
	done
	mirror_git origin "$LINUX" ls-files -z --cached --others --exclude-per-directory=.gitignore "${top[@]}"
}

# A copy of the source would be another path, and so a whole new build. So the one source is patched
# for the length of a build, and the files that the patches touch are kept to put it back.
restore_source() {
	local file
	[[ -d $LINUX_DIR/pristine ]] || return 0
	while read -r file; do
		if [[ -e $LINUX_DIR/pristine/$file ]]; then
			cp "$LINUX_DIR/pristine/$file" "$KERNEL_SOURCE/$file"
		else
			rm -f "$KERNEL_SOURCE/$file"
		fi
	done <"$LINUX_DIR/pristine/.touched"
	rm -r "$LINUX_DIR/pristine"
}

# Writes only the files that have changed, so that the next kernel costs only what depends on them.
copy_tree() (
	flock 8
	local id
	tree_files >"$LINUX_DIR/tree-files"
	mirror_git origin "$LINUX" update-index -z --add --remove --replace --stdin <"$LINUX_DIR/tree-files"
	id=$(mirror_git origin "$LINUX" write-tree)
	[[ $id != "$(cat "$LINUX_DIR/tree-id" 2>/dev/null)" ]] || exit 0
	rm -f "$LINUX_DIR/tree-id"
	restore_source
	mkdir -p "$KERNEL_SOURCE"
	mirror_git copy "$KERNEL_SOURCE" read-tree --reset -u "$id"
	echo "$id" >"$LINUX_DIR/tree-id"
) 8>"$LINUX_DIR/source.lock"

# Refuses a wrong LINUX= or LINUX_SERIES= before the long set-up. With the first it sets the second.
check_linux() {
	local top
	if [[ -z ${LINUX:-} ]]; then
		check_chosen_series
		use_linux_version LINUX_SERIES "$LINUX_SERIES"
		# Only Debian's archive can tell whether there is such a series.
		is_tried "$LINUX_SERIES" || {
			install_packages ca-certificates debian-archive-keyring xz-utils
			ensure_linux_source
		}
	elif [[ -d $LINUX ]]; then
		check_linux_tree LINUX
		[[ ! -e $LINUX/$IN_TREE/Kbuild ]] ||
			die "LINUX=$LINUX has the project in it, and the tests need a kernel without. 'make kernel-remove KSRC=$LINUX' takes it out."
		[[ ! -e $LINUX/.config ]] || grep -qsxF '.*' "$LINUX/.gitignore" ||
			die "LINUX=$LINUX was configured in place, and lacks the .gitignore that tells its source from the rest. Run 'make mrproper' there, or use a tarball."
	elif [[ -e $LINUX_DIR/.done ]]; then
		use_linux_version "LINUX=$LINUX" "$(makefile_version <"$KERNEL_SOURCE/Makefile")"
	else
		install_packages xz-utils
		top=$(archive_top)
		use_linux_version "LINUX=$LINUX" "$(read_archive -xO --occurrence "${top}Makefile" 2>/dev/null | makefile_version)"
	fi
}

# Fills KERNEL_SOURCE.
ensure_linux_source() {
	if [[ -z ${LINUX:-} ]]; then
		once "$LINUX_DIR" "Fetching Linux $LINUX_SERIES" fetch_linux
	elif [[ -d $LINUX ]]; then
		mkdir -p "$LINUX_DIR"
		logged "Copying what is new in $LINUX" "$LINUX_DIR.log" copy_tree
	else
		once "$LINUX_DIR" "Unpacking $LINUX" unpack_archive
	fi
}

# Prints what tells this state of the source from others in the same directory of the cache.
source_identity() {
	sed -n '2,4p' "$KERNEL_SOURCE/Makefile"
	[[ ! -d ${LINUX:-} ]] || cat "$LINUX_DIR/tree-id"
}
