#!/bin/bash
# Boots a minimal Debian with the packages in an emulated machine that has no network, and runs
# service-guest.sh there: the units under real systemd, on a real system bus.
# Usage: service.sh FOLDER PACKAGE-FOLDER MINIMAL-ROOT
# shellcheck source=tests/release/common.sh
. "$(dirname "$0")/common.sh"

packages=$(realpath "$2") minimal=$(realpath "$3")
need ffmpeg mkfs.ext4 qemu-system-x86_64
start_in "$1"

make_root "$minimal" "$packages"/wavemend_*.deb "$packages"/wavemend-plugins_*.deb \
	dbus jq libavcodec59 linux-image-cloud-amd64 systemd-sysv udev
cp "$source_dir/tests/release/service-guest.sh" root/srv/test.sh
ffmpeg -nostdin -loglevel error -f lavfi -i testsrc2=size=64x48:rate=10 -frames:v 16 \
	-pix_fmt yuv420p root/srv/clip.y4m
cp root/boot/vmlinuz-* kernel
cp root/boot/initrd.img-* initrd
mkfs.ext4 -q -d root disk 2G
rm -rf root

timeout 1200 qemu-system-x86_64 -cpu max -m 1G -nic none -display none -no-reboot \
	-serial file:console.log -drive file=disk,format=raw,if=virtio -kernel kernel -initrd initrd \
	-append 'root=/dev/vda rw console=ttyS0 quiet panic=-1 systemd.run=/srv/test.sh
		systemd.run_success_action=poweroff systemd.run_failure_action=poweroff' ||
	fail "the machine did not shut down; see $PWD/console.log"
grep -q 'the services work' console.log || fail "the services failed; see $PWD/console.log"
rm disk
echo "PASS: the units work under systemd"
