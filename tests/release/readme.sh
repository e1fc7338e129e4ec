#!/bin/bash
# Runs the README's commands on a clone, in a minimal Debian that has nothing else of this machine.
# The folder is kept, so a second run installs no packages; remove it to start afresh.
# Usage: readme.sh FOLDER MINIMAL-ROOT demo|demo-bits|test|test-deep...
# shellcheck source=tests/release/common.sh
. "$(dirname "$0")/common.sh"

root=$1 minimal=$2
shift 2
need git

[[ -d $root ]] || cp -a "$minimal" "$root"
rm -rf "$root/root/wavemend"
git clone --quiet --no-hardlinks "$source_dir" "$root/root/wavemend"
for command; do
	in_root "$root" env --chdir=/root/wavemend ./quickstart "$command"
	echo "PASS: ./quickstart $command in a minimal Debian"
done
