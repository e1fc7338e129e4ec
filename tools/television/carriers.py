"""How each program is set up to carry UDP datagrams over the relay, in 1 s and at like overhead."""
from collections.abc import Callable
from dataclasses import dataclass

HOST = "127.0.0.1"
LATENCY_MS = 1000
CAP_PERCENT = 28  # on resending, at which SRT's way forward costs what wavemend's does
MATRIX = 8  # a parity packet for each row and column of 8 x 8 is 25%

Command = list[str]


@dataclass(frozen=True)
class Setting:
    """The ports in the stream's order. The relay's two are each the first of LANES."""

    source: int
    relay: int
    receiver: int
    sink: int
    bitrate: int  # of the stream
    delay_ms: int  # each way
    ctl: str


LANES = 5  # SMPTE 2022-1 sends RTP, RTCP, column parity, nothing and row parity


@dataclass(frozen=True)
class Carrier:
    title: str
    commands: Callable[[Setting], list[Command]]  # the receiver's first
    takes_rtp: bool = False


def udp(port: int) -> str:
    return f"udp://{HOST}:{port}"


def wavemend(at: Setting, *options: str) -> list[Command]:
    return [[at.ctl, "receive", udp(at.receiver), udp(at.sink), "--private"],
            [at.ctl, "send", udp(at.source), udp(at.relay), "--private", "--profile", "tv",
             *options]]


def smpte(at: Setting) -> list[Command]:
    """FFmpeg is given RTP as data, since its own RTP muxer would multiplex the stream anew."""
    def parity(lane: int) -> str:
        return (f"udpsrc address={HOST} port={at.receiver + 2 + 2 * lane} "
                f"caps=application/x-rtp,payload=96 ! queue ! rtp.recv_fec_sink_0_{lane}")

    decoder = r'fec-decoders=fec,0="rtpst2022-1-fecdec\ size-time\=2000000000";'
    pipeline = (f"udpsrc address={HOST} port={at.receiver} caps=application/x-rtp,media=video,"
                "clock-rate=90000,encoding-name=MP2T,payload=33 ! queue ! rtp.recv_rtp_sink_0 "
                f"{parity(0)} {parity(1)} "
                f"rtp. ! rtpmp2tdepay ! udpsink host={HOST} port={at.sink}")
    return [["gst-launch-1.0", "-q", "rtpbin", "name=rtp", f"latency={LATENCY_MS}", decoder,
             *pipeline.split()],
            ["ffmpeg", "-nostdin", "-loglevel", "error", "-probesize", "32", "-f", "data",
             "-raw_packet_size", "1328", "-i", f"{udp(at.source)}?localaddr={HOST}", "-map", "0",
             "-c", "copy", "-f", "data", "-flush_packets", "1",
             "-fec", f"prompeg=l={MATRIX}:d={MATRIX}", f"rtp://{HOST}:{at.relay}"]]


def srt(at: Setting, options: str) -> list[Command]:
    program = ["srt-live-transmit", "-quiet", "-loglevel:fatal", "-chunk:1316"]
    options = f"latency={LATENCY_MS}&{options}"
    return [[*program, f"srt://{HOST}:{at.receiver}?mode=listener&{options}", udp(at.sink)],
            [*program, udp(at.source), f"srt://{HOST}:{at.relay}?mode=caller&{options}"]]


def srt_fec(at: Setting) -> list[Command]:
    return srt(at, f"packetfilter=fec,cols:{MATRIX},rows:{MATRIX},layout:staircase,arq:never")


def srt_capped(at: Setting) -> list[Command]:
    return srt(at, f"maxbw=0&inputbw={at.bitrate // 8}&oheadbw={CAP_PERCENT}")


def rist(at: Setting, options: str = "") -> list[Command]:
    round_trip = 2 * at.delay_ms
    options = f"buffer={LATENCY_MS}&rtt-min={round_trip}&rtt-max={2 * round_trip}{options}"
    quiet = ["-S", "0", "-v", "3"]  # no statistics, and errors alone
    return [["ristreceiver", *quiet, "-i", f"rist://@{HOST}:{at.receiver}?{options}",
             "-o", udp(at.sink)],
            ["ristsender", *quiet, "-i", f"udp://@{HOST}:{at.source}",
             "-o", f"rist://{HOST}:{at.relay}?{options}"]]


def rist_capped(at: Setting) -> list[Command]:
    return rist(at, f"&bandwidth={at.bitrate * (100 + CAP_PERCENT) // 100_000}")


CARRIERS = {
    "tv": Carrier("wavemend tv", wavemend),
    "tv-10": Carrier("wavemend tv for 10%",
                     lambda at: wavemend(at, "--design", "erasure:loss=0.1,upto=0.3")),
    "smpte": Carrier("SMPTE 2022-1", smpte, takes_rtp=True),
    "srt-fec": Carrier("SRT, FEC alone", srt_fec),
    "srt": Carrier("SRT, resending", srt_capped),
    "rist": Carrier("RIST, resending", rist_capped),
    "srt-free": Carrier("SRT, no cap", lambda at: srt(at, "maxbw=-1")),
    "rist-free": Carrier("RIST, no cap", rist),
    "plain": Carrier("No protection", lambda at: []),
}
