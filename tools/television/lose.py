#!/usr/bin/python3
"""Copies a transport stream as plain UDP would, losing a share of its 1316-byte datagrams.

Usage: lose.py SHARE SEED <IN.ts >OUT.ts
"""
import random
import sys

from stream import DATAGRAM_PACKETS, PACKET_SIZE


def main(share: float, seed: int) -> None:
    dice = random.Random(seed)
    while datagram := sys.stdin.buffer.read(DATAGRAM_PACKETS * PACKET_SIZE):
        if dice.random() >= share:
            sys.stdout.buffer.write(datagram)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(float(sys.argv[1]), int(sys.argv[2]))
