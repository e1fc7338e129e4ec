"""Cuts a transport stream into the timed datagrams that a headend would send."""
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

PACKET_SIZE = 188
DATAGRAM_PACKETS = 7
SYNC_BYTE = 0x47
NULL_PID = 0x1FFF
PCR_BASE_HZ = 90_000
LONGEST_PCR_GAP = 1.0  # seconds


@dataclass(frozen=True)
class Datagram:
    due: float  # seconds from the first
    data: bytes


def cut(data: bytes, size: int) -> list[bytes]:
    return [data[start:start + size] for start in range(0, len(data), size)]


def pid_of(packet: bytes) -> int:
    return (packet[1] & 0x1F) << 8 | packet[2]


def pcr_of(packet: bytes) -> float | None:
    if not (packet[3] & 0x20 and packet[4] >= 7 and packet[5] & 0x10):
        return None
    return (int.from_bytes(packet[6:11], "big") >> 7) / PCR_BASE_HZ


def time_packets(packets: list[bytes]) -> list[Datagram]:
    """Spaces the packets evenly between the first programme's PCRs, and ends at its last."""
    clocks = [(index, pcr) for index, packet in enumerate(packets)
              if (pcr := pcr_of(packet)) is not None]
    clocks = [clock for clock in clocks
              if pid_of(packets[clock[0]]) == pid_of(packets[clocks[0][0]])]
    if len(clocks) < 2:
        raise ValueError("it has no PCRs to time it by")
    timed = [Datagram(0, packet) for packet in packets[:clocks[0][0]]]
    for (first, start), (last, end) in pairwise(clocks):
        if not 0 <= end - start <= LONGEST_PCR_GAP:
            raise ValueError(f"its PCR jumps at packet {last}")
        step = (end - start) / (last - first)
        timed += [Datagram(start - clocks[0][1] + i * step, packet)
                  for i, packet in enumerate(packets[first:last])]
    return timed


def load(path: Path) -> list[Datagram]:
    """Leaves null packets out: they would fill the rivals' links, but not wavemend's."""
    packets = cut(path.read_bytes(), PACKET_SIZE)
    if any(len(packet) != PACKET_SIZE or packet[0] != SYNC_BYTE for packet in packets):
        raise ValueError(f"it is not whole packets of {PACKET_SIZE} bytes")
    timed = [packet for packet in time_packets(packets) if pid_of(packet.data) != NULL_PID]
    return [Datagram(timed[end - 1].due,
                     b"".join(packet.data for packet in timed[end - DATAGRAM_PACKETS:end]))
            for end in range(DATAGRAM_PACKETS, len(timed) + 1, DATAGRAM_PACKETS)]
