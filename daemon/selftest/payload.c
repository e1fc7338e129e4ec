/* A payload gives back the bytes that it took, at their times, from all that its memory holds; and
 * it takes any damage without passing it on. */
#include <inttypes.h>
#include <string.h>

#include "selftest/broadcast.h"
#include "selftest/caller.h"

#define GROUPS	     4
#define QUICK_CHUNKS 8 /* in a group */
#define MOST_CHUNKS  24
#define CHUNK_STEP   4000  /* microseconds */
#define TOLERANCE    10000 /* likewise */
#define CUT_CALLS    4

/* A group's ranks may be so much larger than the whole stream. */
#define MOST_GROWTH 16384

enum fate {
	FATE_WHOLE,
	FATE_DAMAGED, /* the first group is whole, and each of the others suffers in its own way */
	FATE_FORGED,  /* bytes are wrong, and passed every check */
};

struct sample_stream {
	const uint8_t *data;
	uint32_t size;
	uint32_t count; /* of chunks in each group, which are CHUNK_STEP apart */
	uint32_t ends[GROUPS * MOST_CHUNKS];
	struct wm_packed_rank ranks[GROUPS][WM_RANKS];
};

/* How far the output has got. */
struct tally {
	uint32_t offset;
	uint32_t chunk; /* that `offset` was in at the sender */
	uint64_t delivered[WM_RANKS];
	uint64_t lost;
};

static int64_t group_duration(const struct sample_stream *stream)
{
	return (int64_t)stream->count * CHUNK_STEP;
}

/* Chunks are whole packets, or else end anywhere and may be empty. */
static void make_stream(struct checkup *checkup, struct sample_stream *stream, bool broadcast,
			bool aligned)
{
	stream->count =
		checkup->shape ? checkup_between(checkup, QUICK_CHUNKS, MOST_CHUNKS) : QUICK_CHUNKS;
	for (uint32_t i = 0; i < GROUPS * stream->count; i++) {
		if (aligned)
			stream->size += BROADCAST_PACKET * checkup_between(checkup, 1, 2);
		else if (i % 7 != 3)
			stream->size += checkup_between(checkup, 1, 2 * BROADCAST_PACKET);
		stream->ends[i] = stream->size;
	}
	stream->data = broadcast ? broadcast_make(checkup, DIV_UP(stream->size, BROADCAST_PACKET))
				 : checkup_noise(checkup, stream->size);
}

static int check_order(struct checkup *checkup, const struct wm_chunk *chunks, uint32_t count,
		       int64_t *time)
{
	for (uint32_t i = 0; i < count; *time = chunks[i++].time)
		if (chunks[i].time < *time)
			return broke(checkup, "the times that %s() gives must never fall",
				     checkup->callback);
	return 0;
}

/* Returns how many of the bytes were cut. */
static int cut_some(struct caller *caller, const uint8_t *bytes, uint32_t size, bool urgent,
		    int64_t *time)
{
	struct checkup *checkup = caller->checkup;
	const uint8_t *data = checkup_copy(checkup, bytes, size);
	struct wm_cutting cutting = { .size = size, .data = data, .urgent = urgent };
	uint32_t covered = 0;

	if (caller_cut(caller, &cutting) < 0)
		return checkup->error->code;
	for (uint32_t i = 0; i < cutting.chunk_count; covered += cutting.chunks[i++].size)
		if (cutting.chunks[i].data != data + covered ||
		    cutting.chunks[i].size > size - covered)
			return broke(checkup, "cut() must give chunks that lie end to end in its "
					      "input");
	if (urgent && covered < size)
		return broke(checkup, "cut() must cover all of its input when that is urgent");
	if (caller->manner != MANNER_GARBLED &&
	    check_order(checkup, cutting.chunks, cutting.chunk_count, time) < 0)
		return checkup->error->code;
	return (int)covered;
}

/* A pipe that pauses is urgent too, and then goes on. */
static int cut_stream(struct caller *caller, struct sample_stream *stream)
{
	int64_t time = 0;

	for (uint32_t call = 1, start = 0; call <= CUT_CALLS; call++) {
		const uint32_t end = stream->size * call / CUT_CALLS;
		const int cut =
			cut_some(caller, stream->data + start, end - start, call % 2 == 0, &time);

		if (cut < 0)
			return cut;
		start += cut;
	}
	return MIN(cut_some(caller, stream->data, 0, true, &time), 0);
}

static const struct wm_chunk *list_chunks(struct checkup *checkup,
					  const struct sample_stream *stream, uint32_t group)
{
	struct wm_chunk *chunks = checkup_alloc(checkup, stream->count * sizeof(*chunks));

	for (uint32_t i = 0, index = group * stream->count; i < stream->count; i++, index++) {
		const uint32_t start = index ? stream->ends[index - 1] : 0;

		chunks[i].size = stream->ends[index] - start;
		chunks[i].data = checkup_copy(checkup, stream->data + start, chunks[i].size);
		chunks[i].time = (int64_t)i * CHUNK_STEP;
	}
	return chunks;
}

static int keep_ranks(struct checkup *checkup, struct sample_stream *stream, uint32_t group,
		      const struct wm_packed_rank *ranks)
{
	uint32_t size = 0;

	for (uint32_t i = 0; i < WM_RANKS; i++) {
		size += ranks[i].size;
		if (size > stream->size + MOST_GROWTH)
			return broke(checkup, "pack() made a group far larger than the stream");
		stream->ranks[group][i] = ranks[i];
		stream->ranks[group][i].data = checkup_copy(checkup, ranks[i].data, ranks[i].size);
	}
	return 0;
}

static int pack_stream(struct caller *caller, struct sample_stream *stream)
{
	struct checkup *checkup = caller->checkup;
	struct wm_packing empty = { .duration = group_duration(stream) };
	int r = caller->manner == MANNER_GARBLED ? caller_pack(caller, &empty) : 0;

	for (uint32_t group = 0; r >= 0 && group < GROUPS; group++) {
		struct wm_packing packing = { .chunk_count = stream->count,
					      .chunks = list_chunks(checkup, stream, group),
					      .duration = group_duration(stream),
					      .last = group + 1 == GROUPS };

		r = caller_pack(caller, &packing);
		if (r >= 0 && caller->manner == MANNER_PLAIN)
			r = keep_ranks(checkup, stream, group, packing.ranks);
	}
	return r;
}

/* `wrong` is what the bytes that fail their check are off by. */
static void damage_rank(struct checkup *checkup, struct wm_received_rank *rank, uint8_t *data,
			uint32_t first, uint32_t count, uint8_t wrong)
{
	uint8_t *sound = memset(checkup_alloc(checkup, rank->sent), 1, rank->sent);

	for (uint32_t i = first; i < first + count; i++) {
		data[i] ^= wrong;
		sound[i] = 0;
	}
	rank->sound = sound;
	rank->prefix = count ? first : rank->sent;
}

/* In the damaged groups, each rank but the first has a hole; the last ranks are shed; and all ranks
 * lose their start. */
static struct wm_received_rank receive_rank(struct checkup *checkup,
					    const struct sample_stream *stream, uint32_t group,
					    uint32_t index, enum fate fate, uint8_t wrong)
{
	const struct wm_packed_rank *packed = &stream->ranks[group][index];
	const bool damaged = fate == FATE_DAMAGED;
	const uint32_t shed = damaged && group == 2 ? MIN(index, 2) : 0; /* halves */
	const uint32_t sent = packed->size * (2 - shed) / 2;
	uint8_t *data = checkup_copy(checkup, packed->data, sent);
	struct wm_received_rank rank = {
		.size = packed->size, .sent = sent, .prefix = sent, .data = data
	};

	if (damaged && group == 1 && index)
		damage_rank(checkup, &rank, data, sent / 3, DIV_UP(sent, 4), wrong);
	if (damaged && group == 3)
		damage_rank(checkup, &rank, data, 0, DIV_UP(sent, 2), wrong);
	if (fate == FATE_FORGED && group == GROUPS - 1)
		checkup_randomize(checkup, data, sent);
	for (uint32_t i = 0; fate == FATE_FORGED && sent && i <= group; i++)
		data[checkup_between(checkup, 0, sent - 1) >> 2 * i] = checkup_random(checkup);
	return rank;
}

/* Past the last group, there is a gap. */
static int unpack_group(struct caller *caller, const struct sample_stream *stream, uint32_t group,
			enum fate fate, uint8_t wrong, struct wm_unpacking *unpacking)
{
	const int64_t duration = group_duration(stream);

	*unpacking = (struct wm_unpacking){ .gap = group == GROUPS,
					    .duration = duration,
					    .hold = duration * (stream->size % 4) / 2 };
	for (uint32_t i = 0; i < WM_RANKS && group < GROUPS; i++)
		unpacking->ranks[i] = receive_rank(caller->checkup, stream, group, i, fate, wrong);
	return caller_unpack(caller, unpacking);
}

/* How long a chunk's bytes may wait for the rest of a packet that it cuts short. */
static int64_t wait_for_rest(const struct sample_stream *stream, uint32_t chunk)
{
	const uint32_t end = DIV_UP(stream->ends[chunk], BROADCAST_PACKET) * BROADCAST_PACKET;
	uint32_t last = chunk;

	while (stream->ends[last] < MIN(end, stream->size))
		last++;
	return (int64_t)(last - chunk) * CHUNK_STEP;
}

/* `start` is the time of the group that gave the chunk. */
static int check_chunk(struct checkup *checkup, const struct sample_stream *stream,
		       const struct wm_chunk *chunk, int64_t start, struct tally *tally)
{
	const uint32_t end = tally->offset + chunk->size;

	if (end > stream->size ||
	    (chunk->size && memcmp(chunk->data, stream->data + tally->offset, chunk->size) != 0))
		return broke(checkup, "unpack() must give back the bytes that pack() got");
	for (; tally->offset < end; tally->offset = MIN(end, stream->ends[tally->chunk])) {
		int64_t due;

		while (stream->ends[tally->chunk] <= tally->offset)
			tally->chunk++;
		due = (int64_t)tally->chunk * CHUNK_STEP - start;
		if (chunk->time < due - TOLERANCE ||
		    chunk->time > due + wait_for_rest(stream, tally->chunk) + TOLERANCE)
			return broke(checkup,
				     "unpack() must keep within 10 ms of a byte's time, but gave "
				     "%" PRId64 " microseconds for %" PRId64,
				     chunk->time, due);
	}
	return 0;
}

static int count_output(struct checkup *checkup, const struct wm_unpacking *unpacking,
			struct tally *tally)
{
	int64_t time = INT64_MIN;

	for (uint32_t i = 0; i < WM_RANKS; i++) {
		tally->delivered[i] += unpacking->ranks[i].delivered;
		tally->lost += unpacking->ranks[i].lost;
	}
	return check_order(checkup, unpacking->chunks, unpacking->chunk_count, &time);
}

static int check_counts(struct checkup *checkup, const struct sample_stream *stream,
			const struct tally *tally)
{
	uint64_t total = 0;

	for (uint32_t i = 0; i < WM_RANKS; i++) {
		uint64_t weight = 0;

		for (uint32_t group = 0; group < GROUPS; group++)
			weight += stream->ranks[group][i].weight;
		if (tally->lost || tally->delivered[i] != weight)
			return broke(checkup, "if all arrives, unpack() must count each rank's "
					      "weight as delivered, and nothing as lost");
		total += weight;
	}
	if (!total || total > stream->size)
		return broke(checkup, "pack() gave %u bytes a weight of %" PRIu64, stream->size,
			     total);
	return 0;
}

static int unpack_whole(struct caller *caller, struct sample_stream *stream)
{
	struct checkup *checkup = caller->checkup;
	struct wm_unpacking unpacking;
	struct tally tally = { 0 };
	int r = 0;

	for (uint32_t group = 0; r >= 0 && group <= GROUPS; group++) {
		r = unpack_group(caller, stream, group, FATE_WHOLE, 0, &unpacking);
		if (r < 0 || caller->manner != MANNER_PLAIN)
			continue;
		r = count_output(checkup, &unpacking, &tally);
		for (uint32_t i = 0; r >= 0 && i < unpacking.chunk_count; i++)
			r = check_chunk(checkup, stream, &unpacking.chunks[i],
					group * group_duration(stream), &tally);
		if (r >= 0 && group + 1 == GROUPS && tally.offset < stream->size)
			r = broke(checkup, "unpack() must hold nothing back after the last group");
	}
	return r < 0 || caller->manner != MANNER_PLAIN ? r : check_counts(checkup, stream, &tally);
}

/* A receiver joins late, meets a gap, and then hears the stream from its start. */
static int unpack_harmed(struct checkup *checkup, const struct sample_stream *stream,
			 enum fate fate, uint8_t wrong, uint64_t *digest)
{
	static const uint32_t groups[] = { 1, GROUPS, 0, 1, 2, 3, GROUPS };
	CLEANUP(caller_release)
	struct caller caller = { .checkup = checkup, .instance = checkup->receiver };
	struct wm_unpacking unpacking;
	struct tally tally = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(groups); i++)
		if (unpack_group(&caller, stream, groups[i], fate, wrong, &unpacking) < 0 ||
		    (fate == FATE_DAMAGED && count_output(checkup, &unpacking, &tally) < 0))
			return checkup->error->code;
	if (fate == FATE_DAMAGED && !tally.lost)
		return broke(checkup, "unpack() must count what it gives up as lost");
	*digest = caller.digest;
	return 0;
}

static int check_harm(struct checkup *checkup, const struct sample_stream *stream)
{
	uint64_t first = 0, second = 0, forged;

	if (unpack_harmed(checkup, stream, FATE_DAMAGED, 0, &first) < 0 ||
	    unpack_harmed(checkup, stream, FATE_DAMAGED, 0xa7, &second) < 0 ||
	    unpack_harmed(checkup, stream, FATE_FORGED, 0, &forged) < 0)
		return checkup->error->code;
	if (first != second)
		return broke(checkup, "unpack() must make no use of bytes that failed their check");
	checkup_record(checkup, &first, sizeof(first));
	return 0;
}

/* Runs one callback along the stream in every manner. */
static int check_callback(struct checkup *checkup, struct instance *instance,
			  struct sample_stream *stream,
			  int (*run)(struct caller *caller, struct sample_stream *stream))
{
	uint64_t digests[MANNER_GARBLED + 1];

	for (enum manner manner = MANNER_PLAIN; manner <= MANNER_GARBLED; manner++) {
		CLEANUP(caller_release)
		struct caller caller = { .checkup = checkup,
					 .instance = instance,
					 .manner = manner };

		if (run(&caller, stream) < 0)
			return checkup->error->code;
		digests[manner] = caller.digest;
	}
	if (digests[MANNER_MOVING] != digests[MANNER_PLAIN])
		return broke(checkup,
			     "%s() must keep all that it remembers in the memory, so that another "
			     "instance can go on",
			     checkup->callback);
	checkup_record(checkup, &digests[MANNER_PLAIN], sizeof(*digests));
	return 0;
}

static int check_stream(struct checkup *checkup, bool broadcast, bool aligned)
{
	struct sample_stream stream = { 0 };

	make_stream(checkup, &stream, broadcast, aligned);
	if (check_callback(checkup, checkup->instance, &stream, cut_stream) < 0 ||
	    check_callback(checkup, checkup->instance, &stream, pack_stream) < 0 ||
	    check_callback(checkup, checkup->receiver, &stream, unpack_whole) < 0)
		return checkup->error->code;
	return check_harm(checkup, &stream);
}

int check_payload(struct checkup *checkup)
{
	const bool aligned = !checkup->shape || checkup_random(checkup) % 2;

	return check_stream(checkup, false, false) ?: check_stream(checkup, true, aligned);
}
