#!/bin/bash
# Decodes a stream of 8-bit 4:2:0 video into a GStreamer sink, by default a window.
#
#   to-gstreamer.sh IN.wvm ['vp8enc ! webmmux ! filesink location=out.webm']
#
# This needs only GStreamer's base plugins. With y4mdec from the "bad" set a live stream will do
# too: wavemendctl receive udp://:5004 - | gst-launch-1.0 fdsrc ! y4mdec ! autovideosink
set -euo pipefail

in=${1:?usage: $0 IN.wvm [ELEMENTS]} sink=${2:-autovideosink}

facts=$(wavemendctl info --json -- "$in" |
	jq -r '.sources[0] | "\(.format) \(.width) \(.height) \(.frame_rate)"')
read -r format width height rate <<<"$facts"
if [[ $format != yuv420p ]]; then
	echo "$0: $in holds $format, not yuv420p" >&2
	exit 1
fi

# Left to itself, GStreamer would expect padding after each row.
half=$(((width + 1) / 2))
luma=$((width * height)) chroma=$((half * ((height + 1) / 2)))
# shellcheck disable=SC2086 # the elements are several words
wavemendctl decode --container raw -- "$in" - |
	gst-launch-1.0 --quiet fdsrc ! rawvideoparse format=i420 width="$width" height="$height" \
		framerate="$rate" plane-strides="<$width,$half,$half>" \
		plane-offsets="<0,$luma,$((luma + chroma))>" ! videoconvert ! $sink
