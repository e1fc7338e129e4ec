/* Builds and caches the interleavers. */
#include "fec/rsc/interleaver.h"

#include "common/random.h"

/* Fisher and Yates's shuffle, inside out. */
static void shuffle_fill(uint32_t *order, uint32_t length, uint64_t state)
{
	for (uint32_t i = 0; i < length; i++) {
		const uint32_t j = random_below(&state, i + 1);

		order[i] = i;
		order[i] = order[j];
		order[j] = i;
	}
}

static const uint32_t *shuffle_get(struct shuffles *shuffles, uint64_t seed, uint32_t turn,
				   uint32_t length)
{
	struct shuffle *shuffle;

	for (shuffle = shuffles->cached; shuffle < shuffles->cached + CACHED_SHUFFLES; shuffle++)
		if (shuffle->length == length && shuffle->turn == turn)
			return shuffle->order.data;

	shuffle = &shuffles->cached[shuffles->oldest++ % CACHED_SHUFFLES];
	shuffle->length = 0;
	if (!scratch_reserve(&shuffle->order, length, sizeof(uint32_t)))
		return NULL;
	shuffle_fill(shuffle->order.data, length, random_derive(seed, turn));
	shuffle->length = length;
	shuffle->turn = turn;
	return shuffle->order.data;
}

bool interleaver_get(struct shuffles *shuffles, uint64_t seed, const struct wm_packet *packet,
		     uint32_t length, struct interleaver *interleaver)
{
	const uint32_t turn = packet->picture % 2;
	uint64_t state = random_derive(seed, 2 * ((uint64_t)packet->lane + 1) + turn);

	interleaver->rotation = 8 * random_below(&state, packet->size);
	interleaver->order = shuffle_get(shuffles, seed, turn, length);
	return interleaver->order;
}

void shuffles_release(struct shuffles *shuffles)
{
	for (size_t i = 0; i < CACHED_SHUFFLES; i++)
		scratch_release(&shuffles->cached[i].order);
}
