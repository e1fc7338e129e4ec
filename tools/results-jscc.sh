#!/bin/bash
# Prints, as Markdown, Wu, Bilgin and Marcellin's tables beside ours, and draws their Figure 2 as
# docs/figures/jscc-frames.svg. The HD clips come from Debian's forensics-samples-files and python3-imageio.
# Usage: results-jscc.sh FOOTAGE_DIR [WAVEMENDCTL]
set -euo pipefail
export LC_ALL=C.UTF-8

footage=${1:?usage: results-jscc.sh FOOTAGE_DIR [WAVEMENDCTL]}
ctl=${2:-build/wavemendctl}
tools=$(dirname "$0")
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

readonly FRAMES=32
stills=("$footage"/{lena,peppers,goldhill,baboon}.pgm)
clips=("$scratch"/{football,susie,stefan}.y4m)
mild=(--channel bsc:ber=0.01)
harsh=(--channel bsc:ber=0.1 --runs 5)

# luma INPUT OUTPUT FFMPEG_OPTION...
luma() {
	ffmpeg -nostdin -loglevel error -i "file:$1" -vf extractplanes=y "${@:3}" "$2"
}

# packaged PACKAGE FILE_NAME
packaged() {
	dpkg-query -L "$1" | grep "/$2\$" || {
		echo "results-jscc.sh: install $1 for $2" >&2
		return 1
	}
}

# simulate NAME OPTION...: leaves the report under that name, as many at once as there are CPUs.
simulate() {
	while (($(jobs -rp | wc -l) >= $(nproc))); do
		wait -n
	done
	"$ctl" simulate --private --json --threads 1 --profile jscc "${@:2}" |
		jq --arg name "$1" '{($name): .}' >"$scratch/$1.json" &
}

# strategies CODER BPP OPTION...
strategies() {
	local options=("${clips[@]}" "${harsh[@]}" --bpp "$2" --window "$FRAMES" "${@:3}") joint

	for joint in none time sources both; do
		simulate "$1 $2 $joint" "${options[@]}" --joint "$joint"
	done
	simulate "$1 $2 equal" "${options[@]}" --joint none --allocator equal
}

# report FILTER: of all the reports, with the definitions of results-jscc.jq.
report() {
	jq -rs -L "$tools" "include \"results-jscc\"; add | $1" "$scratch"/*.json
}

phone=$(packaged forensics-samples-files VID_20191220_170832.mp4)
cockatoo=$(packaged python3-imageio cockatoo.mp4)
luma "$phone" "$scratch/phone.y4m" -fps_mode passthrough -frames:v 15
luma "$cockatoo" "$scratch/cockatoo.y4m" -frames:v 10
for clip in "${clips[@]}"; do
	luma "$footage/${clip##*/}" "$clip" -frames:v "$FRAMES"
done

for bpp in 1.00 0.50 0.25; do
	simulate "stills $bpp" "${stills[@]}" "${mild[@]}" --bpp "$bpp" --runs 2000
	simulate "pair $bpp" "${stills[0]}" "${stills[3]}" "${mild[@]}" --bpp "$bpp" --runs 200 \
		--joint none
done
simulate hd "$scratch"/{phone,cockatoo}.y4m "${harsh[@]}" --bitrate 25M
for bpp in 0.40 0.80; do
	strategies jpeg2000 "$bpp"
	strategies spiht "$bpp" --transform cdf97 --partitioner erc:substreams=1 --entropy spiht
done
while [[ $(jobs -rp) ]]; do
	wait -n
done

report tables
report curves >"$scratch/curves"
gnuplot -e "curves = '$scratch/curves'" "$tools/results-jscc.gp" >"$tools/../docs/figures/jscc-frames.svg"
