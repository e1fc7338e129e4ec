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

# y4menc writes GStreamer's padding after each row as if it were picture. So other sizes are scaled
# to the nearest that has none, such as 856x480 for 854x480; from-ffmpeg.sh keeps any size.
unpadded='video/x-raw,format=I420,width=[8,16384,8],height=[2,16384,2]'

# shellcheck disable=SC2086 # the elements are several words
gst-launch-1.0 --quiet $source ! videoconvert ! videoscale ! "$unpadded" ! y4menc ! fdsink |
	wavemendctl "$command" "$@" -- - "$out"
