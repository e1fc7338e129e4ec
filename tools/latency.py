#!/usr/bin/python3
"""Prints the median time, in seconds, from a frame entering `send` to its leaving `receive`.

Usage: latency.py WAVEMENDCTL GREY.y4m [SEND_OPTION...]

The clip is looped into a pipe at 25 frames a second, as a camera would feed it.
"""
import socket
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from subprocess import DEVNULL, PIPE, Popen
from typing import IO

FRAMES = 192
RATE = 25
LEAD_SECONDS = 2  # for the daemons to start


def read_header(video: IO[bytes]) -> tuple[int, int]:
    tags = {word[:1]: word[1:] for word in video.readline().split()}
    return int(tags[b"W"]), int(tags[b"H"])


def read_frame(video: IO[bytes], size: int) -> bytes:
    return video.readline() + video.read(size)


def feed(pipe: IO[bytes], clip: IO[bytes]) -> list[float]:
    """Returns when each frame was taken."""
    width, height = read_header(clip)
    frames = list(iter(lambda: read_frame(clip, width * height), b""))
    times = [time.monotonic() + LEAD_SECONDS + i / RATE for i in range(FRAMES)]
    with pipe:
        pipe.write(f"YUV4MPEG2 W{width} H{height} F{RATE}:1 Cmono\n".encode())
        for i, due in enumerate(times):
            pipe.flush()
            time.sleep(max(due - time.monotonic(), 0))
            pipe.write(frames[i % len(frames)])
    return times


def watch(pipe: IO[bytes]) -> list[float]:
    """Returns when each frame came, leaving out those that only hold the picture."""
    width, height = read_header(pipe)
    times: list[float] = []
    last = b""
    while frame := read_frame(pipe, width * height):
        if frame != last:
            times.append(time.monotonic())
        last = frame
    return times


def free_url() -> str:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return f"udp://127.0.0.1:{probe.getsockname()[1]}"


def main(ctl: str, path: str, *options: str) -> None:
    url = free_url()
    receive = [ctl, "receive", url, "-", "--private", "--timeout", "6"]
    send = [ctl, "send", "-", url, "--private", *options]
    with open(path, "rb") as clip, ThreadPoolExecutor() as pool, \
            Popen(receive, stdout=PIPE, stderr=DEVNULL) as receiver, \
            Popen(send, stdin=PIPE, stdout=DEVNULL) as sender:
        assert receiver.stdout and sender.stdin
        watching = pool.submit(watch, receiver.stdout)
        taken = feed(sender.stdin, clip)
        shown = watching.result()
    if len(shown) != FRAMES:
        sys.exit(f"latency.py: {len(shown)} of {FRAMES} frames came; is the machine busy?")
    print(statistics.median(b - a for a, b in zip(taken, shown)))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
