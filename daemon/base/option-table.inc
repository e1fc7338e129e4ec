/* Every option of a job, in the order of --help. A new one is a row here and a member of struct
 * settings:
 *
 *   OPTION(name, placeholder or NULL for a flag, help,
 *          TYPE(member of struct settings, range or choices),
 *          other members of struct option_info)
 *
 * base/option.c reads all but the type. job/settings.c reads the type, and defines each.
 */

OPTION("profile", "NAME", "start from this set of options",
       BY_SUPERVISOR,
       .takers = JOBS_CODING, .swappable = true)
OPTION("bpp", "BITS", "budget in bits a luma pixel, or unlimited",
       BUDGET(bpp, 1e-6, 1e6),
       .takers = JOBS_ENCODING, .swappable = true, .rank = 12)
OPTION("bitrate", "RATE", "budget in bits a second, such as 4M",
       BUDGET(bitrate, 1, 1e12),
       .takers = JOBS_ENCODING, .swappable = true, .rank = 13)
OPTION("overhead", "SHARE", "a payload's budget, on top of its own size",
       BUDGET(overhead, 0, 10),
       .takers = JOBS_CARRYING, .swappable = true)
OPTION("gof", "FRAMES", "frames in a group",
       INTEGER(gof, 1, WM_MAX_FRAMES),
       .takers = JOBS_ENCODING, .swappable = true, .rank = 14)
OPTION("latency", "SECONDS", "from the sender's input to the receiver's output",
       REAL(latency, LATENCY_LEAST, LATENCY_MOST),
       .takers = JOBS_CARRYING, .swappable = true)
OPTION("frame-size", "BYTES", "size of a link frame",
       INTEGER(frame_size, FRAME_MIN_SIZE, FRAME_MAX_SIZE),
       .takers = JOBS_ENCODING, .swappable = true, .rank = 15)
OPTION("design", "SPEC", "channel to protect for; repeatable",
       TEXT(design),
       .takers = JOBS_ENCODING, .algorithm = "channel", .repeat = REPEAT_CHAINS, .swappable = true,
       .rank = 10)
OPTION("joint", "MODE", "share bits over: none, sources, time, both",
       CHOICE(joint, joint_names),
       .takers = JOBS_ENCODING, .swappable = true, .rank = 16)
OPTION("window", "GROUPS", "look-ahead for sharing over time",
       INTEGER(window, 1, 1024),
       .takers = JOBS_ENCODING, .swappable = true, .rank = 17)
OPTION("size", "WxH", "picture size of raw input",
       TEXT(size),
       .takers = JOBS_ENCODING, .rank = 28)
OPTION("format", "NAME", "pixel format of raw input",
       TEXT(format),
       .takers = JOBS_ENCODING, .rank = 29)
OPTION("fps", "RATE", "frame rate of raw input",
       TEXT(fps),
       .takers = JOBS_ENCODING, .rank = 30)

OPTION("payload", "SPEC", "carry the input untouched: mpegts, datagram",
       STAGE(specs[WM_KIND_PAYLOAD]),
       .takers = JOBS_CARRYING | JOBS_DECODING, .algorithm = "payload", .swappable = true)
OPTION("transform", "SPEC", "frames to coefficients",
       STAGE(specs[WM_KIND_TRANSFORM]),
       .takers = JOBS_CODING, .algorithm = "transform", .swappable = true, .rank = 1)
OPTION("partitioner", "SPEC", "coefficients to substreams",
       STAGE(specs[WM_KIND_PARTITIONER]),
       .takers = JOBS_CODING, .algorithm = "partitioner", .swappable = true, .rank = 2)
OPTION("entropy", "SPEC", "substreams to bytes",
       STAGE(specs[WM_KIND_ENTROPY]),
       .takers = JOBS_CODING, .algorithm = "entropy", .swappable = true, .rank = 3)
OPTION("allocator", "SPEC", "how the budget is spent",
       STAGE(specs[WM_KIND_ALLOCATOR]),
       .takers = JOBS_ENCODING, .algorithm = "allocator", .swappable = true, .rank = 4)
OPTION("erasure", "SPEC", "repair across link frames",
       STAGE(specs[WM_KIND_ERASURE]),
       .takers = JOBS_CODING, .algorithm = "erasure", .swappable = true, .rank = 5)
OPTION("fec", "SPEC", "repair inside a packet",
       STAGE(specs[WM_KIND_FEC]),
       .takers = JOBS_CODING, .algorithm = "fec", .swappable = true, .rank = 6)
OPTION("noisy-fec", "SPEC", "the fec if the design flips bits",
       TEXT(noisy_fec),
       .takers = JOBS_ENCODING, .algorithm = "fec", .swappable = true, .rank = 11)
OPTION("conceal", "SPEC", "estimate of what was lost",
       STAGE(specs[WM_KIND_CONCEAL]),
       .takers = JOBS_CODING, .algorithm = "conceal", .swappable = true, .rank = 7)
OPTION("mrf", "SPEC", "picture model for iterative decoding",
       STAGE(specs[WM_KIND_MRF]),
       .takers = JOBS_CODING, .algorithm = "mrf", .swappable = true, .rank = 8)
OPTION("channel", "SPEC", "damage to do; repeatable",
       TEXT(specs[WM_KIND_CHANNEL]),
       .takers = JOB_CHANNEL | JOBS_MEASURING | JOBS_LIVE, .algorithm = "channel",
       .repeat = REPEAT_CHAINS, .swappable = true, .rank = 9)

OPTION("source", "N", "programme to decode, from 1",
       INTEGER(source, 1, LINK_MAX_SOURCES),
       .takers = JOBS_DECODING | JOB_SIMULATE, .swappable = true, .rank = 18)
OPTION("drop-substream", "N", "discard it, from 1; repeatable",
       SUBSTREAMS(dropped),
       .takers = JOBS_DECODING | JOB_SIMULATE, .repeat = REPEAT_LISTS, .rank = 24)
OPTION("container", "NAME", "y4m, pgm, raw, matroska, nut, ts or same",
       CHOICE(container, container_names),
       .takers = JOBS_DECODING | JOB_SIMULATE, .rank = 25)
OPTION("runs", "N", "trials, each with the next seed",
       INTEGER(runs, 1, 100000),
       .takers = JOB_SIMULATE, .rank = 21)
OPTION("arq", NULL, "resend failed packets out of the same budget",
       FLAG(arq),
       .takers = JOB_SIMULATE, .rank = 26)

OPTION("loop", NULL, "start the input again when it ends",
       FLAG(loop),
       .takers = JOB_SEND, .rank = 27)
OPTION("timeout", "SECONDS", "end after this long a silence",
       REAL(timeout, 0, 1e9),
       .takers = JOB_RECEIVE, .rank = 22)
OPTION("detach", NULL, "leave the job with the daemon; print its id",
       BY_SUPERVISOR,
       .takers = JOBS_LIVE)
OPTION("name", "JOB", "what to call the job",
       BY_SUPERVISOR,
       .takers = JOBS_ALL, .bus_only = JOB_CHECK)
OPTION("seed", "N", "seed of everything random",
       INTEGER(seed, 0, 0x1p53),
       .takers = JOBS_ALL, .bus_only = JOB_CHECK, .rank = 19)
OPTION("threads", "N", "threads to work with",
       INTEGER(threads, 1, MAX_THREADS),
       .takers = JOBS_ALL, .bus_only = JOB_CHECK, .rank = 20)
OPTION("hang-timeout", "SECONDS", "when a silent plugin counts as hung",
       REAL(hang_timeout, 0, 1e9),
       .takers = JOBS_ALL, .rank = 23)
