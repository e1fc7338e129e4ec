#!/bin/bash
# Prints, as Markdown, what each latency buys and costs.
# Usage: results-live.sh FOOTAGE_DIR [WAVEMENDCTL]
set -euo pipefail
export LC_ALL=C

football=${1:?usage: results-live.sh FOOTAGE_DIR [WAVEMENDCTL]}/football.y4m
ctl=${2:-build/wavemendctl}
tools=$(dirname "$0")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Football seven times over at 25 frames a second, which at 1.0 bit/pixel is 200 link frames a second.
frames_a_second=200
{
	head -n 1 "$football" | sed 's/ F[0-9:]*/ F25:1/'
	for _ in {1..7}; do tail -n +2 "$football"; done
} >"$work/clip.y4m"

# simulate [OPTION]...: with the profile's own design, whatever the channel.
simulate() {
	"$ctl" simulate "$work/clip.y4m" --private --json --design "$design" "$@"
}

# The link is down for the sixth second.
awk -v rate="$frames_a_second" 'BEGIN { for (i = 0; i < 20 * rate; i++) print int(i / rate) == 5 }' \
	>"$work/outage.txt"

design=$("$ctl" encode "$football" /dev/null --private --json | jq -r .pipeline.design)
echo "| \`--latency\` | Group | Measured, s | Clean link, dB | Frozen by a 1 s outage, frames |" \
	"Worst frame then, dB | Longest \`tune\`, s |"
echo '|--:|--:|--:|--:|--:|--:|--:|'
for latency in 0.12 0.5 1 none 2 4; do
	options=(--latency "$latency")
	[[ $latency != none ]] || options=()
	read -r gof psnr < <(simulate "${options[@]}" |
		jq -r '"\(.pipeline.gof) \(.sources[0].psnr.y.mean)"')
	read -r lost worst < <(simulate --channel "trace:file=$work/outage.txt" "${options[@]}" |
		jq -r '"\(.groups_lost) \(.sources[0].psnr.y.frames | min)"')
	seconds=$("$tools/latency.py" "$ctl" "$football" "${options[@]}")
	tune=$("$tools/tune-time.sh" "$ctl" "$work/clip.y4m" "${options[@]}")
	printf '| %s | %d | %.2f | %.1f | %d | %.1f | %.2f |\n' "$latency" "$gof" "$seconds" "$psnr" \
		$((lost * gof)) "$worst" "$tune"
done
