#!/bin/bash
# Lists what plugins and bus clients depend on, or compares it with such a list.
# Usage: interface.sh list ABI-FOLDER
#        interface.sh compare ABI-FOLDER LIST
set -euo pipefail
export LC_ALL=C

abi=$2
targets=(x86_64-linux-gnu aarch64-linux-gnu i386-linux-gnu arm-linux-gnueabihf)

# No C library is installed for the other targets, and no layout depends on this header.
stubs=$(mktemp -d)
trap 'rm -r "$stubs"' EXIT
touch "$stubs/errno.h"

parse() {
	clang -std=c99 -ffreestanding -nostdlibinc -I"$stubs" -I"$abi" -x c "$@" "$abi/wavemend/plugin.h"
}

# "field STRUCT.NAME OFFSET... TYPE" and "size STRUCT SIZE...", with a number for each target.
list_structs() {
	for target in "${targets[@]}"; do
		parse --target="$target" -fsyntax-only -Xclang -fdump-record-layouts-complete
	done | awk '
		function note(key, number) {
			if (!(key in numbers))
				keys[count++] = key
			numbers[key] = numbers[key] " " number
		}
		/\| [a-z]/ { struct = $NF }
		struct !~ /^wm_/ { next }
		/\|   [a-z]/ {
			key = "field " struct "." $NF
			note(key, $1)
			$1 = $2 = $NF = ""
			gsub(/^ +| +$/, "")
			types[key] = " " $0
		}
		/sizeof=/ { note("size " struct, substr($2, 9) + 0) }
		END { for (i = 0; i < count; i++) print keys[i] numbers[keys[i]] types[keys[i]] }'
}

list_constants() {
	parse -E -dM | sed -En '/WM_ABI_MINOR/d; s/^#define (WM_[A-Z0-9_]+ ([0-9("]|UINT).*)/constant \1/p' | sort
	parse -fsyntax-only -Xclang -ast-print | tr -d , | awk '
		/^enum wm_/ { value = 0 }
		/^    WM_/ { if ($2 == "=") value = $3; print "constant", $1, value++ }'
}

# A line for each member, with all its attributes and arguments.
list_bus() {
	tr '\n<' ' \n' <"$abi/org.wavemend.Daemon1.xml" | awk -F '"' '
		/^interface / { interface = $2 }
		/^(method|signal|property) / { printf "\nbus %s.%s %s", interface, $2, substr($1, 1, index($1, " ") - 1) }
		/^property / { printf " %s %s", $4, $6 }
		/^arg / { printf " %s:%s%s", $2, $4, $6 == "out" ? ":out" : "" }
		END { print "" }' | grep .
}

list() {
	echo "# Made by interface.sh. Offsets and sizes are for: ${targets[*]}"
	list_structs
	list_constants
	list_bus
}

# Every old line must stand, except that a struct with a struct_size may grow past its old end.
compare() {
	list | awk -v targets=${#targets[@]} '
		function complain(text) { print text; failed = 1 }
		NR == FNR { old[$1 " " $2] = $0; next }
		{ new[$1 " " $2] = $0 }
		$1 == "field" && !(($1 " " $2) in old) {
			struct = substr($2, 1, index($2, ".") - 1)
			if (!split(old["size " struct], ends))
				next
			if (!(("field " struct ".struct_size") in old))
				complain($2 " is new, but the struct is a plain value")
			for (i = 3; i < 3 + targets; i++)
				if ($i < ends[i])
					complain($2 " is new, but lies inside the old size of " ends[i])
		}
		END {
			for (key in old)
				if (key !~ /^size/ && old[key] != new[key])
					complain("was: " old[key] "\nnow: " new[key])
			exit failed
		}' "$1" -
}

case $1 in
list) list ;;
compare) compare "$3" ;;
*) exit 2 ;;
esac
