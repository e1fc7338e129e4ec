#!/bin/bash
# Prints, as Markdown, the BD-rates of profiles quality and broadcast against x264 on a clean link.
# Usage: results-bd-rate.sh FOOTAGE_DIR [WAVEMENDCTL]
tools=$(dirname "$0")
# shellcheck source=tools/results-common.sh
. "$tools/results-common.sh"

# A point is a line of bytes, luma PSNR and 6:1:1 PSNR. A coder has four, with the PSNR rising.

# x264_points CLIP GROUP_LENGTH: without the message in which x264 lists its settings.
x264_points() {
	local crf align=settb=1,setpts=N

	[[ $(head -n 1 "$1") != *Cmono* ]] || align+=,extractplanes=y
	for crf in 37 32 27 22; do
		ffmpeg -nostdin -loglevel error -y -i "file:$1" -c:v libx264 -preset medium -tune psnr \
			-g "$2" -crf "$crf" -threads 1 -bsf:v filter_units=remove_types=6 "$scratch/a.h264"
		ffmpeg -nostdin -loglevel error -i "$scratch/a.h264" -i "file:$1" -fps_mode passthrough \
			-lavfi "[0]${align}[a]; [1]${align}[b]; [a][b]psnr=stats_file=-" -f null - |
			awk -v bytes="$(wc -c <"$scratch/a.h264")" -v RS='[ \n]' -F: '
				/^psnr_y/ { y += $2; frames++ }
				/^psnr_[uv]/ { uv += $2 }
				END { print bytes, y / frames, (uv ? (6 * y + uv) / 8 : y) / frames }'
	done
}

# our_point PROFILE BYTES: of $clip, which has $pixels.
our_point() {
	"$ctl" simulate "$clip" --private --json --profile "$1" "${unprotected[@]}" \
		--bpp "$(jq -n "8 * $2 / $pixels")" </dev/null |
		jq -r '.bytes as $bytes | .sources[0].psnr | map_values(.mean) |
			"\($bytes) \(.y) \((6 * .y + (.u // .y) + (.v // .y)) / 8)"'
}

# our_points PROFILE: near the PSNRs of x264's points. A BD-rate covers only the range that two
# curves share, and at equal sizes broadcast may share little of it. So a point that is over 1.5 dB
# off is measured again, at a size that takes a doubling to be worth 4 dB.
our_points() {
	local bytes wanted point got scale=1

	while read -r bytes wanted _; do
		for _ in 1 2 3 4; do
			point=$(our_point "$1" "$(jq -n "$bytes * $scale")")
			read -r _ got _ <<<"$point"
			[[ $(jq -n "$wanted - $got | fabs > 1.5") == true ]] || break
			scale=$(jq -n "$scale * pow(2; ($wanted - $got) / 4)")
		done
		echo "$point"
	done <"$scratch/x264-16"
}

# bd_rate ANCHOR OTHER COLUMN
bd_rate() {
	cut -d' ' -f"1,$3" "$scratch/$1" "$scratch/$2" | awk -f "$tools/bd-rate.awk"
}

# table TITLE CLIP_NAME...
table() {
	local name clip pixels range

	heading "$1" 'PSNR, dB' {\`quality\`,\`broadcast\`}', x264 at '{16,64} \
		"\`quality\` with chroma, x264 at 16"
	for name in "${@:2}"; do
		clip=$(clip_path "$name")
		pixels=$(ffprobe -v error -count_packets -of json "file:$clip" \
			-show_entries stream=width,height,nb_read_packets |
			jq '.streams[0] | .width * .height * (.nb_read_packets | tonumber)')
		x264_points "$clip" 16 >"$scratch/x264-16"
		x264_points "$clip" 64 >"$scratch/x264-64"
		our_points quality >"$scratch/quality"
		our_points broadcast >"$scratch/broadcast"
		range=$(awk 'NR == 1 { low = $2 } END { printf "%.0f to %.0f", low, $2 }' "$scratch/x264-16")
		row "${name^}" "$range" "$(bd_rate x264-16 quality 2)" "$(bd_rate x264-64 quality 2)" \
			"$(bd_rate x264-16 broadcast 2)" "$(bd_rate x264-64 broadcast 2)" \
			"$(bd_rate x264-16 quality 3)"
	done
}

table 'Held-out clip' "${held_out[@]}"
table 'Fitted clip' "${papers[@]}" "${hd[@]}"
