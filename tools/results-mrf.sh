#!/bin/bash
# Prints, as Markdown, what the source models gain, and draws Hung, Lin, Lin and Yeh's Figures 4
# and 5 in docs/figures/.
# Usage: results-mrf.sh FOOTAGE_DIR [WAVEMENDCTL]
set -euo pipefail
export LC_ALL=C.UTF-8

footage=${1:?usage: results-mrf.sh FOOTAGE_DIR [WAVEMENDCTL]}
ctl=$(realpath "${2:-build/wavemendctl}")
figures=$(realpath "$(dirname "$0")/../docs/figures")
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

clips=(akiyo foreman hall stefan)
paper=(--private --profile uncompressed --channel awgn:ebn0=0)
models=(none mrf3d:terms=temporal mrf3d:terms=spatial mrf3d pixel)
labels=('BCJR alone' temporal spatial both pixel)
comparisons=()
for i in "${!models[@]}"; do
	comparisons+=(--compare "${labels[i]}: --mrf ${models[i]}")
done

# row MODEL JQ_FILTER SUFFIX: a figure from each clip's report.
row() {
	local clip

	printf '| %s |' "\`$1\`"
	for clip in "${clips[@]}"; do
		printf ' %.2f |' "$(jq "$2" "$clip.$3")"
	done
	echo
}

for clip in "${clips[@]}"; do
	ffmpeg -nostdin -loglevel error -i "file:$footage/$clip.y4m" -vf extractplanes=y \
		-f yuv4mpegpipe "$scratch/$clip"
done
cd "$scratch"
for clip in akiyo foreman; do
	"$ctl" exit-chart "$clip" --private --plot "$figures/exit-$clip.svg" >/dev/null
done
for clip in "${clips[@]}"; do
	"$ctl" sweep "$clip" "${paper[@]}" "${comparisons[@]}" --vary channel.ebn0=0:4 --json \
		--plot "$figures/mrf-$clip.svg" >"$clip.sweep"
	"$ctl" simulate "$clip" "${paper[@]}" --mrf mrf3d:output=sign --json >"$clip.sign"
done

echo "| \`--mrf\` | akiyo | foreman | hall | stefan |"
echo '|---|--:|--:|--:|--:|'
for i in "${!models[@]}"; do
	row "${models[i]}" "map(select(.label == \"${labels[i]}\"))[0].psnr" sweep
done
row mrf3d:output=sign '.sources[0].psnr.y.mean' sign
