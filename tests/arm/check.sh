#!/bin/bash
# Cross-builds for one ARM architecture in a folder of that name, checks that the hot loops are NEON
# code, and runs unit tests under qemu-user: those of the vector kernels, or with WAVEMEND_LONG all
# that start no other program. `make check-arm` runs this.
# Usage: check.sh arm64|armhf
set -euo pipefail

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
source_dir=${here%/tests/arm}
architecture=${1-}

case $architecture in
arm64) triplet=aarch64-linux-gnu ;;
armhf) triplet=arm-linux-gnueabihf ;;
*)
	echo 'usage: check.sh arm64|armhf' >&2
	exit 2
	;;
esac

libraries=(libc6-dev libev-dev libinih-dev libisal-dev libjansson-dev libopenjp2-7-dev libpng-dev
	libseccomp-dev libsystemd-dev)
areas=(embedded erasure fec mctf transform zeroblock)
filter='*@(cpu|vector|every_level|same_bits|zeroblock_kernels)*'
if [[ -n ${WAVEMEND_LONG-} ]]; then
	areas+=(allocator assembler block channel conceal link mrf partitioner pipeline rcpt spiht)
	filter='*'
fi

# Shows a command's output only if it fails.
quietly() {
	local output

	output=$("$@" 2>&1) || {
		printf '%s\n%s: this failed: %s\n' "$output" "$architecture" "$*" >&2
		exit 1
	}
}

configure() {
	quietly "$here/sysroot.sh" sysroot "$architecture" "${libraries[@]}"
	[[ ! -f Makefile ]] || return 0
	quietly "$source_dir/configure" --host="$triplet" --enable-werror CFLAGS=-O2 \
		CC="$triplet-gcc --sysroot=$sysroot" PKG_CONFIG=pkgconf \
		PKG_CONFIG_SYSROOT_DIR="$sysroot" \
		PKG_CONFIG_LIBDIR="$sysroot/usr/lib/$triplet/pkgconfig:$sysroot/usr/share/pkgconfig"
}

# The plugins are optimised as for a release. The rest takes longer to optimise than to run.
build() {
	quietly make plugin-modules
	quietly make CFLAGS=-O0 all "${areas[@]/#/tests/unit/test-}"
	printf '#!/bin/sh\nexec qemu-%s -L "%s" "$@"\n' "${triplet%%-*}" "$sysroot" >emulate
	chmod +x emulate
}

check_loops() {
	local module function neon all status=0

	while read -r module function; do
		read -r neon all < <("$triplet-objdump" -d --no-show-raw-insn "plugins/$module.so" |
			awk -f "$here/loops.awk" |
			awk -v name="$function" '$1 == name { n += $2; a += $3 } END { print n + 0, a + 0 }')
		echo "$module $function: $neon of the $all instructions in its loops compute with NEON"
		((neon * 20 > all)) || {
			echo "$architecture: $function() in $module is missing, or not NEON code" >&2
			status=1
		}
	done < <(grep -v '^#' "$here/hot-loops") >neon.txt
	return "$status"
}

# WAVEMEND_LONG and the footage would keep an emulator busy for hours.
run_tests() {
	local area

	for area in "${areas[@]}"; do
		env -u WAVEMEND_LONG -u WAVEMEND_FOOTAGE WAVEMEND_BUILD="$PWD" \
			WAVEMEND_SOURCE="$source_dir" ./emulate "tests/unit/test-$area" \
			--filter "$filter" >"tests/unit/test-$area.log" 2>&1 || {
			cat "tests/unit/test-$area.log" >&2
			exit 1
		}
		echo "PASS: $architecture/tests/unit/test-$area"
	done
}

mkdir -p "$architecture"
cd "$architecture"
sysroot=$PWD/sysroot
configure
build
check_loops
run_tests
