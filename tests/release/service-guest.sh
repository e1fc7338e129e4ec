#!/bin/bash
# Runs as root inside the machine that service.sh boots.
set -euxo pipefail
trap 'journalctl --no-pager --unit "wavemend*"' EXIT

as_user() {
	setpriv --reuid nobody --regid nogroup --clear-groups wavemendctl --system "$@"
}

# await CONDITION, in jq's words, of the receiver's status.
await() {
	for _ in {1..120}; do
		! as_user status tv --json | jq --exit-status "$1" || return 0
		sleep 1
	done
	return 1
}

send() {
	as_user send /srv/clip.y4m udp://127.0.0.1:5004 --bpp 4 --gof 4 --loop --name studio --detach
}

systemctl start dbus.socket

# The bus starts the daemon, whose workers can load every module from within the unit's confines.
as_user plugins --json | jq --exit-status '.modules != [] and all(.modules[]; .state == "loaded")'
systemctl is-active wavemendd
as_user simulate /srv/clip.y4m --profile h264 --bpp 4 --json |
	jq --exit-status '.sources[0].psnr.y.mean > 75'

mkdir -p /etc/wavemend/receive
cat >/etc/wavemend/receive/tv.env <<-EOF
	URL=udp://127.0.0.1:5004
	OUTPUT=/var/lib/wavemend-receive/tv.y4m
	OPTIONS=--conceal mean
EOF
systemctl start wavemend-receive@tv
send
await '.frames > 8 and .pipeline.conceal == "mean"'
grep -q FRAME /var/lib/wavemend-receive/tv.y4m

as_user swap studio entropy=block
await '.pipeline.entropy == "block"'
if as_user stop tv || as_user reload entropy-block; then
	exit 1
fi
wavemendctl reload entropy-block
systemctl reload wavemendd

# The receiver's unit outlives the daemon.
systemctl restart wavemendd
send
await '.frames > 8 and .pipeline.entropy == "spiht"'

set +x
echo "the services work"
