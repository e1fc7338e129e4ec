/* Writes and reads bits, the highest first, and whole bytes between them. */
#ifndef MPEGTS_BITS_H
#define MPEGTS_BITS_H

#include "packet.h"

/* Its owner makes room beforehand. */
struct writer {
	uint8_t *next;
	uint32_t spare; /* low bits of the byte before `next` that are still free */
};

/* Past its end it gives zeros, and `failed` stays set. */
struct reader {
	const uint8_t *next;
	const uint8_t *end;
	uint32_t spare;
	bool failed;
};

static inline void put_bits(struct writer *out, uint64_t value, uint32_t count)
{
	while (count) {
		uint32_t part;

		if (!out->spare) {
			*out->next++ = 0;
			out->spare = 8;
		}
		part = MIN(count, out->spare);
		count -= part;
		out->spare -= part;
		out->next[-1] |= (value >> count & ((1u << part) - 1)) << out->spare;
	}
}

/* Exp-Golomb, with the `low` bits sent as they are. `value` is below 2^56. */
static inline void put_golomb(struct writer *out, uint64_t value, uint32_t low)
{
	const uint64_t high = (value >> low) + 1;
	const uint32_t length = 64 - __builtin_clzll(high);

	put_bits(out, 0, length - 1);
	put_bits(out, high, length);
	put_bits(out, value, low);
}

static inline void put_rice(struct writer *out, uint32_t value, uint32_t low)
{
	for (uint32_t i = value >> low; i; i--)
		put_bits(out, 0, 1);
	put_bits(out, 1, 1);
	put_bits(out, value, low);
}

static inline void put_bytes(struct writer *out, const uint8_t *data, size_t size)
{
	memcpy(out->next, data, size);
	out->next += size;
	out->spare = 0;
}

static inline void put_byte(struct writer *out, uint8_t byte)
{
	put_bytes(out, &byte, 1);
}

static inline struct reader reader_of(const uint8_t *data, size_t size)
{
	return (struct reader){ .next = data, .end = size ? data + size : data };
}

static inline uint64_t get_bits(struct reader *in, uint32_t count)
{
	uint64_t value = 0;

	while (count) {
		uint32_t part;

		if (!in->spare) {
			if (in->next == in->end) {
				in->failed = true;
				return 0;
			}
			in->next++;
			in->spare = 8;
		}
		part = MIN(count, in->spare);
		count -= part;
		in->spare -= part;
		value = value << part | (in->next[-1] >> in->spare & ((1u << part) - 1));
	}
	return value;
}

/* Reads up to and including a one. */
static inline uint32_t get_zeros(struct reader *in, uint32_t most)
{
	uint32_t zeros = 0;

	while (!in->failed && !get_bits(in, 1))
		in->failed |= ++zeros > most;
	return in->failed ? 0 : zeros;
}

/* Fails for a value above `most`. */
static inline uint64_t get_golomb(struct reader *in, uint32_t low, uint64_t most)
{
	const uint32_t zeros = get_zeros(in, 56 - low);
	const uint64_t high = (UINT64_C(1) << zeros | get_bits(in, zeros)) - 1;
	const uint64_t value = high << low | get_bits(in, low);

	in->failed |= value > most;
	return in->failed ? 0 : value;
}

static inline uint32_t get_rice(struct reader *in, uint32_t low, uint32_t most)
{
	const uint32_t high = get_zeros(in, most >> low);

	return high << low | (uint32_t)get_bits(in, low);
}

/* Leaves `data` alone if there are too few. */
static inline void get_bytes(struct reader *in, uint8_t *data, size_t size)
{
	in->spare = 0;
	in->failed |= size > (size_t)(in->end - in->next);
	if (in->failed || !size)
		return;
	memcpy(data, in->next, size);
	in->next += size;
}

static inline uint8_t get_byte(struct reader *in)
{
	uint8_t byte = 0;

	get_bytes(in, &byte, 1);
	return byte;
}

/* 0, -1, 1, -2 and so on become 0, 1, 2, 3. */
static inline uint64_t fold_sign(int64_t value)
{
	return value < 0 ? ~((uint64_t)value << 1) : (uint64_t)value << 1;
}

static inline uint64_t unfold_sign(uint64_t value)
{
	return value & 1 ? ~(value >> 1) : value >> 1;
}

#endif
