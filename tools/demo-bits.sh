#!/bin/bash
# Sends a few seconds of any video through channels that flip bits, and shows what comes out.
# Usage: demo-bits.sh WAVEMENDCTL VIDEO FOLDER
set -euo pipefail

ctl=$1 video=$2 folder=$3
mkdir -p "$folder"

# row LABEL OPTION...
row() {
	local label=$1

	shift
	"$ctl" simulate --private --json "$folder/source.y4m" --profile erc --bpp 0.5 "$@" |
		jq -r '[.packets_failed, .packets, .substreams_cut, .substreams,
			.sources[0].psnr.y.mean] | @tsv' | {
		read -r failed packets cut substreams psnr
		LC_ALL=C printf '%-42s %16s %14s %8.1f dB\n' "$label" "$failed of $packets" \
			"$cut of $substreams" "$psnr"
	}
}

ffmpeg -nostdin -loglevel error -y -i "file:$video" -map 0:v:0 -frames:v 64 -pix_fmt yuv420p \
	-vf "scale='2*ceil(min(640,iw)/2)':-2" "file:$folder/source.y4m"

printf '\n%s at 0.5 bit/pixel, protection included\n\n' "$(basename -- "$video")"
printf '%-42s %16s %14s %11s\n' Link 'Packets failed' 'Substreams cut' 'Luma PSNR'
row 'clean, no protection' --fec crc:bits=0
row '1% of bits flipped, errors only detected' --fec crc:bits=16,packet=200 --channel bsc:ber=0.01
row '1% of bits flipped, profile erc' --channel bsc:ber=0.01 --output "$folder/received.y4m"
row '3%, past its design, not concealed' --channel bsc:ber=0.03 --conceal none
row '3%, past its design, concealed' --channel bsc:ber=0.03 --conceal directional \
	--picture "$folder/concealment.png"

ffmpeg -nostdin -loglevel error -y -i "file:$folder/received.y4m" -crf 12 "file:$folder/received.mp4"
cat <<EOF

The video that crossed the 1% link:  $folder/received.mp4
The worst frame at 3%, mended:       $folder/concealment.png
EOF
