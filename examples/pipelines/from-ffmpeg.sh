#!/bin/bash
# Codes any video that FFmpeg reads. OUT is a .wvm file, or a udp:// URL to send to live.
#
#   from-ffmpeg.sh IN OUT [WAVEMENDCTL OPTION]...
set -euo pipefail

in=${1:?usage: $0 IN OUT [OPTION]...} out=${2:?usage: $0 IN OUT [OPTION]...}
shift 2
command=encode
[[ $out != udp://* ]] || command=send

# Y4M carries planar YUV only, and FFmpeg writes it deeper than 8 bits only with -strict -1.
ffmpeg -nostdin -loglevel error -i "$in" -map 0:v:0 -strict -1 -f yuv4mpegpipe \
	-vf 'format=yuv420p|yuv422p|yuv444p|gray|yuv420p10|yuv422p10|yuv444p10' - |
	wavemendctl "$command" "$@" -- - "$out"
