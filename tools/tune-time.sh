#!/bin/bash
# Prints the longest time, in seconds, from `tune` to the first new picture, over many moments.
# Usage: tune-time.sh WAVEMENDCTL CLIP.y4m [SEND_OPTION...]
set -euo pipefail
export LC_ALL=C

# It needs a daemon that two commands can reach, so it makes a bus of its own.
[[ -n ${TUNE_TIME_BUS-} ]] || TUNE_TIME_BUS=1 exec dbus-run-session -- "$0" "$@"

ctl=${1:?usage: tune-time.sh WAVEMENDCTL CLIP.y4m [SEND_OPTION...]}
clip=$2
shift 2
tries=12
port=$((20000 + RANDOM % 10000))
export WAVEMEND_BUS=user

"$(dirname "$ctl")/wavemendd" --user 2>/dev/null &
daemon=$!
trap 'kill "$daemon"; wait' EXIT
until "$ctl" jobs >/dev/null 2>&1; do
	kill -0 "$daemon"
	sleep 0.1
done
for channel in 0 1; do
	"$ctl" send "$clip" "udp://127.0.0.1:$((port + channel))" --loop --detach "$@" >/dev/null
done
"$ctl" receive "udp://127.0.0.1:$port" /dev/null --name screen --detach >/dev/null
sleep 5
for ((try = 1; try <= tries; try++)); do
	sleep "0.$((RANDOM % 90 + 10))"
	began=$EPOCHREALTIME
	"$ctl" tune screen "udp://127.0.0.1:$((port + try % 2))" --wait >/dev/null
	echo "$began $EPOCHREALTIME"
done | awk '$2 - $1 > longest { longest = $2 - $1 } END { print longest }'
