# shellcheck shell=bash
# The clips and helpers of the results-*.sh scripts that compare coders. The first two arguments of
# the script that sources this are FOOTAGE_DIR and WAVEMENDCTL.
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C

footage=${1:?usage: ${0##*/} FOOTAGE_DIR [WAVEMENDCTL]}
ctl=${2:-build/wavemendctl}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# Nothing in wavemend is trained or fitted on the held-out clips. The motion search is fitted on the
# others, which are the papers' clips and the HD clips that Debian ships.
# shellcheck disable=SC2034 # for the scripts that source this
declare -ra held_out=(calendar city harbour) papers=(akiyo football foreman hall stefan susie) \
	hd=(cockatoo phone) unprotected=(--erasure none --fec crc:bits=0 --design clean)

# packaged PACKAGE FILE_NAME
packaged() {
	dpkg-query -L "$1" | grep "/$2\$" || {
		echo "${0##*/}: install $1 for its $2" >&2
		return 1
	}
}

# clip_path NAME: of a Y4M file. A compressed clip is unpacked, up to its 64th frame.
clip_path() {
	local packed

	case $1 in
	harbour) packed=$footage/harbour_4cif.mp4 ;;
	cockatoo) packed=$(packaged python3-imageio cockatoo.mp4) ;;
	phone) packed=$(packaged forensics-samples-files VID_20191220_170832.mp4) ;;
	*)
		echo "$footage/$1.y4m"
		return
		;;
	esac
	ffmpeg -nostdin -loglevel error -y -i "file:$packed" -fps_mode passthrough -frames:v 64 \
		-pix_fmt yuv420p "$scratch/$1.y4m"
	echo "$scratch/$1.y4m"
}

# profile_option PROFILE OPTION
profile_option() {
	"$ctl" profiles --private --json | jq -er --arg name "$1" --arg key "$2" \
		'.[] | select(.name == $name).options[$key]'
}

# luma_psnr CLIP OPTION...: the mean over frames and runs.
luma_psnr() {
	"$ctl" simulate "$@" --private --json | jq -e '.sources[0].psnr.y.mean'
}

# row CELL...
row() {
	printf '| %s ' "$@"
	echo '|'
}

# heading LABEL COLUMN...: starts a table whose other columns are numbers.
heading() {
	echo
	row "$@"
	printf '|---|'
	printf -- '--:|%.0s' "${@:2}"
	echo
}
