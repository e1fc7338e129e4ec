#!/bin/bash
# Builds the Debian packages, lints them, and uses them in a minimal Debian that has no build tree.
# Usage: packages.sh FOLDER TARBALL MINIMAL-ROOT
# shellcheck source=tests/release/common.sh
. "$(dirname "$0")/common.sh"

tarball=$(realpath "$2") minimal=$(realpath "$3")
need dh dpkg-buildpackage ffmpeg jq lintian
start_in "$1"

mkdir source
tar -xf "$tarball" -C source --strip-components=1
env --chdir=source dpkg-buildpackage --no-sign >build.log 2>&1 ||
	fail "the packages do not build; see $PWD/build.log"
rm -rf source
lintian --allow-root --fail-on error ./*.changes

make_root "$minimal" wavemend_*.deb wavemend-plugins_*.deb wavemend-dev_*.deb
run_demo_job in_root root wavemendctl
in_root root pkg-config --exists wavemend-1
in_root root id wavemend >/dev/null
in_root root dpkg --purge wavemend wavemend-plugins wavemend-dev >>install.log
rm -rf root
echo "PASS: installed from the packages in $PWD"
