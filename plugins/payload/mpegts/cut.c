/* Cuts a file or a pipe into chunks of a few packets, timed by the stream's clock. */
#include "clock.h"
#include "framing.h"
#include "mpegts.h"

#define CUT_MEMORY_TAG 0x31637374
#define CHUNK_PACKETS  7
#define CHUNK_TIME     (CLOCK_HZ / 1000.0)
#define LATEST_TIME    (UINT64_C(1) << 60)

/* A pause in a pipe's first bytes may come before its first tick. */
#define BYTES_TO_WARN 32768

struct cut_memory {
	struct clock clock;
	uint32_t tag;
	struct framing framing;
	uint8_t rest; /* of a packet whose start an urgent call took */
	uint8_t warned;
};

/* Where a chunk may start. */
struct boundary {
	uint32_t offset;
	bool has_pcr; /* so that one must */
};

struct cutter {
	const struct mpegts *mpegts;
	const uint8_t *data;
	struct cut_memory now;
	struct cut_memory *kept; /* as it was where the chunks end */
	uint64_t base;		 /* the position of `data` in the stream */
	uint32_t done;		 /* bytes in chunks */
	struct boundary *boundaries;
	uint32_t boundary_count; /* since `done` */
	struct wm_chunk *chunks;
	uint32_t chunk_count;
};

static struct cut_memory recall(struct wm_memory memory)
{
	struct cut_memory state = { 0 };

	if (memory.size == sizeof(state))
		memcpy(&state, memory.data, sizeof(state));
	if (state.tag != CUT_MEMORY_TAG || state.framing.layout >= LAYOUTS ||
	    state.clock.time > LATEST_TIME || state.clock.tick_time > state.clock.time)
		state = (struct cut_memory){ .tag = CUT_MEMORY_TAG };
	return state;
}

static void add_chunk(struct cutter *cutter, uint32_t end, uint64_t time)
{
	cutter->chunks[cutter->chunk_count++] = (struct wm_chunk){
		.data = cutter->data + cutter->done,
		.size = end - cutter->done,
		.time = (int64_t)(time / (CLOCK_HZ / 1000000)),
	};
	cutter->done = end;
}

/* Spreads the bytes up to `end` over the time that the clock has gained. */
static void add_chunks(struct cutter *cutter, uint32_t end)
{
	const uint32_t start = cutter->done;
	const uint32_t largest = CHUNK_PACKETS * layout_stride(cutter->now.framing.layout);
	const uint64_t from = cutter->kept->clock.time;
	double each;

	cutter->now.clock.time = CLAMP(cutter->now.clock.time, from, LATEST_TIME);
	each = (double)(cutter->now.clock.time - from) / MAX(end - start, 1);
	for (uint32_t i = 0; i <= cutter->boundary_count; i++) {
		const bool last = i == cutter->boundary_count;
		const uint32_t offset = last ? end : cutter->boundaries[i].offset;
		const uint32_t size = offset - cutter->done;

		if (size && (last || cutter->boundaries[i].has_pcr || size >= largest ||
			     size * each >= CHUNK_TIME))
			add_chunk(cutter, offset, from + (uint64_t)((cutter->done - start) * each));
	}
	cutter->boundary_count = 0;
	*cutter->kept = cutter->now;
}

static void add_guessed_chunks(struct cutter *cutter, uint32_t end)
{
	const struct wm_host *host = cutter->mpegts->host;
	const double rate = cutter->mpegts->settings.rate;

	if (!clock_guess(&cutter->now.clock, cutter->base + end, rate) && !cutter->now.warned &&
	    cutter->base + end >= BYTES_TO_WARN) {
		host->log(host, WM_LOG_WARNING,
			  "the stream has no PCR, DTS or PTS to time it by, so it goes at "
			  "rate=%.0f bit/s",
			  rate);
		cutter->now.warned = true;
	}
	add_chunks(cutter, end);
}

static void take_packet(struct cutter *cutter, uint32_t offset)
{
	const uint8_t *packet = cutter->data + offset + layout_lead(cutter->now.framing.layout);

	if (clock_read(&cutter->now.clock, packet, cutter->base + offset,
		       cutter->mpegts->settings.rate))
		add_chunks(cutter, offset);
	cutter->boundaries[cutter->boundary_count++] =
		(struct boundary){ offset, packet_has_pcr(packet) };
}

/* Returns how many bytes it took, or 0 if it cannot tell yet what they are. */
static uint32_t take_next(struct cutter *cutter, uint32_t offset, struct bytes bytes, bool urgent)
{
	struct framing *framing = &cutter->now.framing;
	const uint32_t stride = layout_stride(framing->layout);
	const bool continues = framing_continues(framing, bytes);
	uint32_t junk;

	if (!urgent && bytes.size < (continues ? stride : FRAMING_REACH + MAX_STRIDE))
		return 0;
	if (continues && bytes.size < stride) {
		cutter->now.rest = stride - bytes.size;
		return bytes.size;
	}
	junk = framing_junk(framing, bytes, PACKET_SIZE, true);
	if (junk == PACKET_SIZE)
		cutter->boundaries[cutter->boundary_count++] = (struct boundary){ offset, false };
	if (junk)
		return junk;
	take_packet(cutter, offset);
	return layout_stride(framing->layout);
}

static void cut_all(struct cutter *cutter, struct bytes all, bool urgent)
{
	uint32_t offset = MIN(cutter->now.rest, all.size);

	cutter->now.rest -= offset;
	while (offset < all.size) {
		const uint32_t taken = take_next(cutter, offset, bytes_after(all, offset), urgent);

		if (!taken)
			break;
		offset += taken;
		if (offset - cutter->done >= CLOCK_LOOK_AHEAD)
			add_guessed_chunks(cutter, offset);
	}
	/* There is no use in waiting for a clock that has long been silent. */
	if (cutter->done < offset &&
	    (urgent || cutter->base + offset - cutter->now.clock.own.last >= CLOCK_LOOK_AHEAD))
		add_guessed_chunks(cutter, offset);
}

int32_t mpegts_cut(void *self, struct wm_cutting *cutting)
{
	struct mpegts *mpegts = self;
	struct scratch *room = mpegts->cutting;
	const size_t most = cutting->size / PACKET_SIZE + cutting->size / CLOCK_LOOK_AHEAD + 4;
	struct cutter cutter = {
		.mpegts = mpegts,
		.data = cutting->data,
		.now = recall(cutting->memory),
		.kept = scratch_reserve(&room[ROOM_MEMORY], 1, sizeof(*cutter.kept)),
		.boundaries = scratch_reserve(&room[ROOM_SLOTS], most, sizeof(*cutter.boundaries)),
		.chunks = scratch_reserve(&room[ROOM_RESULT], most, sizeof(*cutter.chunks)),
	};

	if (!cutter.kept || !cutter.boundaries || !cutter.chunks)
		return out_of_memory(mpegts->host);
	*cutter.kept = cutter.now;
	cutter.base = cutter.now.clock.position;
	cut_all(&cutter, (struct bytes){ cutting->data, cutting->size }, cutting->urgent);
	cutting->chunks = cutter.chunks;
	cutting->chunk_count = cutter.chunk_count;
	cutting->memory = (struct wm_memory){ (const uint8_t *)cutter.kept, sizeof(*cutter.kept) };
	return 0;
}
