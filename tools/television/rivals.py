#!/usr/bin/python3
"""Plays a transport stream through each carrier and each lossy link, in real time on loopback.

Prints a line of JSON for each run: the verdict of judge.py, the median latency in seconds, and
the bytes offered to the link each way, with IP and UDP headers, as shares of the stream's.
"""
import argparse
import json
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

import judge
import stream
from carriers import CARRIERS, HOST, LANES, Command, Setting
from relay import Link, Relay
from stream import Datagram

DELAY_MS = 25
STAGGER_SECONDS = 0.6  # between runs, whose programs would otherwise all start at once
CONNECT_SECONDS = 5
DRAIN_SECONDS = 2
WORST_STALL_SECONDS = 0.15  # of the relay, after which a run is made again
ATTEMPTS = 3
UNJUDGED_FIRST = 1  # seconds, since a receiver cannot know that it missed the very first packets
UNJUDGED_LAST = 2  # seconds, where no later packet shows a loss or completes its parity
RUN_PORTS = 2 + 2 * LANES
PORTS = range(20000, 32768 - RUN_PORTS, RUN_PORTS)  # below those that the kernel hands out
RTP_MP2T = 33


@dataclass(frozen=True)
class Run:
    carrier: str
    link: Link
    seed: int
    port: int  # the first of RUN_PORTS
    output: Path


def parse_link(text: str) -> Link:
    name, _, delay = text.partition("@")
    delay_ms = int(delay or DELAY_MS)
    if name.replace(".", "", 1).isdigit():
        return Link("independent", delay_ms, float(name))
    trace = tuple(word == "1" for word in Path(name).read_text().split())
    if not trace:
        raise ValueError(f"{name} is empty")
    return Link(Path(name).stem, delay_ms, statistics.fmean(trace), trace)


def free_ports() -> Iterator[int]:
    for first in PORTS:
        try:
            with ExitStack() as probes:
                for port in range(first, first + RUN_PORTS):
                    probe = probes.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
                    probe.bind((HOST, port))
        except OSError:
            continue
        yield first
    raise OSError("there are too few free ports for so many runs")


def in_rtp(datagrams: list[Datagram]) -> list[Datagram]:
    """SMPTE 2022-1's parity has no SSRC, so that of the stream is 0."""
    return [replace(datagram, data=struct.pack("!BBHII", 0x80, RTP_MP2T, number % 2**16,
                                               int(datagram.due * 90_000), 0) + datagram.data)
            for number, datagram in enumerate(datagrams)]


@contextmanager
def running(command: Command) -> Iterator[None]:
    """A program that ends by itself has failed."""
    with tempfile.TemporaryFile("w+", errors="replace") as log, \
            subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as process:
        try:
            yield
            if process.poll() is not None:
                log.seek(0)
                raise ChildProcessError(f"`{' '.join(command)}` ended early: {log.read()}")
        finally:
            process.terminate()
            try:
                process.wait(1)
            except subprocess.TimeoutExpired:
                process.kill()


def median_latency(datagrams: list[Datagram], relay: Relay) -> float | None:
    """Over the packets that occur once in the stream and come out unchanged."""
    sent = [(packet, when) for datagram, when in zip(datagrams, relay.fed)
            for packet in stream.cut(datagram.data, stream.PACKET_SIZE)]
    copies = Counter(packet for packet, _ in sent)
    fed = {packet: when for packet, when in sent if copies[packet] == 1}
    delays = [datagram.due - fed[packet] for datagram in relay.output
              for packet in stream.cut(datagram.data, stream.PACKET_SIZE) if packet in fed]
    return statistics.median(delays) if delays else None


def play(ctl: str, datagrams: list[Datagram], run: Run) -> dict[str, object]:
    size = sum(len(datagram.data) for datagram in datagrams)
    carrier = CARRIERS[run.carrier]
    at = Setting(source=run.port, sink=run.port + 1, relay=run.port + 2,
                 receiver=run.port + 2 + LANES, bitrate=int(8 * size / datagrams[-1].due),
                 delay_ms=run.link.delay_ms, ctl=ctl)
    commands = carrier.commands(at)
    if not commands:
        at = replace(at, source=at.relay, sink=at.receiver)
    for _ in range(ATTEMPTS):
        with Relay(at, run.link, run.seed) as relay, ExitStack() as programs:
            for command in commands:
                programs.enter_context(running(command))
                relay.wait(CONNECT_SECONDS / len(commands))
            relay.play(in_rtp(datagrams) if carrier.takes_rtp else datagrams, at.source)
            relay.wait(DRAIN_SECONDS)
        if relay.stall <= WORST_STALL_SECONDS:
            break
    else:
        print(f"rivals.py: the machine held up {carrier.title} at {run.link.loss:.0%} loss for "
              f"{relay.stall:.2f} s, which spoils its figures; try fewer --jobs", file=sys.stderr)
    run.output.write_bytes(b"".join(datagram.data for datagram in relay.output))
    return {"carrier": carrier.title, "link": run.link.title, "loss": run.link.loss,
            "delay_ms": run.link.delay_ms, "seed": run.seed, "bitrate": at.bitrate,
            "forward": relay.forward.offered / size, "back": relay.back.offered / size,
            "latency": median_latency(datagrams, relay)}


def read_original(datagrams: list[Datagram], path: Path) -> judge.Reading:
    path.write_bytes(b"".join(datagram.data for datagram in datagrams))
    original = judge.read(path, with_pictures=True)
    pictures = original.pictures or []
    if not pictures:
        raise ValueError("FFmpeg decodes no picture of the stream")
    stamps = [picture.pts for picture in pictures]
    return original.within(range(min(stamps) + UNJUDGED_FIRST * stream.PCR_BASE_HZ,
                                 max(stamps) - UNJUDGED_LAST * stream.PCR_BASE_HZ))


def compare(arguments: argparse.Namespace, folder: Path) -> None:
    """Judges only once all have played, so that decoding holds no run up."""
    datagrams = stream.load(arguments.stream)
    original = read_original(datagrams, folder / "original.ts")
    cases = product(arguments.links, arguments.carriers, range(1, arguments.seeds + 1))
    runs = [Run(carrier, link, seed, port, folder / f"{port}.ts")
            for (link, carrier, seed), port in zip(cases, free_ports())]
    with ProcessPoolExecutor(min(arguments.jobs, len(runs))) as pool:
        playing = []
        for run in runs:
            playing.append(pool.submit(play, arguments.ctl, datagrams, run))
            time.sleep(STAGGER_SECONDS)
        measures = [future.result() for future in playing]
    with ProcessPoolExecutor() as pool:
        verdicts = pool.map(partial(judge.judge, original), [run.output for run in runs])
        for measure, verdict in zip(measures, verdicts):
            print(json.dumps(measure | verdict), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("ctl", metavar="wavemendctl")
    parser.add_argument("stream", type=Path, help="one programme, with no jump in its clock")
    parser.add_argument("links", type=parse_link, nargs="+", metavar="link",
                        help="a share to lose or a trace's file; then perhaps @ and the delay "
                        f"each way in ms ({DELAY_MS})")
    parser.add_argument("--carriers", nargs="+", choices=CARRIERS, default=list(CARRIERS))
    parser.add_argument("--seeds", type=int, default=1, help="runs of each (1)")
    parser.add_argument("--jobs", type=int, default=16, help="runs side by side (16)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        compare(arguments, Path(folder))


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as error:
        sys.exit(f"rivals.py: {error}")
