#!/bin/bash
# Prints, as Markdown, the BD-rate of profile quality against x264 and against cdf97, on every clip
# of a folder and on the HD clips of Debian's python3-imageio and forensics-samples-files.
# Usage: results-bd-rate.sh FOOTAGE_DIR [WAVEMENDCTL]
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C

footage=${1:?usage: results-bd-rate.sh FOOTAGE_DIR [WAVEMENDCTL]}
ctl=${2:-build/wavemendctl}
tools=$(dirname "$0")
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# unpack PACKAGE FILE FRAMES NAME
unpack() {
	local file

	file=$(dpkg-query -L "$1" | grep "/$2\$") || {
		echo "results-bd-rate.sh: install $1 for its $2" >&2
		exit 1
	}
	ffmpeg -nostdin -loglevel error -i "$file" -fps_mode passthrough -frames:v "$3" \
		-pix_fmt yuv420p "$scratch/$4.y4m"
}

# Each of these prints four lines of bytes, luma PSNR and 6:1:1 PSNR.

# x264_points CLIP: without the message in which x264 lists its settings.
x264_points() {
	local crf align=settb=1,setpts=N

	[[ $(head -n 1 "$1") != *Cmono* ]] || align+=,extractplanes=y
	for crf in 37 32 27 22; do
		ffmpeg -nostdin -loglevel error -y -i "file:$1" -c:v libx264 -preset medium -tune psnr \
			-g 16 -crf "$crf" -threads 1 -bsf:v filter_units=remove_types=6 "$scratch/a.h264"
		ffmpeg -nostdin -loglevel error -i "$scratch/a.h264" -i "file:$1" -fps_mode passthrough \
			-lavfi "[0]${align}[a]; [1]${align}[b]; [a][b]psnr=stats_file=-" -f null - |
			awk -v bytes="$(wc -c <"$scratch/a.h264")" -v RS='[ \n]' -F: '
				/^psnr_y/ { y += $2; frames++ }
				/^psnr_[uv]/ { uv += $2 }
				END { print bytes, y / frames, (uv ? (6 * y + uv) / 8 : y) / frames }'
	done
}

# our_points CLIP OPTION...: at x264's four sizes.
our_points() {
	local pixels bytes

	pixels=$(ffprobe -v error -count_packets -show_entries stream=width,height,nb_read_packets \
		-of json "file:$1" | jq '.streams[0] | .width * .height * (.nb_read_packets | tonumber)')
	while read -r bytes _; do
		"$ctl" simulate "$@" --private --json --profile quality --erasure none --fec crc:bits=0 \
			--design clean --bpp "$(jq -n "8 * $bytes / $pixels")" </dev/null |
			jq -r '.bytes as $bytes | .sources[0].psnr | map_values(.mean) |
				"\($bytes) \(.y) \((6 * .y + (.u // .y) + (.v // .y)) / 8)"'
	done <"$scratch/x264"
}

# bd_rate ANCHOR OTHER COLUMN
bd_rate() {
	cut -d' ' -f"1,$3" "$scratch/$1" "$scratch/$2" | awk -f "$tools/bd-rate.awk"
}

unpack python3-imageio cockatoo.mp4 64 'cockatoo, 720p'
unpack forensics-samples-files VID_20191220_170832.mp4 41 'phone, 1080p'

echo
echo '| Clip | x264 PSNR | Against x264 | with chroma | Against cdf97 | Least gain on it | cdf97 against x264 |'
echo '|---|--:|--:|--:|--:|--:|--:|'
for clip in "$footage"/*.y4m "$scratch"/*.y4m; do
	x264_points "$clip" >"$scratch/x264"
	our_points "$clip" >"$scratch/mctf"
	our_points "$clip" --transform cdf97 >"$scratch/cdf97"
	range=$(awk 'NR == 1 { low = $2 } END { printf "%.0f to %.0f dB", low, $2 }' "$scratch/x264")
	gain=$(paste "$scratch"/{mctf,cdf97} | awk '{ printf "%.2f\n", $2 - $5 }' | sort -g | sed -n 1p)
	printf '| %s ' "$(basename "$clip" .y4m)" "$range" "$(bd_rate x264 mctf 2)" \
		"$(bd_rate x264 mctf 3)" "$(bd_rate cdf97 mctf 2)" "$gain dB" "$(bd_rate x264 cdf97 2)"
	echo '|'
done
echo
