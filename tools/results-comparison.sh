#!/bin/bash
# Draws docs/figures/comparison.svg: our profiles beside MPEG-2 and H.264, under packet loss and bit
# errors, at 1.0 bit a pixel in all. Prints the figures as Markdown.
# Usage: results-comparison.sh FOOTAGE_DIR|CLIP [WAVEMENDCTL]
tools=$(dirname "$0")
# shellcheck source=tools/results-common.sh
. "$tools/results-common.sh"

clip=$footage
[[ ! -d $clip ]] || clip=$(clip_path football)

losses=(0 0.05 0.1 0.15 0.2 0.25 0.3 0.35 0.4 0.45 0.5 0.55 0.6)
bers=(0.0001 0.001 0.003 0.01 0.02 0.03 0.05 0.07 0.1)

# Everyone gets the same code against bit errors, at the rate that suits the design.
fec=$(profile_option quality noisy-fec)

# sweep PROFILE DESIGN CHANNEL KEY VALUE...: prints each value with its PSNR.
sweep() {
	local options=(--profile "$1" --design "$2" --channel "$3") key=channel.$4 IFS=,

	# A run has thousands of packets for bit errors to hit, but only hundreds of link frames.
	if [[ $3 == bsc ]]; then
		options+=(--noisy-fec "$fec" --runs 3)
	fi
	"$ctl" sweep "$clip" --private --json --bpp 1.0 --runs 10 "${options[@]}" \
		--vary "$key=${*:5}" | jq -r --arg key "$key" '.[] | "\(.[$key]) \(.psnr)"'
}

# points_row LABEL POINTS: those that the table shows.
points_row() {
	awk -v label="$1" -v shown=" ${shown[*]} " '
		index(shown, " " $1 " ") { row = row sprintf(" %.1f |", $2) }
		END { print "| " label " |" row }' <<<"$2"
}

# curve LABEL PROFILE DESIGN: adds a curve to the plot of $channel, and a row to its table.
curve() {
	local points

	points=$(sweep "$2" "$3" "$channel" "$key" "${values[@]}")
	printf '"%s"\n%s\n\n\n' "$1" "$points" >>"$scratch/$channel"
	points_row "$1" "$points"
}

channel=erasure key=loss values=("${losses[@]}") shown=(0 0.1 0.2 0.3 0.4 0.5 0.6)
heading 'Share of link frames lost' "${shown[@]}"
for profile in quality broadcast; do
	curve "$profile" "$profile" "$(profile_option "$profile" design)"
done
points=$(sweep broadcast erasure:loss=0.1 "$channel" "$key" "${shown[@]}")
points_row 'broadcast for 10% loss (not drawn)' "$points"
curve 'H.264 for 5% loss' h264 erasure:loss=0.05
curve 'H.264 for 20% loss' h264 erasure:loss=0.2
curve 'H.264 for 40% loss' h264 erasure:loss=0.4
curve 'MPEG-2 for 20% loss' mpeg2 erasure:loss=0.2

channel=bsc key=ber values=("${bers[@]}") shown=("${bers[@]}")
heading 'Bit error rate' "${shown[@]}"
for profile in quality broadcast; do
	curve "$profile for 0.01" "$profile" bsc:ber=0.01
done
for ber in 0.001 0.01 0.05; do
	curve "H.264 for $ber" h264 "bsc:ber=$ber"
done
curve 'MPEG-2 for 0.01' mpeg2 bsc:ber=0.01

mkdir -p "$tools/../docs/figures"
gnuplot --default-settings -e "loss = '$scratch/erasure'; errors = '$scratch/bsc'" \
	"$tools/results-comparison.gp" >"$scratch/plot.svg"
cp "$scratch/plot.svg" "$tools/../docs/figures/comparison.svg"

printf '\n%s\n' 'With a stream designed for each link, and measured on that link:'
heading Profile 'Clean, no protection' {5,20,40}'% loss' 'BER '{0.001,0.01,0.05}
for profile in quality broadcast h264; do
	psnr=$(luma_psnr "$clip" --bpp 1.0 --profile "$profile" "${unprotected[@]}")
	printf '| %s | %.1f |' "$profile" "$psnr"
	for design in erasure:loss={0.05,0.2,0.4} bsc:ber={0.001,0.01,0.05}; do
		IFS=:= read -r channel key value <<<"$design"
		sweep "$profile" "$design" "$channel" "$key" "$value" | awk '{ printf " %.1f |", $2 }'
	done
	echo
done
