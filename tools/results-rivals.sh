#!/bin/bash
# Prints, as Markdown, what survives of one programme through wavemend, SMPTE 2022-1, SRT and RIST,
# and draws docs/figures/rivals.svg. It plays in real time, so the machine should be idle.
# Usage: [JOBS=24] results-rivals.sh TRACES_DIR [WAVEMENDCTL]
# shellcheck source=tools/results-common.sh
. "$(dirname "$0")/results-common.sh"

tools=$(dirname "$0")
runs=$scratch/runs.json
near='.link == "independent" and .delay_ms == 25'

# Noise gives every frame of sound its own checksum.
ffmpeg -nostdin -loglevel error -stream_loop -1 -i "file:$(packaged python3-imageio cockatoo.mp4)" \
	-f lavfi -i anoisesrc=color=pink:seed=1 -map 0:v -map 1:a -t 22 -vf scale=720:576,fps=25 \
	-pix_fmt yuv420p -c:v libx264 -threads 1 -preset veryfast -g 25 -b:v 2M -maxrate 2M -bufsize 1M \
	-c:a ac3 -ac 2 -b:a 128k -muxrate 2400k "$scratch/tv.ts"
"$tools/television/rivals.py" "$ctl" "$scratch/tv.ts" 0 0.03 0.06 0.1 0.15 0.2 0.3 0.4 0.1@300 \
	"$footage"/*.txt --jobs "${JOBS:-24}" >"$runs"

# query JQ_FILTER: on the list of runs. Shares are rounded so that 100 and 0 mean all and none.
query() {
	jq -rs '
		def share: 100 * .[0] / .[1];
		def broken: [.shown[1] - .shown[0], .good[1]] | share;
		def added: 100 * (.forward + .back - 1);
		def percent: "\(1000 * . | round / 10)%";
		def row: "| \(join(" | ")) |";
		def by_carrier: . as $runs | .[] | select(.loss == 0).carrier as $name |
			$runs | map(select(.carrier == $name));
		'"$1" "$runs"
}

# table CONDITION COLUMN_TITLE CELL: a row for each carrier, and a column for each link.
table() {
	local columns

	mapfile -t columns < <(query "first(by_carrier)[] | select($1) | $2")
	heading Carrier "${columns[@]}"
	query "by_carrier | [.[0].carrier, (.[] | select($1) | $3)] | row"
}

survivors='"\(.sound | share | floor) / \(.good | share | floor) / \(broken | ceil)"'

printf '\nIndependent loss, as sound / good pictures / broken pictures, in per cent:\n'
table "$near and .loss > 0" '.loss | percent' "$survivors"

printf '\nRecorded loss, and a long way, in the same form:\n'
table "($near) | not" 'if .delay_ms == 25 then "\(.link), \(.loss | percent)"
	else "\(.loss | percent), \(.delay_ms) ms each way" end' "$survivors"

printf '\nLatency, and what each adds to the stream on the link, both ways together:\n'
heading Carrier 'Latency, s' 'Added, no loss' '10% loss' '20% loss' '40% loss' 'Of that, on the way back'
query "by_carrier | map(select($near)) |
	[.[0].carrier, (map(.latency | values) | sort | .[length / 2 | floor] | 100 * . | round / 100),
		(.[] | select(.loss | IN(0, 0.1, 0.2, 0.4)) | \"\(added | round)%\"),
		(.[-1].back | percent)] | row"

query "by_carrier | (.[0].carrier | @json), (.[] | select($near) |
	[100 * .loss, (.sound, .key_pictures, .good | share), added] | @tsv), \"\n\"" >"$scratch/curves"
gnuplot -e "curves='$scratch/curves'" "$tools/results-rivals.gp" >"$tools/../docs/figures/rivals.svg"
