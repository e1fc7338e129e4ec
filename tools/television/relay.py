"""A lossy link on loopback, with the source before its sender and the sink after its receiver."""
import random
import selectors
import socket
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice

from carriers import HOST, LANES, Setting
from stream import Datagram

IP_AND_UDP_HEADERS = 28
LARGEST_DATAGRAM = 65536
SOCKET_BUFFER = 1 << 22

Address = tuple[str, int]


@dataclass(frozen=True)
class Link:
    title: str
    delay_ms: int  # each way
    loss: float = 0
    trace: tuple[bool, ...] = ()  # takes the place of `loss`

    def fates(self, seed: int) -> Iterator[bool]:
        """Whether each datagram in turn is lost. The seed picks where a trace starts."""
        dice = random.Random(seed)
        if self.trace:
            return islice(cycle(self.trace), dice.randrange(len(self.trace)), None)
        return iter(lambda: dice.random() < self.loss, None)


@dataclass
class Direction:
    fates: Iterator[bool]
    offered: int = 0  # bytes, with headers, lost or not


class Relay(ExitStack):
    """Loses and counts nothing before play(), so that the programs can connect."""

    def __init__(self, at: Setting, link: Link, seed: int) -> None:
        super().__init__()
        self.delay = link.delay_ms / 1000
        self.forward = Direction(link.fates(2 * seed))
        self.back = Direction(link.fates(2 * seed + 1))
        self.playing = False
        self.in_flight: deque[tuple[float, socket.socket, bytes, Address]] = deque()
        self.senders: dict[socket.socket, Address] = {}
        self.stall = 0.0  # the latest that any datagram went in, in seconds
        self.fed: list[float] = []  # when each datagram went in
        self.output: list[Datagram] = []  # due on the same clock
        self.selector = self.enter_context(selectors.DefaultSelector())
        for lane in range(LANES):
            self.listen(at.relay + lane, partial(self.carry, (HOST, at.receiver + lane)))
        self.sink = self.listen(at.sink, self.keep)

    def listen(self, port: int,
               take: Callable[[socket.socket, bytes, Address], None]) -> socket.socket:
        end = self.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        end.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, SOCKET_BUFFER)
        end.bind((HOST, port))
        self.selector.register(end, selectors.EVENT_READ, take)
        return end

    def keep(self, _end: socket.socket, data: bytes, _origin: Address) -> None:
        self.output.append(Datagram(time.monotonic(), data))

    def carry(self, receiver: Address, lane: socket.socket, data: bytes, origin: Address) -> None:
        if origin != receiver:
            self.senders[lane] = origin
            direction, target = self.forward, receiver
        else:
            direction, target = self.back, self.senders[lane]
        if self.playing:
            direction.offered += len(data) + IP_AND_UDP_HEADERS
            if next(direction.fates):
                return
        self.in_flight.append((time.monotonic() + self.delay, lane, data, target))

    def run_until(self, deadline: float) -> None:
        while (now := time.monotonic()) < deadline:
            while self.in_flight and self.in_flight[0][0] <= now:
                _, lane, data, target = self.in_flight.popleft()
                lane.sendto(data, target)
            wake = min(deadline, self.in_flight[0][0]) if self.in_flight else deadline
            for key, _ in self.selector.select(wake - now):
                end = key.fileobj
                assert isinstance(end, socket.socket)
                key.data(end, *end.recvfrom(LARGEST_DATAGRAM))

    def wait(self, seconds: float) -> None:
        self.run_until(time.monotonic() + seconds)

    def play(self, datagrams: list[Datagram], port: int) -> None:
        self.playing = True
        start = time.monotonic()
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as source:
            for datagram in datagrams:
                self.run_until(start + datagram.due)
                self.fed.append(time.monotonic())
                self.stall = max(self.stall, self.fed[-1] - start - datagram.due)
                source.sendto(datagram.data, (HOST, port))
