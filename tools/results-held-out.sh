#!/bin/bash
# Prints, as Markdown, our profiles beside H.264 under packet loss and bit errors, at 1.0 bit a pixel
# in all, on the clips that nothing was fitted on.
# Usage: results-held-out.sh FOOTAGE_DIR [WAVEMENDCTL]
# shellcheck source=tools/results-common.sh
. "$(dirname "$0")/results-common.sh"

# cell OPTION...: of $clip.
cell() {
	local psnr

	psnr=$(luma_psnr "$clip" --bpp 1.0 "$@")
	printf ' %.1f |' "$psnr"
}

# loss_cells PROFILE DESIGN
loss_cells() {
	local loss

	for loss in 0.1 0.3 0.5; do
		cell --profile "$1" --design "$2" --channel "erasure:loss=$loss" --runs 5
	done
}

# profile_row LABEL PROFILE DESIGN
profile_row() {
	printf '| %s |' "$1"
	cell --profile "$2" "${unprotected[@]}"
	loss_cells "$2" "$3"
	cell --profile "$2" --channel bsc:ber=0.01 --runs 3
	echo
}

heading 'Clip and coder' 'No protection' {10,30,50}'% loss' 'BER 0.01'
for name in "${held_out[@]}"; do
	clip=$(clip_path "$name")
	for profile in quality broadcast; do
		profile_row "${name^}, \`$profile\`" "$profile" "$(profile_option "$profile" design)"
	done
	profile_row "${name^}, H.264 for 40% loss" h264 erasure:loss=0.4
done
