# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Fetches from Debian: installed packages through the system's apt, and packages of other suites
# through a private apt state that leaves the system's sources alone.
#
# Takes: DEBIAN_MIRROR, APT_ARCHITECTURE.
# Sets: DEBIAN_KEYRING.

. "${BASH_SOURCE[0]%/*}/core.sh"

DEBIAN_KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg

as_root() {
	if ((EUID == 0)); then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "this needs root, and sudo is missing. As root, run: $*"
	fi
}

# need_apt WHAT_TO_DO_WITHOUT
need_apt() {
	command -v apt-get >/dev/null && command -v dpkg-query >/dev/null && return
	die "this system has no apt, so nothing can be installed for you. $1"
}

is_installed() {
	[[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]
}

# install_packages PACKAGE...
install_packages() {
	local package missing=()
	need_apt "Use a Debian 12 or 13 container, or install the equivalents of: $*. With those and a kernel of your own, 'make modules KDIR=...' works anywhere."
	for package; do
		is_installed "$package" || missing+=("$package")
	done
	((${#missing[@]})) || return 0
	say "Missing packages: ${missing[*]}"
	as_root true # asks for a password while there is still a terminal
	logged "Updating the package lists" "$CACHE/apt-update.log" update_package_lists
	logged "Installing ${#missing[@]} packages" "$CACHE/apt-install.log" \
		as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y --no-install-recommends --no-remove "${missing[@]}"
}

# An unrelated source that is down must not stop us; a package that we cannot find still does.
update_package_lists() { as_root apt-get update || true; }

# Prints the address of the Debian mirror that this system uses.
debian_mirror() {
	local mirror=${DEBIAN_MIRROR:-}
	[[ -n $mirror ]] || mirror=$(configured_mirror)
	if [[ -z $mirror ]]; then
		update_package_lists >&2
		mirror=$(configured_mirror)
	fi
	[[ -n $mirror ]] || die "apt knows no Debian mirror here; set DEBIAN_MIRROR to the address of one"
	echo "$mirror"
}

configured_mirror() {
	# shellcheck disable=SC2016  # apt expands this
	apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p
}

# with_private_apt TYPE SUITE COMMAND...
# Runs COMMAND with APT_OPTIONS set for SUITE alone, and apt's state under the current directory. TYPE
# is deb or deb-src. APT_ARCHITECTURE names another architecture than the system's.
with_private_apt() {
	local type=$1 suite=$2 state=$PWD/apt mirror status=0
	shift 2
	mirror=$(debian_mirror) || exit
	mkdir -p "$state/lists/partial" "$state/cache/archives/partial" "$state/empty"
	echo "$type [signed-by=$DEBIAN_KEYRING] $mirror $suite main" >"$state/sources.list"
	local APT_OPTIONS=(
		-o "Dir::Etc::sourcelist=$state/sources.list" -o "Dir::Etc::sourceparts=$state/empty"
		-o "Dir::Etc::preferencesparts=$state/empty" -o "Dir::State::lists=$state/lists"
		-o "Dir::Cache=$state/cache" -o "APT::Sandbox::User=$(id -un)" -o Acquire::Retries=3
	)
	[[ -z ${APT_ARCHITECTURE:-} ]] || APT_OPTIONS+=(-o "APT::Architecture=$APT_ARCHITECTURE"
		-o "APT::Architectures=$APT_ARCHITECTURE" -o Dir::State::status=/dev/null)
	apt_get update --error-on=any && "$@" || status=$?
	rm -rf "$state"
	return "$status"
}

apt_get() { apt-get "${APT_OPTIONS[@]}" "$@"; }

# private_apt TYPE SUITE ARGUMENT...
private_apt() { with_private_apt "$1" "$2" apt_get "${@:3}"; }
