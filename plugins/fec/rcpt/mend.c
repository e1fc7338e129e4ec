/* Lowers the error floor. There a packet fails by a few bits, which are nearly always among the
 * least reliable, so every way of flipping those is tried against the CRC. */
#include "mend.h"

#include <string.h>

#include "common/packing.h"
#include "common/vector.h"

/* A message that is beyond repair then passes with a probability of 2^(SUSPECTS - 32). */
#define SUSPECTS 14

/* A suspect is its reliability and then its position, so the least reliable compares lowest. */
#define POSITION_BITS 16
#define POSITION_MASK ((1u << POSITION_BITS) - 1)

#define BUNDLE	      4 /* half rows */
#define GROUP_VECTORS 8

_Static_assert(MAX_BLOCK <= POSITION_MASK, "a position must fit");

KERNEL static ALWAYS_INLINE vector_128 reliabilities(const int16_t *posterior, size_t half_row)
{
	const vector_128 values = ((const vector_128 *)posterior)[half_row];

	return maximum_128(values, -values);
}

/* Of lanes that are not negative, and whose sum fits in one. */
static ALWAYS_INLINE uint32_t lane_sum(vector_128 values)
{
	typedef uint64_t pair __attribute__((vector_size(sizeof(vector_128))));

	return (((pair)values)[0] + ((pair)values)[1]) * UINT64_C(0x0001000100010001) >> 48;
}

/* For each bundle of half rows, the least reliability in each lane. */
static void weigh_bundles(const int16_t *posterior, size_t halves, vector_128 *bundles)
{
	for (size_t first = 0; first < halves; first += BUNDLE) {
		vector_128 least = reliabilities(posterior, first);

#pragma GCC unroll 8
		for (size_t i = 1; i < BUNDLE; i++)
			if (first + i < halves)
				least = minimum_128(least, reliabilities(posterior, first + i));
		bundles[first / BUNDLE] = least;
	}
}

/* Some SUSPECTS bits, and few more, are no more reliable than this: it is that far up the ranking
 * of the least reliable bits of 64 groups. */
KERNEL static int16_t suspect_bound(const vector_128 *bundles, size_t count)
{
	vector_128 least[GROUP_VECTORS];
	int16_t bound = 0;

#pragma GCC unroll 8
	for (size_t i = 0; i < GROUP_VECTORS; i++) {
		least[i] = (vector_128){ 0 } + INT16_MAX;
		for (size_t k = i; k < count; k += GROUP_VECTORS)
			least[i] = minimum_128(least[i], bundles[k]);
	}
	for (int32_t step = 1 << 14; step; step /= 2) {
		vector_128 below = { 0 };

#pragma GCC unroll 8
		for (size_t i = 0; i < GROUP_VECTORS; i++)
			below -= least[i] < (int16_t)(bound + step);
		bound = (int16_t)(bound + step * (lane_sum(below) < SUSPECTS));
	}
	return bound;
}

static void enlist(uint32_t *suspects, uint32_t suspect)
{
	size_t rank = SUSPECTS - 1;

	for (; rank > 0 && suspect < suspects[rank - 1]; rank--)
		suspects[rank] = suspects[rank - 1];
	suspects[rank] = suspect;
}

/* Looks down one lane of a bundle. */
static void enlist_lane(const struct windows *windows, const int16_t *posterior, uint32_t bits,
			uint32_t bundle, uint32_t lane, uint32_t *suspects)
{
	const uint32_t end = MIN((bundle + 1) * BUNDLE, 2 * windows->rows);

	for (uint32_t half = bundle * BUNDLE; half < end; half++) {
		const uint32_t position = (2 * lane + half % 2) * windows->rows + half / 2;
		const uint32_t reliability = abs(posterior[half * HALF_ROW + lane]);
		const uint32_t suspect = reliability << POSITION_BITS | position;

		if (suspect < suspects[SUSPECTS - 1] && position < bits)
			enlist(suspects, suspect);
	}
}

/* Gives their positions. A message has more than SUSPECTS bits. */
static void find_suspects(const struct windows *windows, const int16_t *posterior, uint32_t bits,
			  uint32_t *suspects)
{
	const vector_128 lane_bits = { 1, 2, 4, 8, 16, 32, 64, 128 };
	const uint32_t halves = 2 * windows->rows, count = DIV_UP(halves, BUNDLE);
	vector_128 bundles[DIV_UP(2 * MAX_ROWS, BUNDLE)];
	int16_t bound;

	weigh_bundles(posterior, halves, bundles);
	bound = suspect_bound(bundles, count);
	for (size_t i = 0; i < SUSPECTS; i++)
		suspects[i] = (bound + 1u) << POSITION_BITS;
	for (uint32_t bundle = 0; bundle < count; bundle++)
		for (uint32_t left = lane_sum((bundles[bundle] <= bound) & lane_bits); left;
		     left &= left - 1)
			enlist_lane(windows, posterior, bits, bundle, __builtin_ctz(left),
				    suspects);
	for (size_t i = 0; i < SUSPECTS; i++)
		suspects[i] &= POSITION_MASK;
}

/* Zero if the message passes. Flipping a bit changes it in a way that depends on no other bit. */
static uint32_t syndrome(const struct crc *crc, uint8_t *message, uint32_t size)
{
	uint32_t received, computed;

	memcpy(&received, message + size, sizeof(received));
	crc_append(crc, message, size);
	memcpy(&computed, message + size, sizeof(computed));
	memcpy(message + size, &received, sizeof(received));
	return received ^ computed;
}

/* Gaussian elimination. An equation has a change of the syndrome in its low half, and the set of
 * flips that makes it in its high half. Returns the set that makes `target`, or 0. */
static uint32_t find_flips(const uint32_t *changes, uint32_t target)
{
	uint64_t equations[SUSPECTS + 1];

	for (size_t i = 0; i < SUSPECTS; i++)
		equations[i] = UINT64_C(1) << (32 + i) | changes[i];
	equations[SUSPECTS] = target;
	for (size_t i = 0; i < SUSPECTS; i++) {
		const uint32_t pivot = equations[i] & -equations[i];

		for (size_t k = i + 1; k <= SUSPECTS; k++)
			equations[k] ^= equations[i] & -(uint64_t)((equations[k] & pivot) != 0);
	}
	return (uint32_t)equations[SUSPECTS] ? 0 : equations[SUSPECTS] >> 32;
}

bool mend_message(struct mender *mender, const struct crc *crc, const struct windows *windows,
		  const int16_t *posterior, uint8_t *message, uint32_t size)
{
	const uint32_t target = syndrome(crc, message, size), bits = 8 * (size + crc->size);
	uint32_t suspects[SUSPECTS], changes[SUSPECTS], flips;

	find_suspects(windows, posterior, bits, suspects);
	for (size_t i = 0; i < SUSPECTS; i++) {
		uint32_t *change = &mender->changes[bits - 1 - suspects[i]];

		if (!*change) {
			packed_flip(message, suspects[i]);
			*change = syndrome(crc, message, size) ^ target;
			packed_flip(message, suspects[i]);
		}
		changes[i] = *change;
	}
	flips = find_flips(changes, target);
	for (size_t i = 0; i < SUSPECTS; i++)
		if (flips >> i & 1)
			packed_flip(message, suspects[i]);
	return flips != 0;
}
