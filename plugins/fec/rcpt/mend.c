/* Lowers the error floor. There a packet fails by a few bits, which are nearly always among the
 * least reliable, so every way of flipping those is tried against the CRC. */
#include "mend.h"

#include <string.h>

#include "common/packing.h"

/* A message that is beyond repair then passes with a probability of 2^(SUSPECTS - 32). */
#define SUSPECTS 14

struct suspect {
	int32_t reliability;
	uint32_t position;
};

/* The least reliable first. A message has more than SUSPECTS bits. */
static void find_suspects(const struct windows *windows, const int16_t *posterior, uint32_t bits,
			  struct suspect *suspects)
{
	for (size_t i = 0; i < SUSPECTS; i++)
		suspects[i] = (struct suspect){ INT32_MAX, 0 };
	for (uint32_t position = 0; position < bits; position++) {
		const int32_t reliability = abs(posterior[windows->slots[position]]);
		size_t rank = SUSPECTS - 1;

		if (reliability >= suspects[rank].reliability)
			continue;
		for (; rank > 0 && reliability < suspects[rank - 1].reliability; rank--)
			suspects[rank] = suspects[rank - 1];
		suspects[rank] = (struct suspect){ reliability, position };
	}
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
			equations[k] ^= equations[k] & pivot ? equations[i] : 0;
	}
	return (uint32_t)equations[SUSPECTS] ? 0 : equations[SUSPECTS] >> 32;
}

bool mend_message(const struct crc *crc, const struct windows *windows, const int16_t *posterior,
		  uint8_t *message, uint32_t size)
{
	const uint32_t target = syndrome(crc, message, size);
	struct suspect suspects[SUSPECTS];
	uint32_t changes[SUSPECTS], flips;

	find_suspects(windows, posterior, 8 * (size + crc->size), suspects);
	for (size_t i = 0; i < SUSPECTS; i++) {
		packed_flip(message, suspects[i].position);
		changes[i] = syndrome(crc, message, size) ^ target;
		packed_flip(message, suspects[i].position);
	}
	flips = find_flips(changes, target);
	for (size_t i = 0; i < SUSPECTS; i++)
		if (flips >> i & 1)
			packed_flip(message, suspects[i].position);
	return flips != 0;
}
