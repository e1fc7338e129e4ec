#!/bin/bash
# Prints, as Markdown, the latency and the quality that each length of group gives.
# Usage: results-live.sh FOOTAGE_DIR [WAVEMENDCTL]
set -euo pipefail
export LC_ALL=C

football=${1:?usage: results-live.sh FOOTAGE_DIR [WAVEMENDCTL]}/football.y4m
ctl=${2:-build/wavemendctl}

echo "| \`--gof\` | Latency, s | Football on a clean link, dB |"
echo '|--:|--:|--:|'
for gof in 1 2 4 8 16 32; do
	seconds=$("$(dirname "$0")/latency.py" "$ctl" "$football" --gof "$gof")
	psnr=$("$ctl" simulate "$football" --private --json --gof "$gof" |
		jq '.sources[0].psnr.y.mean')
	printf '| %d | %.2f | %.2f |\n' "$gof" "$seconds" "$psnr"
done
