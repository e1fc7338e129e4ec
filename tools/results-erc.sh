#!/bin/bash
# Prints, as Markdown, Cho and Pearlman's tables beside ours.
# Usage: results-erc.sh FOOTAGE_DIR [WAVEMENDCTL]
set -euo pipefail
export LC_ALL=C

footage=${1:?usage: results-erc.sh FOOTAGE_DIR [WAVEMENDCTL]}
ctl=${2:-build/wavemendctl}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

football=$footage/football.y4m
susie=$scratch/susie.y4m
ffmpeg -nostdin -loglevel error -i "file:$footage/susie.y4m" -vf extractplanes=y "$susie"
unprotected=(--profile erc --erasure none --fec crc:bits=0)
mpeg2=(--transform none --entropy lavc:codec=mpeg2video --conceal none)

# psnr FIELD CLIP OPTION...
psnr() {
	local field=$1 value

	shift
	value=$("$ctl" simulate --private --json --bpp 1.0 "$@" | jq ".sources[0].psnr.y.$field")
	printf '%.2f' "$value"
}

# Starts a table with a label column and these, which are numbers.
heading() {
	printf '\n|'
	printf ' %s |' "$@"
	printf '\n|---|'
	printf -- '--:|%.0s' "${@:2}"
	echo
}

# LABEL PARTITIONER, the paper's Football and Susie, then OPTION...
table_1_row() {
	local a b

	a=$(psnr mean "$football" "${unprotected[@]}" --partitioner "$2" "${@:5}")
	b=$(psnr mean "$susie" "${unprotected[@]}" --partitioner "$2" "${@:5}")
	echo "| $1 | $3 | $a | $4 | $b |"
}

# LABEL "THE PAPER'S FOUR FIGURES" RATE_AT_0.01 RCPC_PARAMETERS OPTION...
table_2_row() {
	local label=$1 strong=$3 extra=$4 paper clip case ours column=0

	read -ra paper <<<"$2"
	shift 4
	printf '| %s |' "$label"
	for clip in "$football" "$susie"; do
		for case in "0.01 $strong" "0.001 8/9"; do
			ours=$(psnr mean "$clip" --profile erc --runs 50 --channel "bsc:ber=${case% *}" \
				--fec "rcpc:rate=${case#* }$extra" "$@")
			printf ' %s%s |' "$ours" "${paper[column]:+ (${paper[column]})}"
			column=$((column + 1))
		done
	done
	echo
}

# LABEL CLIP SUBSTREAM, then the paper's figures without and with concealment
figure_4_row() {
	local conceal first all

	printf '| %s | %s | %s |' "$1" "$4" "$5"
	for conceal in none mean directional; do
		set -- "$1" "$2" "$3" --drop-substream "$3" --conceal "$conceal"
		first=$(psnr 'frames[0]' "$2" "${unprotected[@]}" "${@:4}")
		all=$(psnr mean "$2" "${unprotected[@]}" "${@:4}")
		printf ' %s / %s |' "$first" "$all"
	done
	echo
}

echo '### Table 1: a clean channel, no protection'
heading Pipeline 'Football, paper' ours 'Susie, paper' ours
table_1_row MPEG-2 erc 33.27 42.90 "${mpeg2[@]}"
table_1_row 'one substream' erc:substreams=1 34.20 44.66
table_1_row 'erc, 4' erc:substreams=4 34.04 44.50
table_1_row 'erc, 10' erc:substreams=10 33.97 44.44
table_1_row 'erc, 16' erc:substreams=16 33.79 44.26
table_1_row 'erc, 55' erc:substreams=55 33.35 43.65
table_1_row 'sttp, 4' sttp:substreams=4 34.04 44.37
table_1_row 'sttp, 10' sttp:substreams=10 33.54 44.19
table_1_row 'sttp, 16' sttp:substreams=16 33.35 43.13
table_1_row 'sttp, 55' sttp:substreams=55 32.51 43.13

printf '\n%s\n' "### Table 2: bit errors, 50 seeds, the paper's figure in brackets"
heading Pipeline 'Football 0.01' 'Football 0.001' 'Susie 0.01' 'Susie 0.001'
table_2_row 'erc, 16' '29.90 31.75 39.87 41.10' 2/3 ''
table_2_row 'sttp, 16' '29.61 30.77 39.67 40.27' 2/3 '' --partitioner sttp:substreams=16
table_2_row MPEG-2 '26.35 28.98 36.66 38.87' 2/3 '' "${mpeg2[@]}"
table_2_row 'one substream' '24.50 28.20 34.46 37.64' 2/3 '' --partitioner erc:substreams=1
table_2_row 'one substream, ARQ, 4/5 and 8/9' '32.10 32.80 41.71 43.23' 4/5 '' \
	--partitioner erc:substreams=1 --arq
table_2_row 'erc, 16, rcpt and uep' '' 2/3 '' --fec rcpt --allocator uep
table_2_row 'erc, 16, list 1, 10 seeds' '' 2/3 ,list=1 --runs 10
table_2_row 'MPEG-2, list 1, 10 seeds' '' 2/3 ,list=1 --runs 10 "${mpeg2[@]}"
table_2_row 'one substream, list 1, 10 seeds' '' 2/3 ,list=1 --runs 10 --partitioner erc:substreams=1

printf '\n%s\n' '### Figure 4: one of 16 substreams lost; ours are first frame / all frames'
heading Case 'paper, unconcealed' 'paper, concealed' none mean directional
figure_4_row 'Football, substream 2' "$football" 2 17.96 29.74
figure_4_row 'Susie, substream 7' "$susie" 7 19.61 33.83
