#!/bin/bash
# Sends television through links that lose packets, with wavemend and with no protection, and shows
# what comes out. A transport stream is used as it is, and any other video is made into one.
# Usage: demo.sh WAVEMENDCTL VIDEO FOLDER
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C

ctl=$1 video=$2 folder=$3
tools=$(dirname "$0")/television
seconds=12
losses=(3 10 20) # per cent
shown_loss=10
ffmpeg=(ffmpeg -nostdin -loglevel error -y)
mkdir -p "$folder"

# probe FILE ENTRIES JQ_FILTER
probe() {
	ffprobe -loglevel fatal -of json -show_entries "$2" "file:$1" | jq -er "$3"
}

is_audible() {
	"${ffmpeg[@]}" -loglevel info -t "$seconds" -i "file:$1" -vn -af volumedetect -f null - 2>&1 |
		awk '/max_volume:/ && $(NF - 1) > -60 { heard = 1 } END { exit !heard }'
}

# H.264 and AC-3, with a key picture each second. Silent footage gets a tune, to make gaps heard.
make_stream() {
	local sound=1:a tune='0.2*sin(2*PI*t*220*pow(2,mod(7*floor(4*t),24)/12))*(1-2*mod(t,0.25))'

	! is_audible "$video" || sound=0:a:0
	"${ffmpeg[@]}" -t "$seconds" -i "file:$video" -f lavfi -i "aevalsrc='$tune':s=48000" \
		-map 0:v:0 -map "$sound" -shortest -vf "scale='2*ceil(min(1024,iw)/2)':-2,fps=25" \
		-pix_fmt yuv420p -c:v libx264 -preset veryfast -g 25 -b:v 2M -maxrate 2M -bufsize 1M \
		-c:a ac3 -ac 2 -ar 48000 -b:a 128k "file:$1"
}

# carry PERCENT: makes wavemend-PERCENT.ts and plain-PERCENT.ts.
carry() {
	local warning

	"$ctl" channel "$folder/sent.wvm" "$folder/damaged.wvm" --private --seed 1 \
		--channel "erasure:loss=$1e-2" >/dev/null
	# It warns of the damage, which the table is to show.
	warning=$("$ctl" decode "$folder/damaged.wvm" "$folder/wavemend-$1.ts" --private 2>&1) || {
		echo "$warning" >&2
		return 1
	}
	"$tools/lose.py" "$1e-2" 1 <"$source" >"$folder/plain-$1.ts"
}

# Reads the judge's lines, two for each loss.
print_table() {
	local format='%-6s %-15s %13s %14s %15s %15s\n' loss side verdict cells

	# shellcheck disable=SC2059
	printf "$format" Loss '' 'Sound intact' 'Good pictures' 'Broken pictures' 'Byte for byte'
	for loss in "${losses[@]}"; do
		for side in wavemend 'no protection'; do
			read -r verdict
			mapfile -t cells < <(jq -r '
				def share: if .[1] > 0 then "\(100 * .[0] / .[1] | floor)%" else "-" end;
				(.sound, .good, [.shown[1] - .shown[0], .good[1]] | share),
				if .exact then "yes" else "no" end' <<<"$verdict")
			# shellcheck disable=SC2059
			printf "$format" "$loss%" "$side" "${cells[@]}"
		done
	done
}

# half INPUT TITLE: filters that give [halfINPUT], a picture above its sound's wave, and
# [soundINPUT]. A lost picture holds the one before, and lost sound is silence, as in a player.
half() {
	local sound="anullsrc=d=$length"

	[[ -z $sound_pid ]] || sound="[$1:i:$sound_pid]asetpts=PTS-$start/TB"
	echo "color=s=640x360:r=25:d=${length}[screen$1];
		[$1:i:$picture_pid]setpts=PTS-$start/TB,scale=640:360[picture$1];
		[screen$1][picture$1]overlay,drawtext=text='$2':expansion=none:x=12:y=12:fontsize=22:
			fontcolor=white:box=1:boxcolor=black@0.6:boxborderw=6[top$1];
		$sound,aresample=48000:async=1:min_hard_comp=0.01:first_pts=0,
			aformat=channel_layouts=mono,apad,atrim=0:$length,asplit[sound$1][wave$1];
		[wave$1]showwavespic=s=640x60:scale=sqrt:colors=0x56b4e9,setpts=0,format=yuv420p[bottom$1];
		[top$1][bottom$1]vstack[half$1];"
}

# first_pid KIND
first_pid() {
	probe "$source" stream=id,codec_type "[.streams[] | select(.codec_type == \"$1\").id][0] // \"\""
}

# Of the first programme. Each side's sound is in its own ear.
make_side_by_side() {
	local picture_pid sound_pid start length side inputs=()

	picture_pid=$(first_pid video)
	sound_pid=$(first_pid audio)
	read -r start length < <(probe "$source" stream=codec_type,start_time,duration "
		first(.streams[] | select(.codec_type == \"video\")) |
		[.start_time, ([(.duration // $seconds | tonumber), $seconds] | min)] | @tsv")
	for side in wavemend plain; do
		inputs+=(-reinit_filter 0 -i "file:$folder/$side-$shown_loss.ts")
	done
	"${ffmpeg[@]}" -loglevel fatal -max_error_rate 1 -copyts "${inputs[@]}" -filter_complex "
		$(half 0 "wavemend, $shown_loss% lost") $(half 1 "No protection, $shown_loss% lost")
		[half0][half1]hstack; [sound0][sound1]join" \
		-t "$length" -r 25 -preset veryfast -pix_fmt yuv420p "file:$folder/side-by-side.mp4"
	"${ffmpeg[@]}" -ss "$(jq -n "$length / 4")" -i "file:$folder/side-by-side.mp4" -frames:v 1 \
		-update 1 "file:$folder/side-by-side.png"
}

source=$video
if [[ $(probe "$video" format=format_name .format.format_name) != mpegts ]]; then
	source=$folder/tv.ts
	make_stream "$source"
fi

overhead=$("$ctl" encode "$source" "$folder/sent.wvm" --private --json |
	jq -e '100 * .overhead | round')
outputs=()
for loss in "${losses[@]}"; do
	carry "$loss"
	outputs+=("$folder/wavemend-$loss.ts" "$folder/plain-$loss.ts")
done
rm "$folder/sent.wvm" "$folder/damaged.wvm"

printf '\n%s as television, over a one-way link. wavemend adds %d%% to it.\n\n' \
	"$(basename -- "$video")" "$overhead"
"$tools/judge.py" --pictures "$source" "${outputs[@]}" | print_table
make_side_by_side
cat <<EOF

A good picture is within 30 dB of the undamaged one, and a broken one is shown but is not.

Both at $shown_loss% loss, one in each ear:  $folder/side-by-side.mp4
A still of that:                    $folder/side-by-side.png
Each stream as it arrived:          $folder/wavemend-*.ts, plain-*.ts
The stream that was sent:           $source
EOF
