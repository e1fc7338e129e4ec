/* Strings of bits, most significant first. */
#ifndef LINK_BITS_H
#define LINK_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Going past the end sets `overrun` and does no harm, so one check after the last field does. */
struct bit_writer {
	uint8_t *data; /* starts as zeros */
	size_t size;
	size_t position; /* goes on counting past the end */
	bool overrun;
};

struct bit_reader {
	const uint8_t *data;
	size_t size;
	size_t position;
	bool overrun;
};

static inline unsigned int bit_at(const uint8_t *data, size_t position)
{
	return data[position / 8] >> (7 - position % 8) & 1;
}

void bits_put(struct bit_writer *writer, uint64_t value, unsigned int count);
uint64_t bits_get(struct bit_reader *reader, unsigned int count);

/* Exponential Golomb codes, for magnitudes below 2^62. */
void bits_put_number(struct bit_writer *writer, uint64_t value);
void bits_put_signed(struct bit_writer *writer, int64_t value);
int64_t bits_get_signed(struct bit_reader *reader);

/* A number above `most` is an overrun, and reads as 0. */
uint64_t bits_get_number(struct bit_reader *reader, uint64_t most);

/* Between bits at any position and bits that start a buffer. bits_insert() needs zeros to write
 * on, and bits_extract() pads the last byte with them. */
void bits_insert(uint8_t *to, size_t position, const uint8_t *from, size_t count);
void bits_extract(uint8_t *to, const uint8_t *from, size_t position, size_t count);

/* Between packed bits and soft values, in which a negative value is a 1. */
void bits_harden(uint8_t *bits, const int8_t *soft, size_t size);
void bits_soften(int8_t *soft, const uint8_t *bits, size_t size, int8_t confidence);

uint32_t crc32c(const uint8_t *data, size_t size);

#endif
