#!/bin/bash
# Unpacks Debian's packages for another architecture into a folder, with all that they depend on.
# It uses the machine's apt sources, and changes nothing outside the folder.
# Usage: sysroot.sh FOLDER ARCHITECTURE PACKAGE...
set -euo pipefail

root=$(realpath -m "${1:?usage: sysroot.sh FOLDER ARCHITECTURE PACKAGE...}")
architecture=${2:?name an architecture, such as arm64}
shift 2

[[ $(cat "$root/packages" 2>/dev/null) != "$*" ]] || exit 0
state=$root/apt
rm -rf "$state"
mkdir -p "$state"/{lists,archives}/partial
touch "$state/status"
printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$state/no-hooks"

# An apt of its own, which believes that it runs on that architecture with nothing installed.
apt() {
	apt-get --quiet --yes -c "$state/no-hooks" -o "APT::Architecture=$architecture" \
		-o "APT::Architectures=$architecture" -o "APT::Sandbox::User=$(id -un)" \
		-o "Dir::State=$state" -o "Dir::State::status=$state/status" \
		-o "Dir::Cache=$state" -o Debug::NoLocking=yes -o Acquire::Languages=none \
		-o Acquire::Retries=3 "$@"
}

# A source that lacks the architecture is no fault, as long as the packages are found.
apt update || true
apt install --download-only --no-install-recommends "$@"
for package in "$state"/archives/*.deb; do
	dpkg-deb --extract "$package" "$root"
done
rm -r "$state"

# Absolute links would lead out into the machine's own files.
find "$root" -type l -lname '/*' -printf '%p\0%l\0' |
	while read -rd '' link && read -rd '' target; do
		ln -sfnr "$root$target" "$link"
	done
echo "$*" >"$root/packages"
