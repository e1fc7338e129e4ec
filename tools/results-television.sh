#!/bin/bash
# Prints, as Markdown, what FFmpeg finds left of each broadcast after each loss.
# Usage: [SEEDS=20] [PICTURES=3] results-television.sh FOLDER|FILE.ts [WAVEMENDCTL]
#
# Of a folder it takes the streams that last over three seconds. PICTURES is how many of the seeds
# are decoded too, which takes most of the time; with 0, none is.
# shellcheck source=tools/results-common.sh
. "$(dirname "$0")/results-common.sh"

judge=$(dirname "$0")/television/judge.py
seeds=${SEEDS:-20}
decoded=${PICTURES:-3}

lasts() {
	ffprobe -loglevel quiet -of json -show_entries format=duration:stream=width "file:$1" |
		jq -e '(.format.duration // 0 | tonumber) > 3 and any(.streams[]?; .width > 0)' >/dev/null
}

# verdicts STREAM LOSS: a line of JSON for each seed.
verdicts() {
	local seed outputs=()

	for ((seed = 1; seed <= seeds; seed++)); do
		outputs+=("$scratch/$seed.ts")
		"$ctl" channel "$scratch/sent.wvm" "$scratch/damaged.wvm" --private \
			--channel "erasure:loss=$2" --seed "$seed" >/dev/null
		"$ctl" decode "$scratch/damaged.wvm" "$scratch/$seed.ts" --private &>"$scratch/log" || {
			cat "$scratch/log" >&2
			return 1
		}
	done
	((!decoded)) || "$judge" --pictures "$1" "${outputs[@]:0:decoded}"
	((decoded >= seeds)) || "$judge" "$1" "${outputs[@]:decoded}"
}

# Shares are rounded down, so that 100% means all.
summarise() {
	jq -rs --arg name "$1" --arg overhead "$2" --argjson loss "$3" '
		def share(f): [.[] | f | values] | (map(.[1]) | add // 0) as $all |
			if $all == 0 then "" else "\(1000 * (map(.[0]) | add) / $all | floor / 10)%" end;
		def mean(f): [.[] | f | values] | if . == [] then "" else 10 * add / length | round / 10 end;
		[$name, $overhead, "\(100 * $loss | round)%", "\(map(select(.exact)) | length) of \(length)",
			share(.sound), share(.key_pictures), share(.pictures), share(.shown),
			mean(.decoder_errors), mean(.continuity_errors)] | "| \(join(" | ")) |"'
}

# table TITLE LOSSES OPTION...
table() {
	local title=$1 losses=$2 stream loss overhead

	shift 2
	printf '\n%s\n' "$title"
	heading Broadcast Overhead Loss 'Byte for byte' Sound 'Key pictures' 'All pictures' \
		'Shown within 30 dB' 'Decoder errors' 'Continuity errors'
	for stream in "${streams[@]}"; do
		overhead=$("$ctl" encode "$stream" "$scratch/sent.wvm" --private --json --latency 1 "$@" |
			jq -e '1000 * .overhead | round / 1000')
		for loss in $losses; do
			verdicts "$stream" "$loss" | summarise "$(basename "$stream" .ts)" "$overhead" "$loss"
		done
	done
}

streams=("$footage")
if [[ -d $footage ]]; then
	streams=()
	for stream in "$footage"/*.ts; do
		! lasts "$stream" || streams+=("$stream")
	done
fi
((${#streams[@]})) || {
	echo "${0##*/}: $footage has no transport stream of over three seconds" >&2
	exit 1
}

table 'With the defaults:' '0.03 0.2'
table "With \`--overhead 0.5 --design erasure:loss=0.08,upto=0.4\`:" '0.08 0.2 0.4' \
	--overhead 0.5 --design erasure:loss=0.08,upto=0.4
