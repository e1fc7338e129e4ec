#!/bin/bash
# Keeps a small stream of every format: each revision of each algorithm that a header can name, and
# each choice among its format parameters. errors.txt has the squared error that each stream decodes
# with, clean and, if it is there for its protection, after damage.
# Usage: streams.sh missing|add|verify FOLDER, with wavemendctl in PATH
set -euo pipefail
export LC_ALL=C

cd "$2"
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# "FILE KIND SPEC" for each stream that there should be.
list_wanted() {
	wavemendctl plugins --json | jq -r '
		.algorithms[] | select(.kind != "channel") | . as $a
		| ("", (.parameters[] | select(.scope == "format") | .name as $key
			| ((.choices // []) + (if .type == "bool" then ["true", "false"] else [] end)
				- [.default])[]
			| ":\($key)=\(.)"))
		| "\($a.kind)-\($a.name).\($a.revision)\(gsub(":"; ".") | gsub("[^a-z0-9.]"; "-")).wvm"
			+ " \($a.kind) \($a.name)\(.)"'
}

list_missing() {
	list_wanted | while read -r file rest; do
		if [[ $rest == payload* ]]; then
			[[ -f ../format-2/$file ]] || echo "$file $rest"
		elif [[ ! -f $file ]] || ! grep -qF "$file clean " errors.txt; then
			echo "$file $rest"
		fi
	done
}

# squared_error FILE CHANNEL
squared_error() {
	local stream=$1

	if [[ $2 != clean ]]; then
		stream=$scratch/damaged.wvm
		wavemendctl channel "$1" "$stream" --channel "$2" >/dev/null || return
	fi
	wavemendctl decode "$stream" "$scratch/out.yuv" --conceal none >"$scratch/log" 2>&1 || {
		cat "$scratch/log" >&2
		return 1
	}
	[[ $(wc -c <"$scratch/out.yuv") == $(wc -c <source.yuv) ]] || return
	{ cmp -l source.yuv "$scratch/out.yuv" || :; } | awk '
		function value(octal) { return int(octal / 100) * 64 + int(octal / 10) % 10 * 8 + octal % 10 }
		{ sum += (value($2) - value($3)) ^ 2 }
		END { printf "%.0f\n", sum }'
}

# encode FILE KIND SPEC CHANNEL, in the first profile that has a place for the algorithm.
encode() {
	local profile options

	for profile in erc jscc uncompressed $(wavemendctl profiles --json | jq -r '.[].name'); do
		options=(--profile "$profile" --gof 4 --frame-size 256 --design "$4")
		[[ $profile == uncompressed ]] || options+=(--bpp 4)
		[[ $2 == fec ]] || [[ $profile == uncompressed ]] || options+=(--fec crc)
		[[ $2 != erasure ]] || options+=(--allocator uep)
		if wavemendctl encode source.yuv "$1" --size 48x32 --format yuv420p --fps 25 \
			"${options[@]}" "--$2" "$3" >/dev/null 2>&1 &&
			wavemendctl info --json "$1" | jq -e --arg kind "$2" --arg name "${3%%:*}" \
				'.sources[0].segments[0].pipeline[$kind] // "none" | split(":")[0] == $name' >/dev/null; then
			return
		fi
	done
	rm -f "$1"
	echo "no profile can use the $2 $3" >&2
	return 1
}

add() {
	local file kind spec damage channel error

	[[ -f source.yuv ]] || ffmpeg -nostdin -loglevel error -f lavfi -i testsrc2=size=192x128:rate=5 \
		-vf scale=48:32 -frames:v 4 -pix_fmt yuv420p -f rawvideo source.yuv
	touch errors.txt
	list_missing >"$scratch/missing"
	while read -r file kind spec; do
		case $kind in
		fec) damage=bsc:ber=0.002 ;;
		erasure) damage=erasure:loss=0.25 ;;
		payload)
			echo "a payload needs an input of its own kind; pin $file in format-2/ by hand" >&2
			return 1
			;;
		*) damage= ;;
		esac
		encode "$file" "$kind" "$spec" "${damage:-clean}"
		for channel in clean $damage; do
			error=$(squared_error "$file" "$channel")
			echo "$file $channel $error" | tee -a errors.txt
		done
	done <"$scratch/missing"
	sort -o errors.txt errors.txt
}

# A decoder may get better, and a library's may round otherwise: 0.5% is 0.02 dB.
verify() {
	local file channel was now status=0

	while read -r file channel was; do
		if ! now=$(squared_error "$file" "$channel") || ((now > was + was / 200)); then
			echo "$file over a $channel channel had a squared error of $was, and has ${now:-no picture}"
			status=1
		fi
	done <errors.txt
	return $status
}

case $1 in
missing) list_missing ;;
add) add ;;
verify) verify ;;
*) exit 2 ;;
esac
