# shellcheck shell=bash
# What the release checks share.
set -euo pipefail

# shellcheck disable=SC2034 # the checks use it
source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

# The builds here are no part of the make that started us, and the programs are to use no daemon or
# settings of this machine's.
unset MAKEFLAGS MAKELEVEL
export WAVEMEND_BUS=private XDG_CONFIG_HOME=/nonexistent

fail() {
	echo "$(basename "$0"): $*" >&2
	exit 1
}

need() {
	local program

	for program; do
		command -v "$program" >/dev/null || fail "$program is not installed"
	done
}

# Empties a folder, and works in it from now on.
start_in() {
	rm -rf "$1"
	mkdir -p "$1"
	cd "$1"
}

# in_root ROOT COMMAND...: its mounts and processes end with the command.
in_root() {
	# shellcheck disable=SC2016
	unshare --mount --pid --fork sh -ec '
		mount --bind "$0" "$0"
		mount --rbind /dev "$0/dev"
		mount -t proc proc "$0/proc"
		mount -t sysfs sysfs "$0/sys"
		cd "$0"
		pivot_root . mnt
		umount --lazy /mnt
		exec env -i HOME=/root PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive "$@"
	' "$(realpath "$1")" "${@:2}"
}

# make_root MINIMAL-ROOT PACKAGE...: a copy in root/, with packages given by name or as .deb files.
make_root() {
	local package wanted=()

	cp -a "$1" root
	for package in "${@:2}"; do
		if [[ $package == *.deb ]]; then
			cp "$package" root/tmp
			package=/tmp/${package##*/}
		fi
		wanted+=("$package")
	done
	in_root root sh -ec 'apt-get update; apt-get install --yes --no-install-recommends "$@"' \
		sh "${wanted[@]}" >install.log 2>&1 ||
		fail "the packages do not install; see $PWD/install.log"
}

# run_demo_job COMMAND...: the demo's job on generated video, through a command that ends in an
# installed wavemendctl.
run_demo_job() {
	ffmpeg -nostdin -loglevel error -f lavfi -i testsrc2=size=352x240 -frames:v 16 \
		-pix_fmt yuv420p -f yuv4mpegpipe - |
		"$@" simulate - --json --profile erc --bpp 0.5 --channel bsc:ber=0.01 >demo.json
	jq --exit-status '.packets > 100 and .sources[0].psnr.y.mean > 36.5' demo.json >/dev/null ||
		fail "the demo's job gave a poor picture; see $PWD/demo.json"
	"$@" plugins --json >plugins.json
	jq --exit-status 'all(.modules[]; .state == "loaded")' plugins.json >/dev/null ||
		fail "a module was rejected; see $PWD/plugins.json"
}
