#!/bin/bash
# Decodes into anything that FFmpeg writes. IN is a .wvm file, or a udp:// URL to receive on, which
# ends after five silent seconds.
#
#   to-ffmpeg.sh IN [FFMPEG OUTPUT OPTION]... OUT
set -euo pipefail

in=${1:?usage: $0 IN [OPTION]... OUT}
shift
command=(decode)
[[ $in != udp://* ]] || command=(receive --timeout 5)

wavemendctl "${command[@]}" -- "$in" - |
	ffmpeg -loglevel error -f yuv4mpegpipe -i - "$@"
