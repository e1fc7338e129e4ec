# shellcheck shell=bash
# Bash completion for wavemendctl. Every word comes from the program or its daemon, so third-party
# plugins and new profiles complete like the stock ones.

# Runs the program with the choice of daemon that is on the line.
_wavemendctl_ask() {
	"$program" "${daemon[@]}" "$@" 2>/dev/null
}

# The first word of each entry in the help of command $1 that matches $2.
_wavemendctl_help() {
	"$program" ${1:+"$1"} --help 2>/dev/null | awk -v pattern="$2" '$0 ~ pattern { print $1 }'
}

# Offers, after prefix $1, each line of standard input that goes on from what was typed.
_wavemendctl_offer() {
	local line

	while IFS= read -r line; do
		[[ $1$line != "$word"* ]] || offers+=("$1$line")
	done
}

_wavemendctl_files() {
	compopt -o filenames 2>/dev/null
	_wavemendctl_offer "$1" < <(compgen "${2:--f}" -- "${word#"$1"}")
}

# Readline quotes what it takes for file names, and a job's name needs the same.
_wavemendctl_jobs() {
	compopt -o filenames 2>/dev/null
	_wavemendctl_offer '' < <(_wavemendctl_ask jobs --json |
		sed -nE '/^    "name":/ { s/^[^:]*: "(.*)",?$/\1/; s/\\(.)/\1/g; p; }')
}

# The names of the algorithms of kind $1, or of any. Their drivers' too, once $2 has a dash.
_wavemendctl_algorithms() {
	_wavemendctl_ask plugins | awk -v kind="$1" -v typed="$2" '
		$4 ~ /^-?[0-9]+$/ && (kind == "" || $1 == kind) { print $2; if (typed ~ /-/) print $3 }'
}

# The parameters of algorithm $1 as "key=", or the values of its parameter $2.
_wavemendctl_parameters() {
	_wavemendctl_ask inspect --json "$1" | awk -F '"' -v key="$2" '
		/^        "name":/ { name = $4; if (key == "") print name "=" }
		name != key { next }
		/^        "type": "bool"/ { print "yes"; print "no" }
		/^        "type": "file"/ { print "FILE" }
		/^          "/ { print $2 }'
}

# Completes NAME[:key=value,...] of kind $1 after prefix $2. Channels are chained with "+".
_wavemendctl_spec() {
	local kind=$1 spec=${word#"$2"} last values

	[[ $kind != channel ]] || spec=${spec##*+}
	if [[ $spec != *:* ]]; then
		_wavemendctl_offer "${word%"$spec"}" < <(_wavemendctl_algorithms "$kind" "$spec")
		return
	fi
	last=${spec##*[:,]}
	if [[ $last != *=* ]]; then
		_wavemendctl_offer "${word%"$last"}" < <(_wavemendctl_parameters "$kind/${spec%%:*}" '')
		return
	fi
	values=$(_wavemendctl_parameters "$kind/${spec%%:*}" "${last%%=*}")
	if [[ $values == FILE ]]; then
		_wavemendctl_files "${word%"${last#*=}"}"
	elif [[ $values ]]; then
		_wavemendctl_offer "${word%"${last#*=}"}" <<<"$values"
	fi
}

# Completes the value of option $1 after prefix $2.
_wavemendctl_value() {
	case $1 in
	transform | partitioner | entropy | allocator | erasure | fec | channel | conceal | mrf | payload)
		_wavemendctl_spec "$1" "$2"
		;;
	design) _wavemendctl_spec channel "$2" ;;
	noisy-fec) _wavemendctl_spec fec "$2" ;;
	profile) _wavemendctl_offer "$2" < <(_wavemendctl_ask profiles | awk -F '[ :]' '/^[^ ]/ { print $1 }') ;;
	joint) _wavemendctl_offer "$2" < <(printf '%s\n' none sources time both) ;;
	container) _wavemendctl_offer "$2" < <(printf '%s\n' y4m pgm raw matroska nut ts same auto) ;;
	format) _wavemendctl_offer "$2" < <(printf '%s\n' gray yuv4{20,22,44,11,10,40}p \
		{gray,yuv420p,yuv422p,yuv444p}{10,12,16}le) ;;
	plugin-dir) _wavemendctl_files "$2" -d ;;
	output | picture | plot) _wavemendctl_files "$2" ;;
	esac
}

_wavemendctl_swap() {
	if [[ $word == *=* ]]; then
		_wavemendctl_value "${word%%=*}" "${word%%=*}="
		return
	fi
	_wavemendctl_offer '' < <(printf '%s=\n' profile bpp bitrate overhead gof latency frame-size \
		design joint window transform partitioner entropy payload allocator erasure fec \
		noisy-fec conceal mrf channel source)
}

_wavemendctl_inspect() {
	local prefix=${word%"${word##*/}"}

	_wavemendctl_offer "$prefix" < <(_wavemendctl_algorithms "${prefix%/}" "$word")
}

_wavemendctl_operand() {
	case $command:$operands in
	:*) _wavemendctl_offer '' < <(_wavemendctl_help '' '^  [a-z].*  [a-z]') ;;
	swap:0 | tune:0 | status:0 | monitor:0 | stop:0) _wavemendctl_jobs ;;
	swap:*) _wavemendctl_swap ;;
	inspect:0) _wavemendctl_inspect ;;
	load:0 | unload:0 | reload:0)
		_wavemendctl_offer '' < <(_wavemendctl_ask plugins --json |
			awk -F '"' '/^  "/ { list = $2 } list == "modules" && $2 == "name" { print $4 }')
		;;
	jobs:* | plugins:* | profiles:* | status:* | monitor:* | stop:* | inspect:* | *load:*) ;;
	*) _wavemendctl_files '' ;;
	esac
}

# Splits a line into `words` as the shell would, with an empty one after a last space. Sets `open`
# to the quote that is still open, and `unquoted` to the part of its word before it. Readline's own
# words break at ":" and "=", which are inside ours.
_wavemendctl_split() {
	local i character current='' started=''

	for ((i = 0; i < ${#1}; i++)); do
		character=${1:i:1}
		if [[ $character == "$open" ]]; then
			open=
		elif [[ $character == \\ && $open != "'" ]]; then
			i=$((i + 1))
			current+=${1:i:1}
		elif [[ $open || $character != [[:space:]\"\'] ]]; then
			current+=$character
		elif [[ $character == [\"\'] ]]; then
			open=$character unquoted=$current
		else
			[[ -z $started ]] || words+=("$current")
			current='' started=''
			continue
		fi
		started=yes
	done
	words+=("$current")
}

# Reads the words before the last into command, operands, dashes and daemon. If the last is the
# value of an option, `option` names it.
_wavemendctl_read() {
	local each

	for each; do
		if [[ $option ]]; then
			[[ $option != plugin-dir ]] || daemon+=(--plugin-dir "${each/#\~/$HOME}")
			option=
		elif [[ $each == -- && -z $dashes ]]; then
			dashes=yes
		elif [[ $dashes ]]; then
			operands=$((operands + 1))
		elif [[ $each =~ ^--(system|user|private|plugin-dir=.*)$ ]]; then
			daemon+=("$each")
		elif [[ $each == --?* ]]; then
			[[ -z $(_wavemendctl_help "${command:-simulate}" "^  $each [^ ]") ]] || option=${each#--}
		elif [[ $command ]]; then
			operands=$((operands + 1))
		else
			command=$each
		fi
	done
}

_wavemendctl() {
	local command='' option='' dashes='' open='' operands=0 program word unquoted name
	local -a words=() daemon=() offers=()

	_wavemendctl_split "${COMP_LINE:0:COMP_POINT}"
	program=${words[0]/#\~/$HOME} word=${words[-1]}
	_wavemendctl_read "${words[@]:1:${#words[@]}-2}"

	if [[ $option ]]; then
		_wavemendctl_value "$option" ''
	elif [[ $dashes ]]; then
		_wavemendctl_operand
	elif [[ $word == --*=* ]]; then
		name=${word%%=*}
		_wavemendctl_value "${name#--}" "$name="
	elif [[ $word == -* ]]; then
		_wavemendctl_offer '' < <(_wavemendctl_help "$command" '^  --')
	else
		_wavemendctl_operand
	fi

	# Readline replaces only what follows its last break, or an open quote.
	name=${word%"${word##*[:=]}"}
	[[ -z $open ]] || name=$unquoted
	COMPREPLY=("${offers[@]#"$name"}")
	[[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null
	return 0
}

complete -F _wavemendctl wavemendctl
