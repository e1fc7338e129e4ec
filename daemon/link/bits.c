/* Bit fields, bit copies and the link's checksum. */
#include "link/bits.h"

#include <endian.h>
#include <pthread.h>
#include <string.h>

#include "common/crc.h"

#define LARGEST_NUMBER ((UINT64_C(1) << 63) - 2)

void bits_put(struct bit_writer *writer, uint64_t value, unsigned int count)
{
	while (count) {
		const unsigned int room = 8 - writer->position % 8,
				   taken = count < room ? count : room;

		count -= taken;
		if (writer->position / 8 >= writer->size)
			writer->overrun = true;
		else
			writer->data[writer->position / 8] |= (value >> count & ((1u << taken) - 1))
							      << (room - taken);
		writer->position += taken;
	}
}

uint64_t bits_get(struct bit_reader *reader, unsigned int count)
{
	uint64_t value = 0;

	if (reader->position + count > 8 * reader->size)
		reader->overrun = true;
	while (!reader->overrun && count) {
		const unsigned int left = 8 - reader->position % 8,
				   taken = count < left ? count : left;

		value = value << taken | (reader->data[reader->position / 8] >> (left - taken) &
					  ((1u << taken) - 1));
		reader->position += taken;
		count -= taken;
	}
	return value;
}

void bits_put_number(struct bit_writer *writer, uint64_t value)
{
	const unsigned int zeros = 63 - __builtin_clzll(value + 1);

	bits_put(writer, 0, zeros);
	bits_put(writer, value + 1, zeros + 1);
}

uint64_t bits_get_number(struct bit_reader *reader, uint64_t most)
{
	unsigned int zeros = 0;
	uint64_t value;

	while (!bits_get(reader, 1) && !reader->overrun)
		reader->overrun = ++zeros > 62;
	value = (UINT64_C(1) << zeros | bits_get(reader, zeros)) - 1;
	reader->overrun |= value > most;
	return reader->overrun ? 0 : value;
}

void bits_put_signed(struct bit_writer *writer, int64_t value)
{
	bits_put_number(writer, value > 0 ? 2 * (uint64_t)value - 1 : 2 * -(uint64_t)value);
}

int64_t bits_get_signed(struct bit_reader *reader)
{
	const uint64_t code = bits_get_number(reader, LARGEST_NUMBER);

	return code & 1 ? (int64_t)(code / 2 + 1) : -(int64_t)(code / 2);
}

static uint8_t leading_bits(size_t count)
{
	return count < 8 ? 0xff00 >> count : 0xff;
}

void bits_insert(uint8_t *to, size_t position, const uint8_t *from, size_t count)
{
	const unsigned int shift = position % 8;
	const size_t whole = count / 8, rest = count % 8;
	unsigned int carry;

	if (!count)
		return;
	to += position / 8;
	carry = to[0];
	if (!shift && whole) {
		memcpy(to, from, whole);
		carry = 0;
	}
	for (size_t i = 0; shift && i < whole; i++) {
		to[i] = carry | from[i] >> shift;
		carry = (uint8_t)(from[i] << (8 - shift));
	}
	carry = carry << 8 | (rest ? (from[whole] & leading_bits(rest)) << (8 - shift) : 0);
	if (shift + rest)
		to[whole] |= carry >> 8;
	if (shift + rest > 8)
		to[whole + 1] |= carry & 0xff;
}

void bits_extract(uint8_t *to, const uint8_t *from, size_t position, size_t count)
{
	const unsigned int shift = position % 8;
	const size_t whole = count / 8, rest = count % 8;

	from += position / 8;
	if (!shift)
		memcpy(to, from, whole);
	for (size_t i = 0; shift && i < whole; i++)
		to[i] = from[i] << shift | from[i + 1] >> (8 - shift);
	if (rest)
		to[whole] = (from[whole] << shift |
			     (shift + rest > 8 ? from[whole + 1] >> (8 - shift) : 0)) &
			    leading_bits(rest);
}

void bits_harden(uint8_t *bits, const int8_t *soft, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		uint64_t signs;

		memcpy(&signs, soft + 8 * i, sizeof(signs));
		/* The multiplication gathers the eight sign bits in the top byte. */
		bits[i] = (le64toh(signs) >> 7 & 0x0101010101010101) * 0x8040201008040201 >> 56;
	}
}

void bits_soften(int8_t *soft, const uint8_t *bits, size_t size, int8_t confidence)
{
	int8_t nibbles[16][4];

	for (unsigned int i = 0; i < 16 * 4; i++)
		nibbles[i / 4][i % 4] = i / 4 >> (3 - i % 4) & 1 ? -confidence : confidence;
	for (size_t i = 0; i < size; i++) {
		memcpy(soft + 8 * i, nibbles[bits[i] >> 4], 4);
		memcpy(soft + 8 * i + 4, nibbles[bits[i] & 15], 4);
	}
}

static struct crc checksum;

/* The plain tables, since the link checks only prefixes and headers. */
static void checksum_init(void)
{
	crc_init(&checksum, 32, 0);
}

uint32_t crc32c(const uint8_t *data, size_t size)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, checksum_init);
	return crc_compute(&checksum, data, size);
}
