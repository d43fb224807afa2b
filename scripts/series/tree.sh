# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# `make kernel-add`, `kernel-remove` and `kernel-series`: the project inside a kernel's source tree.
#
# Each works out its result in a scratch repository that has only the files concerned, and then
# changes the tree in one step or not at all. The tree itself need not be in git.
#
# Takes: KSRC, OUT.
# Sets: LINUX_SERIES, and SCRATCH, which is removed at the exit.

. "${BASH_SOURCE[0]%/*}/series.sh"

# What kernel-add has changed, as a diff against the tree before it.
RECORD=$IN_TREE/.added.diff

check_source_tree() {
	[[ -n ${KSRC:-} ]] || die "name the kernel's source tree with KSRC=dir"
	check_linux_tree KSRC
	command -v git >/dev/null || die "this needs git"
	KSRC=$(realpath -- "$KSRC")
	[[ -e $KSRC/$RECORD || ! -e $KSRC/$IN_TREE/Kbuild ]] ||
		die "$KSRC has the project, but not from 'make kernel-add'. If it is from 'git am', use git to take it out."
}

concerned_files() {
	printf '%s\n' MAINTAINERS Documentation/gpu/index.rst
	{
		cat "$TOP"/patches/{,in-tree/}*.patch
		[[ ! -e $KSRC/$RECORD ]] || cat "$KSRC/$RECORD"
	} | sed -n 's|^diff --git a/.* b/||p'
}

# enter_scratch NAME EMAIL
# Makes the repository, with the tags "now" for the tree as it is and "base" for it without us.
enter_scratch() {
	local file
	SCRATCH=$(mktemp -d)
	trap 'rm -rf "$SCRATCH"' EXIT
	cd "$SCRATCH" || exit
	# The user's hooks, signing keys and diff settings are not for this repository.
	unset "${!GIT_@}"
	export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
	git init --quiet --initial-branch=series
	git config user.name "$1"
	git config user.email "$2"
	while read -r file; do
		[[ ! -e $KSRC/$file ]] || install -D -m 644 "$KSRC/$file" "$file"
	done < <(concerned_files)
	commit_files <<<now
	git tag now
	if [[ -e $KSRC/$RECORD ]]; then
		git apply --reverse "$KSRC/$RECORD" ||
			die "these files were edited after 'make kernel-add'. Save your edits and undo them first; nothing was changed."
		commit_files <<<base
	fi
	git tag base
}

# Makes the kernel's tree like the scratch repository's HEAD. Files that are so already stay untouched.
update_tree() {
	git diff --binary --no-renames now HEAD >.git/update
	[[ ! -s .git/update ]] ||
		git -C "$KSRC" --git-dir="$SCRATCH/.git" --work-tree=. apply --whitespace=nowarn "$SCRATCH/.git/update" ||
		die "cannot change $KSRC"
}

kernel-add() {
	enter_scratch drm-probe-rs none
	make_series
	git diff --binary --no-renames base HEAD >.git/record
	update_tree
	cp .git/record "$KSRC/$RECORD"
	say "Added to $KSRC. Turn on CONFIG_DRM_PROBE_RS and CONFIG_DRM_DW_HDMI_ROCKCHIP_RS; see $IN_TREE_DOCS/installing.rst."
}

kernel-remove() {
	if [[ ! -e $KSRC/$RECORD ]]; then
		say "$KSRC does not have the project."
		return
	fi
	enter_scratch drm-probe-rs none
	update_tree
	rm "$KSRC/$RECORD"
	rmdir --ignore-fail-on-non-empty "$KSRC/$IN_TREE"
	say "Removed from $KSRC."
}

kernel-series() {
	local name email out
	out=$(realpath -m -- "${OUT:-$TOP/build/series}")
	if ! name=$(git -C "$KSRC" config user.name) || ! email=$(git -C "$KSRC" config user.email); then
		die "the patches are signed off in your name; set it with 'git config --global user.name' and 'user.email'"
	fi
	enter_scratch "$name" "$email"
	make_series
	mkdir -p "$out"
	# The numbers and the titles may have changed since an earlier run.
	rm -f "$out"/[0-9][0-9][0-9][0-9]-drm-probe-rs-*.patch
	git format-patch --quiet --zero-commit --no-signature -o .git/series base
	for name in .git/series/*; do
		rm -f "$out"/[0-9][0-9][0-9][0-9]-"${name#*/*/*-}"
	done
	cp .git/series/* "$out"
	say "Wrote $(git rev-list --count base..) patches to $out. Apply them with 'git am'."
}
