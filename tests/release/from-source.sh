#!/bin/bash
# Installs from a tarball or a git repository under a prefix of its own, and uses what is left once
# the sources and the build tree are gone.
# Usage: from-source.sh FOLDER TARBALL|REPOSITORY
# shellcheck source=tests/release/common.sh
. "$(dirname "$0")/common.sh"

origin=$(realpath "$2")
need ffmpeg jq
start_in "$1"

unpack() {
	local missing

	mkdir source
	tar -xf "$origin" -C source --strip-components=1
	[[ -e $source_dir/.git ]] || return 0
	missing=$(git -C "$source_dir" ls-files | grep -v '^\.gitignore$' |
		while read -r file; do [[ -e source/$file ]] || echo "$file"; done)
	[[ -z $missing ]] || fail "the tarball lacks: $missing"
}

if [[ -d $origin ]]; then
	git clone --quiet "$origin" source
	autoreconf --install source
else
	unpack
fi
mkdir source/build
env --chdir=source/build ../configure --quiet --prefix="$PWD/prefix"
make -C source/build --silent -j"$(nproc)" install >install.log
rm -rf source

run_demo_job prefix/bin/wavemendctl
cp -r prefix/share/doc/wavemend/examples/plugins .
PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig make -C plugins --silent
prefix/bin/wavemendctl check plugins/*.so >/dev/null
"$(PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig pkg-config --variable=worker wavemend-1)" \
	--check plugins/fec-repeat.so >/dev/null
echo "PASS: installed from $origin"
