/* The range coder by itself. */
#include "common/range.h" /* first: the daemon's fail() would break its host->fail() */

#include <math.h>

#include "tests/support/support.h"

#define SYMBOLS 600

TestSuite(spiht_range, .timeout = 300);

struct symbols {
	uint32_t probability[SYMBOLS];
	bool bit[SYMBOLS];
	uint8_t data[2 * SYMBOLS + 2 * WINDOW_BYTES];
	size_t size;
	double information; /* in bits */
};

/* With `mostly_ones`, runs of 0xff make the carries long. */
static void compose(struct symbols *message, uint64_t seed, bool mostly_ones)
{
	struct range_encoder coder = { .data = message->data };

	range_encoder_start(&coder);
	message->information = 0;
	for (uint32_t i = 0; i < SYMBOLS; i++) {
		const uint32_t bound = UINT16_MAX >> test_random(&seed) % 4 * 3;
		const uint32_t probability = 1 + test_random(&seed) % bound;
		const bool bit = test_random(&seed) % 65536 < (mostly_ones ? 64000 : probability);

		message->probability[i] = probability;
		message->bit[i] = bit;
		message->information -= log2((bit ? probability : 65536 - probability) / 65536.0);
		range_encode(&coder, probability, bit);
	}
	range_finish(&coder);
	message->size = coder.size;
}

/* How many symbols come out right before the first that is wrong or undetermined. */
static uint32_t agreement(const struct symbols *message, const uint8_t *data, size_t size,
			  bool *stalled)
{
	struct range_decoder coder;
	uint32_t i = 0;

	range_decoder_start(&coder, data, size);
	while (i < SYMBOLS && range_decode(&coder, message->probability[i]) == message->bit[i] &&
	       !coder.stalled)
		i++;
	*stalled = coder.stalled;
	return i;
}

/* A prefix determines the symbols on which its least and greatest continuations agree. */
static uint32_t determined(const struct symbols *message, size_t size)
{
	uint8_t data[sizeof(message->data)];
	uint32_t count = SYMBOLS;
	bool stalled;

	for (int fill = 0; fill <= UINT8_MAX; fill += UINT8_MAX) {
		uint32_t agreed;

		memset(data, fill, sizeof(data));
		memcpy(data, message->data, size);
		agreed = agreement(message, data, sizeof(data), &stalled);
		count = MIN(count, agreed);
	}
	return count;
}

Test(spiht_range, a_prefix_gives_exactly_the_symbols_that_it_determines)
{
	static struct symbols message;

	for (uint32_t seed = 0; seed < test_effort(12, 1000); seed++) {
		compose(&message, seed, seed % 3 == 0);
		for (size_t size = 0; size <= message.size; size++) {
			bool stalled;
			const uint32_t count = agreement(&message, message.data, size, &stalled);

			cr_assert(count == determined(&message, size) &&
					  stalled == (count < SYMBOLS) &&
					  stalled == (size < message.size),
				  "seed %u, %zu of %zu bytes", seed, size, message.size);
		}
	}
}

Test(spiht_range, a_stream_is_within_two_bytes_of_its_information)
{
	static struct symbols message;

	for (uint32_t seed = 0; seed < 100; seed++) {
		compose(&message, seed, false);
		cr_assert_leq(8.0 * message.size, message.information + 16);
	}
}
