/* Bits packed into bytes, most significant first. */
#ifndef COMMON_PACKING_H
#define COMMON_PACKING_H

#include <endian.h>
#include <stddef.h>
#include <stdint.h>

static inline uint32_t packed_bit(const uint8_t *bytes, size_t index)
{
	return bytes[index / 8] >> (7 - index % 8) & 1;
}

static inline void packed_flip(uint8_t *bytes, size_t index)
{
	bytes[index / 8] ^= 0x80 >> index % 8;
}

/* Eight bytes that are, in memory order, 1 where `byte` has a bit set and 0 elsewhere. */
static inline uint64_t packed_spread(uint8_t byte)
{
	return htole64(byte * 0x8040201008040201 >> 7 & 0x0101010101010101);
}

/* Both ends start as { .next = bytes }, and touch no byte past the last one that they use. */
struct packer {
	uint8_t *next;
	uint32_t pending;
	uint32_t count; /* of the low bits of `pending`; below 8 between calls */
};

struct unpacker {
	const uint8_t *next;
	uint32_t pending;
	uint32_t count;
};

/* `count` is at most 24, and `value` has no other bits. */
static inline void packer_put(struct packer *packer, uint32_t value, uint32_t count)
{
	packer->pending = packer->pending << count | value;
	for (packer->count += count; packer->count >= 8; packer->count -= 8)
		*packer->next++ = packer->pending >> (packer->count - 8);
}

/* Pads with zeros to a byte. */
static inline void packer_finish(struct packer *packer)
{
	packer_put(packer, 0, -packer->count % 8);
}

/* `count` is at most 24. */
static inline uint32_t unpacker_get(struct unpacker *unpacker, uint32_t count)
{
	for (; unpacker->count < count; unpacker->count += 8)
		unpacker->pending = unpacker->pending << 8 | *unpacker->next++;
	unpacker->count -= count;
	return unpacker->pending >> unpacker->count & ((1U << count) - 1);
}

#endif
