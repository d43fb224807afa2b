# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the project adds to a kernel's tree, commit by commit, as series.txt lists it.
#
# Takes: a git repository as the current directory, which tree.sh makes, and KSRC for messages.
# Sets: IN_TREE, IN_TREE_DOCS.

. "${BASH_SOURCE[0]%/*}/../lib/core.sh"

IN_TREE=drivers/gpu/drm/probe_rs
IN_TREE_DOCS=Documentation/gpu/drm-probe-rs

# place FROM TO NAME...
# Copies files and directories of the project, and mends the paths that they mention.
place() {
	local from=$TOP/$1 to=$2 file
	shift 2
	while read -r file; do
		install -D -m 644 "$from/$file" "$to/$file"
		case $to/$file in
		*.png) ;;
		*.rst)
			sed -Ei -e "s|:: \.\./tools/testing/(kunit/)?|:: ../../../$IN_TREE/tests/|" \
				-e "s|:: \.\./samples/|:: ../../../$IN_TREE/samples/|" "$to/$file"
			;;
		*/Kbuild)
			sed -i -e '/^# Out of tree/,/^$/d' -e 's|tools/testing|tests|' \
				-e '/srctree/!s|drivers/gpu/drm|dw_hdmi|' "$to/$file"
			;;
		*)
			sed -i -e 's|"\.\./\.\./\.\./\.\./tests/|"../|' -e 's|"\.\./\.\./\.\./\.\./|"../../|' \
				-e 's|"\.\./kunit/|"../|' -e "s|Documentation/\([a-z-]*\.rst\)|$IN_TREE_DOCS/\1|" "$to/$file"
			;;
		esac
	done < <(cd "$from" && find "$@" -type f)
}

# maintain PATTERN...
# Adds file patterns to the project's entry in MAINTAINERS.
maintain() {
	local title="DRM PROBE HELPER IN RUST" entry
	MAINTAINED+=("$@")
	entry=$(
		printf '%s\nL:\tdri-devel@lists.freedesktop.org\nS:\tOdd Fixes\n' "$title"
		printf 'F:\t%s\n' "${MAINTAINED[@]}" | LC_ALL=C sort
	)
	sed -i "/^$title\$/,/^\$/d" MAINTAINERS
	sed -i "/^DRM PRIVACY-SCREEN CLASS\$/,/^\$/s|^\$|\n${entry//$'\n'/\\n}\n|" MAINTAINERS
	grep -qx "$title" MAINTAINERS || die "the MAINTAINERS of $KSRC lacks the entry DRM PRIVACY-SCREEN CLASS, which ours follows"
}

# commit_patch FILE
# A user may have applied the clock patches long ago, so one that is there already is left out.
commit_patch() {
	local added
	if git apply "$PATCH_CONTEXT" --check "$1" 2>/dev/null; then
		git am "$PATCH_CONTEXT" --quiet --signoff "$1"
		mapfile -t added < <(git diff --name-only --diff-filter=A HEAD^ HEAD)
		if ((${#added[@]})); then
			maintain "${added[@]}"
			git commit --quiet --all --amend --no-edit
		fi
	elif git apply "$PATCH_CONTEXT" --check --reverse "$1" 2>/dev/null; then
		say "Already there: ${1##*/}"
	else
		git apply "$PATCH_CONTEXT" --check "$1" || die "${1##*/} does not fit $KSRC; nothing was changed"
	fi
}

commit_files() {
	git add --all --force
	git commit --quiet --signoff --file=-
}

# Puts all that the project adds under COMPLETE, as it is in a kernel's tree.
lay_out() (
	mkdir "$COMPLETE"
	cd "$COMPLETE" || exit
	place . "$IN_TREE" src rust Kbuild Kconfig drop-in.mk
	printf '%s\n' '# SPDX-License-Identifier: GPL-2.0' '*generated.*' >"$IN_TREE/.gitignore"
	place . . include
	place tools/testing/kunit "$IN_TREE/tests" Kbuild rig suites doctests.{awk,rs}
	place tools/testing "$IN_TREE/tests" example
	# For the manual to quote. Nothing builds it there.
	place . "$IN_TREE" samples \( -name Makefile -o -name '*.rs' -o -name display.c \)
	place tools/testing/kunit "$IN_TREE" .kunitconfig
	place tests "$IN_TREE/tests" common/edid.rs common/generate.rs
	place drivers/gpu/drm "$IN_TREE/dw_hdmi" .
	place Documentation "$IN_TREE_DOCS" .
)

# add_parts WORD...
# Adds what a "+" line of series.txt lists.
add_parts() {
	local word path
	for word; do
		case $word in
		*\<*)
			path=$IN_TREE/${word%<*}
			printf '%s\n' "$(sed -E "/^(config |obj-..CONFIG_)${word#*<}\b/,\$d" "$COMPLETE/$path")" >"$path"
			continue
			;;
		/*) path=${word#/} ;;
		*) path=$IN_TREE/$word ;;
		esac
		mkdir -p "${path%/*}"
		cp -rT "$COMPLETE/$path" "$path"
		case $path in
		"$IN_TREE/.gitignore") maintain "$IN_TREE/" ;;
		include/*) maintain "$path" ;;
		"$IN_TREE_DOCS")
			sed -i '/^   drm-kms-helpers$/a\   drm-probe-rs/index' Documentation/gpu/index.rst
			maintain "$path/"
			;;
		esac
	done
}

has_earlier_ycbcr420_patch() {
	[[ $(grep -sA1 'val = .*DCLK_DIV2_PHASE_LOCK' drivers/gpu/drm/rockchip/rockchip_drm_vop2.c) == *UYYVYY10* ]]
}

make_series() {
	local patch patches=("$TOP"/patches/*.patch) MAINTAINED=() COMPLETE=$PWD/.git/complete
	local step words
	# Only the first release of the two clock patches has this name. They are the user's to replace.
	if grep -qs REFDIV_MAX drivers/clk/rockchip/clk-pll-any-rate.c; then
		say "warning: the tree keeps its earlier clock patches, which allow more jitter and do not pin RK3399's pixel clocks. To get the present ones, revert those and run this again."
		patches=("${patches[@]:2}")
	fi
	for patch in "${patches[@]}"; do
		if [[ $patch == */0003-*4-2-0-on-RK3568.patch ]] && has_earlier_ycbcr420_patch; then
			say "warning: the tree keeps its earlier 4:2:0 patch, which leaves the pre-dither on at 8 bits. To get the present one, revert it and run this again."
		else
			commit_patch "$patch"
		fi
	done

	lay_out
	csplit --quiet --prefix=.git/step- "$TOP/scripts/series/series.txt" '/^[+=] /' '{*}'
	for step in .git/step-*; do
		read -ra words <"$step"
		case ${words[0]} in
		=) commit_patch "$TOP/patches/in-tree/${words[1]}"-*.patch ;;
		+)
			add_parts "${words[@]:1}"
			tail -n +2 "$step" | commit_files
			;;
		esac
	done
}
