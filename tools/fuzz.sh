#!/bin/bash
# Builds the fuzzer in a folder, and runs each of its campaigns, or those that are named.
# Usage: fuzz.sh [-s SECONDS] [-j JOBS] FOLDER [CAMPAIGN]...
set -euo pipefail
export LC_ALL=C

source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
unset MAKEFLAGS
export UBSAN_OPTIONS=print_stacktrace=1
fuzzer=tests/fuzz/fuzzer
seconds=600
jobs=$(nproc)

# Tracing comparisons would slow the decoders' inner loops several times over.
build() {
	[[ -x $source_dir/configure ]] || autoreconf --install "$source_dir"
	[[ -f Makefile ]] || "$source_dir/configure" --quiet CC=clang \
		--with-sanitizers=address,undefined,fuzzer-no-link \
		CFLAGS='-O1 -g1 -Wno-pass-failed -fno-sanitize-coverage=trace-cmp,stack-depth'
	make --silent -j"$jobs" fuzzer >&2
}

# The corpus stays for the next run. An input that fails is kept beside the log.
fuzz() {
	local campaign=$1 folder=runs/$1 result=ok TIMEFORMAT='cpu %U %S'

	mkdir -p "$folder/corpus"
	{
		"$fuzzer" --campaign="$campaign" --sow="$folder/corpus" &&
			time "$fuzzer" --campaign="$campaign" -max_total_time="$seconds" -max_len=16384 \
				-timeout=300 -entropic_scale_per_exec_time=1 -print_final_stats=1 \
				-artifact_prefix="$folder/" "$folder/corpus"
	} >"$folder/log" 2>&1 || result="FAILED: see $PWD/$folder/log"
	awk -v campaign="$campaign" -v result="$result" '
		$3 == "cov:" { edges = $4 }
		$1 == "stat::number_of_executed_units:" { runs = $2 }
		$1 == "cpu" { cpu = $2 + $3 }
		END { printf "%-10s %10d %7.0f %7d  %s\n", campaign, runs, cpu, edges, result }' "$folder/log"
	[[ $result == ok ]]
}

while getopts s:j: option; do
	case $option in
	s) seconds=$OPTARG ;;
	j) jobs=$OPTARG ;;
	*) exit 2 ;;
	esac
done
shift $((OPTIND - 1))

if ! command -v clang >/dev/null; then
	echo "fuzz.sh: libFuzzer needs clang; on Debian, install clang and libclang-rt-dev" >&2
	exit 1
fi
mkdir -p "${1:?name a folder to build in}"
cd "$1"
shift
export WAVEMEND_BUILD=$PWD
build
mapfile -t campaigns < <("$fuzzer" --list)
for campaign; do
	if [[ " ${campaigns[*]} " != *" $campaign "* ]]; then
		echo "fuzz.sh: no campaign '$campaign'; there are ${campaigns[*]}" >&2
		exit 2
	fi
done

printf '%-10s %10s %7s %7s\n' campaign inputs 'CPU s' edges
export -f fuzz
export fuzzer seconds
printf '%s\n' "${@:-${campaigns[@]}}" | xargs -P "$jobs" -I{} bash -c 'fuzz {}'
