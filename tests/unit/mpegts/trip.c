/* Plays the host's part for the mpegts payload. */
#include "trip.h"

void trip_release(struct trip *trip)
{
	free(trip->cut);
	free(trip->given);
	stream_release(&trip->out);
}

static void add_chunk(struct wm_chunk **chunks, size_t *count, struct wm_chunk chunk)
{
	if (!(*count & (*count - 1)))
		*chunks = reallocarray(*chunks, 2 * *count + 1, sizeof(chunk));
	if (!*chunks || (*count && chunk.time < (*chunks)[*count - 1].time))
		cr_assert_fail("a chunk's time fell");
	(*chunks)[(*count)++] = chunk;
}

static struct instance *create(const struct trip *trip)
{
	return test_plugin(WM_KIND_PAYLOAD, trip->spec ?: "mpegts");
}

void trip_cut(struct trip *trip, const struct stream *in)
{
	struct instance *mpegts = create(trip);
	struct wm_cutting cutting = { .struct_size = sizeof(cutting) };
	struct error error;

	for (size_t at = 0, end = 0; end < in->size;) {
		end = MIN(end + (trip->block ?: 65536), in->size);
		cutting.data = in->data + at;
		cutting.size = end - at;
		cutting.urgent = trip->stalls || end == in->size;
		assert_ok(CALL(&error, payload, mpegts, cut, &cutting));
		for (uint32_t i = 0; i < cutting.chunk_count; at += cutting.chunks[i++].size)
			add_chunk(&trip->cut, &trip->cut_count, cutting.chunks[i]);
		cr_assert(at == end || !cutting.urgent);
	}
	test_plugin_free(mpegts);
}

static void cut_as_datagrams(struct trip *trip, const struct stream *in)
{
	for (size_t at = 0; at < in->size; at += trip->datagram)
		add_chunk(&trip->cut, &trip->cut_count,
			  (struct wm_chunk){ in->data + at, MIN(trip->datagram, in->size - at),
					     (int64_t)trip->cut_count * trip->spacing });
}

static void receive(struct trip *trip, struct instance *mpegts, const struct wm_packing *packing,
		    struct wm_unpacking *unpacking)
{
	const uint32_t lose = trip->groups < MAX_GROUPS ? trip->lose[trip->groups] : 0;
	struct error error;

	unpacking->gap = lose == GAP;
	for (uint32_t i = 0; i < WM_RANKS; i++) {
		const uint32_t size = unpacking->gap ? 0 : packing->ranks[i].size;
		const uint32_t sent = lose & BIT(i) ? size * trip->spared / 100 : size;

		unpacking->ranks[i] = (struct wm_received_rank){
			.size = size, .sent = sent, .prefix = sent, .data = packing->ranks[i].data
		};
	}
	assert_ok(CALL(&error, payload, mpegts, unpack, unpacking));
	for (uint32_t i = 0; i < WM_RANKS; i++) {
		trip->delivered[i] += unpacking->ranks[i].delivered;
		trip->lost[i] += unpacking->ranks[i].lost;
	}
	for (uint32_t i = 0; i < unpacking->chunk_count; i++) {
		const struct wm_chunk *chunk = &unpacking->chunks[i];

		add_bytes(&trip->out, chunk->data, chunk->size);
		add_chunk(&trip->given, &trip->given_count,
			  (struct wm_chunk){ NULL, chunk->size,
					     chunk->time + (int64_t)trip->groups * GROUP_TIME });
	}
}

static void check_counts(const struct trip *trip)
{
	for (uint32_t i = 0; i < MAX_GROUPS; i++)
		if (trip->join || (trip->lose[i] & (GAP | BIT(WM_RANK_ESSENTIAL))))
			return;
	for (uint32_t i = 0; i < WM_RANKS; i++)
		cr_assert_eq(trip->delivered[i] + trip->lost[i], trip->weights[i]);
}

void trip_run(struct trip *trip, const struct stream *in)
{
	struct instance *sender = create(trip), *receiver = create(trip);
	struct wm_packing packing = { .struct_size = sizeof(packing), .duration = GROUP_TIME };
	struct wm_unpacking unpacking = { .struct_size = sizeof(unpacking),
					  .duration = GROUP_TIME,
					  .hold = trip->hold ?: 10000000 };
	AUTO_FREE struct wm_chunk *chunks = NULL;
	struct error error;

	if (trip->datagram)
		cut_as_datagrams(trip, in);
	else
		trip_cut(trip, in);
	packing.chunks = chunks = calloc(trip->cut_count + 1, sizeof(*chunks));
	for (size_t next = 0; !packing.last; trip->groups++) {
		const int64_t start = (int64_t)trip->groups * GROUP_TIME;

		for (packing.chunk_count = 0;
		     next < trip->cut_count && trip->cut[next].time < start + GROUP_TIME; next++) {
			chunks[packing.chunk_count] = trip->cut[next];
			chunks[packing.chunk_count++].time -= start;
		}
		packing.last = next == trip->cut_count;
		assert_ok(CALL(&error, payload, sender, pack, &packing));
		for (uint32_t i = 0; i < WM_RANKS; i++) {
			trip->weights[i] += packing.ranks[i].weight;
			trip->sizes[i] += packing.ranks[i].size;
		}
		if (trip->groups >= trip->join)
			receive(trip, receiver, &packing, &unpacking);
	}
	check_counts(trip);
	test_plugin_free(sender);
	test_plugin_free(receiver);
}

void trip_lose_always(struct trip *trip, uint32_t ranks)
{
	memset(trip->lose, ranks, sizeof(trip->lose));
}

void assert_exact(const struct trip *trip, const struct stream *in)
{
	cr_assert_eq(trip->out.size, in->size);
	cr_assert(!memcmp(trip->out.data, in->data, in->size));
}

int64_t time_of(const struct wm_chunk *chunks, size_t count, size_t offset)
{
	size_t i = 0;

	while (i + 1 < count && offset >= chunks[i].size)
		offset -= chunks[i++].size;
	return chunks[i].time;
}
