#!/bin/bash
# Prints, as Markdown, what following the motion gains: transform mctf over cdf97 in profile quality.
# Usage: results-mctf.sh FOOTAGE_DIR [WAVEMENDCTL]
# shellcheck source=tools/results-common.sh
. "$(dirname "$0")/results-common.sh"

rates=(0.05 0.25 1 2)

# table TITLE CLIP_NAME...
table() {
	local name clip bpp options with without

	heading "$1" "${rates[@]/%/ bit/pixel}"
	for name in "${@:2}"; do
		clip=$(clip_path "$name")
		printf '| %s |' "${name^}"
		for bpp in "${rates[@]}"; do
			options=(--profile quality "${unprotected[@]}" --bpp "$bpp")
			with=$(luma_psnr "$clip" "${options[@]}")
			without=$(luma_psnr "$clip" "${options[@]}" --transform cdf97)
			printf ' %.2f |' "$(jq -n "$with - $without")"
		done
		echo
	done
}

table 'Held-out clip' "${held_out[@]}"
table 'Fitted clip' "${papers[@]}"
