#!/bin/bash
# Measures the tables and figures in docs/ anew. What results-PART.sh prints replaces whatever lies
# between the comments "results-PART.sh" and "end" in a page.
# Usage: [WAVEMENDCTL=PROGRAM] results.sh FOOTAGE_DIR [PART...]
# The parts television and rivals run only when named, with a folder of broadcasts or loss traces.
set -euo pipefail

footage=${1:?usage: results.sh FOOTAGE_DIR [erc|jscc|live|mrf|mctf|comparison|held-out|bd-rate|television|rivals]...}
top=$(dirname "$0")/..
parts=("${@:2}")
((${#parts[@]})) || parts=(erc jscc live mrf mctf comparison held-out bd-rate)
tables=$(mktemp)
trap 'rm "$tables"' EXIT

for part in "${parts[@]}"; do
	mark="^<!-- results-$part.sh -->\$"
	page=$(grep -l "$mark" "$top"/docs/*.md) || {
		echo "results.sh: no page has a part called $part" >&2
		exit 2
	}
	"$top/tools/results-$part.sh" "$footage" "${WAVEMENDCTL:-$top/build/wavemendctl}" >"$tables"
	echo >>"$tables"
	sed -i -e "/$mark/r $tables" -e "/$mark/,/^<!-- end -->\$/{//!d}" "$page"
done
