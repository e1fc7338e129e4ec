#!/bin/sh
# Keeps a sender's protection a little above the loss that a receiver measures.
#
#   adapt-protection.sh SENDER RECEIVER [SECONDS]
#
# SENDER and RECEIVER are jobs, and SECONDS is the time between readings. The script ends with
# the receiver. If that runs on another machine, set RECEIVER_CTL='ssh thatbox wavemendctl'.
set -eu

if [ $# -lt 2 ] || [ $# -gt 3 ]; then
	echo "usage: $0 SENDER RECEIVER [SECONDS]" >&2
	exit 2
fi
sender=$1 receiver=$2 interval=${3:-2}

# Too little parity costs far more picture than too much. So protection rises at once, and
# falls only after this many readings in a row have asked for less.
patience=5

# Leaves the receiver's state in $status.
read_receiver() {
	status=$(${RECEIVER_CTL:-wavemendctl} status --json -- "$receiver")
}

# The loss to design for, in percent: a quarter above the measured one, rounded up to a step of
# 5, and at most 60. Prints nothing until the receiver has had a picture.
wanted_percent() {
	printf '%s\n' "$status" | LC_ALL=C awk '
		$1 == "\"frames\":" { frames = $2 + 0 }
		$1 == "\"loss\":" { steps = int(($2 + 0) * 1.25 * 20) + 1 }
		END { if (frames) print 5 * (steps > 12 ? 12 : steps) }'
}

read_receiver
current=0 calm=0 peak=0
while read_receiver 2>/dev/null; do
	wanted=$(wanted_percent)
	if [ "${wanted:=$current}" -lt "$current" ]; then
		calm=$((calm + 1)) peak=$((wanted > peak ? wanted : peak))
		wanted=$((calm < patience ? current : peak))
	else
		calm=0 peak=0
	fi
	if [ "$wanted" -ne "$current" ]; then
		design=$(printf 'erasure:loss=0.%02d' "$wanted")
		wavemendctl swap -- "$sender" "design=$design"
		echo "$sender now protects for $design"
		current=$wanted calm=0 peak=0
	fi
	sleep "$interval"
done
echo "$receiver has ended"
