#!/bin/bash
# Codes what a GStreamer source makes. OUT is a .wvm file, or a udp:// URL to send to live.
#
#   from-gstreamer.sh 'filesrc location=in.mkv ! decodebin' OUT [WAVEMENDCTL OPTION]...
#   from-gstreamer.sh v4l2src udp://192.0.2.7:5004 --bitrate 2M
set -euo pipefail

source=${1:?usage: $0 ELEMENTS OUT [OPTION]...} out=${2:?usage: $0 ELEMENTS OUT [OPTION]...}
shift 2
command=encode
[[ $out != udp://* ]] || command=send

# shellcheck disable=SC2086 # the elements are several words
gst-launch-1.0 --quiet $source ! videoconvert ! video/x-raw,format=I420 ! y4menc ! fdsink |
	wavemendctl "$command" "$@" -- - "$out"
