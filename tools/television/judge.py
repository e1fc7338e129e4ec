#!/usr/bin/python3
"""Prints, as a line of JSON for each output, what FFmpeg finds left of a transport stream.

    exact       the output is the original, byte for byte
    sound, key_pictures, pictures
                [intact, in the original]: coded packets, by PID and checksum
    continuity_errors
                more than the original has

--pictures also decodes, which takes far longer:

    shown       [within 30 dB of the undamaged decode, shown]: thumbnails, by PID and PTS
    good        [the same pictures, shown by the undamaged decode]
    decoder_errors
                more than the original has
"""
import argparse
import json
import math
import re
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT = 160, 90
THUMBNAIL_SIZE = THUMBNAIL_WIDTH * THUMBNAIL_HEIGHT
GOOD_DB = 30
GOOD_DISTANCE = math.sqrt(THUMBNAIL_SIZE * 255**2 / 10 ** (GOOD_DB / 10))

Verdict = dict[str, bool | int | tuple[int, int]]


@dataclass(frozen=True)
class Packet:
    """A coded picture or frame of sound."""

    pid: int
    kind: str  # "video" or "audio"
    key: bool
    pts: int | None
    checksum: str


@dataclass(frozen=True)
class Picture:
    pid: int
    pts: int
    luma: bytes


@dataclass
class Reading:
    """What FFmpeg makes of one file."""

    content: bytes
    packets: list[Packet] = field(default_factory=list)
    continuity_errors: int = 0
    pictures: list[Picture] | None = None
    decoder_errors: int = 0
    span: range | None = None  # of the PTS that are judged, if not all are

    def within(self, span: range | None) -> "Reading":
        if span is None:
            return self
        pictures = self.pictures and [picture for picture in self.pictures if picture.pts in span]
        return replace(self, span=span, pictures=pictures,
                       packets=[packet for packet in self.packets if (packet.pts or 0) in span])


def read_packets(path: Path, reading: Reading) -> None:
    """A file that FFmpeg cannot open has none. Only the debug log tells of continuity."""
    probe = subprocess.run(
        ["ffprobe", "-loglevel", "repeat+debug", "-skip_frame", "all", "-f", "mpegts",
         "-show_data_hash", "CRC32", "-of", "json", "-show_entries",
         "stream=index,id,codec_type:packet=stream_index,pts,flags,data_hash", f"file:{path}"],
        capture_output=True, check=False)
    found = json.loads(probe.stdout)
    streams = {stream["index"]: stream for stream in found.get("streams", [])}
    for packet in found.get("packets", []):
        stream = streams[packet["stream_index"]]
        if stream.get("codec_type") in ("video", "audio"):
            reading.packets.append(Packet(int(stream["id"], 16), stream["codec_type"],
                                          "K" in packet["flags"], packet.get("pts"),
                                          packet["data_hash"]))
    after_probing = probe.stderr.partition(b"After avformat_find_stream_info")[2]
    reading.continuity_errors = after_probing.count(b"Continuity check failed")


def decode(path: Path, pid: int) -> tuple[list[Picture], int]:
    """Returns the pictures and a count of errors. One thread conceals the same way every time."""
    run = subprocess.run(
        ["ffmpeg", "-nostdin", "-nostats", "-loglevel", "repeat+level+info", "-threads", "1",
         "-copyts", "-f", "mpegts", "-i", f"file:{path}", "-map", f"0:i:{pid}", "-vf",
         f"scale={THUMBNAIL_WIDTH}:{THUMBNAIL_HEIGHT}:flags=area,format=yuv420p,extractplanes=y,"
         "showinfo=checksum=0,setpts=N/TB", "-fps_mode", "passthrough", "-f", "rawvideo", "-"],
        capture_output=True, check=False)
    stamps = re.findall(rb"\] n: *\d+ pts: *(-?\d+|NOPTS)", run.stderr)
    starts = range(0, len(run.stdout), THUMBNAIL_SIZE)
    if len(stamps) != len(starts):
        sys.exit(f"judge.py: {path}: {len(starts)} pictures have {len(stamps)} time stamps")
    pictures = [Picture(pid, -1 if stamp == b"NOPTS" else int(stamp),
                        run.stdout[start:start + THUMBNAIL_SIZE])
                for stamp, start in zip(stamps, starts)]
    # What it logs while probing, it logs again while decoding.
    return pictures, run.stderr.partition(b"Stream mapping:")[2].count(b"[error]")


def read(path: Path, with_pictures: bool) -> Reading:
    reading = Reading(path.read_bytes())
    read_packets(path, reading)
    if with_pictures:
        reading.pictures = []
        for pid in sorted({packet.pid for packet in reading.packets if packet.kind == "video"}):
            pictures, errors = decode(path, pid)
            reading.pictures += pictures
            reading.decoder_errors += errors
    return reading


def count_intact(sent: list[Packet], received: list[Packet]) -> tuple[int, int]:
    """Not by PTS, which FFmpeg has to guess for most frames of sound."""
    def tally(packets: list[Packet]) -> Counter[tuple[int, str]]:
        return Counter((packet.pid, packet.checksum) for packet in packets)

    return (tally(sent) & tally(received)).total(), len(sent)


def count_good(undamaged: list[Picture], shown: list[Picture]) -> int:
    awaited = {(picture.pid, picture.pts): picture.luma for picture in undamaged}
    good = 0
    for picture in shown:
        luma = awaited.pop((picture.pid, picture.pts), None)
        if luma and (luma == picture.luma or math.dist(luma, picture.luma) <= GOOD_DISTANCE):
            good += 1
    return good


def judge(original: Reading, path: Path) -> Verdict:
    """Decodes the output if the original was decoded."""
    exact = path.read_bytes() == original.content
    output = original if exact else read(path, original.pictures is not None)
    sound = [packet for packet in original.packets if packet.kind == "audio"]
    video = [packet for packet in original.packets if packet.kind == "video"]
    verdict: Verdict = {
        "exact": exact,
        "sound": count_intact(sound, output.packets),
        "key_pictures": count_intact([packet for packet in video if packet.key], output.packets),
        "pictures": count_intact(video, output.packets),
        "continuity_errors": max(output.continuity_errors - original.continuity_errors, 0),
    }
    if original.pictures is not None and output.pictures is not None:
        good = count_good(original.pictures, output.pictures)
        verdict["shown"] = good, len(output.within(original.span).pictures or [])
        verdict["good"] = good, len({(picture.pid, picture.pts) for picture in original.pictures})
        verdict["decoder_errors"] = max(output.decoder_errors - original.decoder_errors, 0)
    return verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--pictures", action="store_true", help="decode the pictures too")
    parser.add_argument("original", type=Path)
    parser.add_argument("outputs", type=Path, nargs="+", metavar="output")
    arguments = parser.parse_args()
    original = read(arguments.original, arguments.pictures)
    if not original.packets:
        sys.exit(f"judge.py: {arguments.original}: FFmpeg finds no sound or pictures")
    if original.pictures == []:
        sys.exit(f"judge.py: {arguments.original}: FFmpeg decodes no picture")
    for path in arguments.outputs:
        print(json.dumps(judge(original, path)), flush=True)


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(f"judge.py: {error}")
