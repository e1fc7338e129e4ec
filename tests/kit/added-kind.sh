#!/bin/bash
# Builds wavemend-job and wavemend-worker, in the current folder, with one more kind of stage.
# Usage: added-kind.sh SOURCE NAME
set -euo pipefail
shopt -s globstar

mkdir -p plugins/common objects
cp -r --no-preserve=mode "$1"/{abi,daemon} .
cp --no-preserve=mode "$1"/plugins/common/{*.h,crc.c} plugins/common
rm -r daemon/supervisor daemon/base/bus-json.c

# The name compiles only if the enumeration and the count have both grown.
sed -i '/^enum wm_kind {/,/^};/s/^};/WM_KIND_ADDED, };/' abi/wavemend/module.h
sed -i 's/^#define KIND_COUNT .*/#define KIND_COUNT (WM_KIND_ADDED + 1)/' daemon/base/kind.h
sed -i "s/^} kinds\[KIND_COUNT\] = {/& [WM_KIND_ADDED] = { \"$2\", KIND_STAGE | KIND_DECODES },/" \
	daemon/base/kind.c

read -ra includes <<<"$(pkg-config --cflags jansson libseccomp libpng)"
read -ra libraries <<<"$(pkg-config --libs jansson libseccomp libpng)"

# compile ARCHIVE FILE...
compile() {
	local file

	for file in "${@:2}"; do
		cc -std=gnu11 -O0 -ffp-contract=off -pthread -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 \
			-DPACKAGE_VERSION='"0"' -DWM_LIBEXECDIR='""' -Iabi -Idaemon -Iplugins \
			"${includes[@]}" -c "$file" -o "objects/${file//\//-}.o"
		ar rcs "$1" "objects/${file//\//-}.o"
	done
}

compile shared.a daemon/{base,link}/**/*.c plugins/common/crc.c
compile job.a daemon/{job,media}/**/*.c
compile worker.a daemon/{worker,selftest,pipeline}/**/*.c
for program in job worker; do
	cc -pthread -o "wavemend-$program" "$program.a" shared.a "${libraries[@]}" -lm -ldl
done
