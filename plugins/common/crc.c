/* CRC-16 and CRC-32C, eight bytes at a time. */
#include "common/crc.h"

#include <endian.h>
#include <string.h>

#ifdef __x86_64__
#include <nmmintrin.h>
#endif

#define CRC16_POLYNOMIAL  0x5935     /* x^16 + x^14 + x^12 + x^11 + x^8 + x^5 + x^4 + x^2 + 1 */
#define CRC32C_POLYNOMIAL 0x82f63b78 /* reflected */

/* CRC-16 runs from the most significant bit. With the bytes of its register swapped it shifts the
 * same way as CRC-32C, so one loop serves both. */
static uint32_t crc16_of_byte(uint32_t byte)
{
	uint16_t value = byte << 8;

	for (int i = 0; i < 8; i++)
		value = value << 1 ^ (value >> 15 ? CRC16_POLYNOMIAL : 0);
	return __builtin_bswap16(value);
}

static uint32_t crc32c_of_byte(uint32_t value)
{
	for (int i = 0; i < 8; i++)
		value = value >> 1 ^ (value & 1 ? CRC32C_POLYNOMIAL : 0);
	return value;
}

static uint32_t add_byte(const struct crc *crc, uint32_t value, uint8_t byte)
{
	return crc->table[0][(value ^ byte) & 0xff] ^ value >> 8;
}

void crc_init(struct crc *crc, uint32_t bits, uint32_t cpu)
{
	crc->size = bits / 8;
	crc->start = bits == 32 ? UINT32_MAX : UINT16_MAX;
	crc->finish = bits == 32 ? UINT32_MAX : 0;
	crc->hardware = bits == 32 && (cpu & WM_CPU_SSE42);
	for (uint32_t byte = 0; byte < 256; byte++)
		crc->table[0][byte] = bits == 32 ? crc32c_of_byte(byte) : crc16_of_byte(byte);
	for (size_t k = 1; k < ARRAY_SIZE(crc->table); k++)
		for (uint32_t byte = 0; byte < 256; byte++)
			crc->table[k][byte] = add_byte(crc, crc->table[k - 1][byte], 0);
}

static uint64_t load_word(const uint8_t *data)
{
	uint64_t word;

	memcpy(&word, data, sizeof(word));
	return le64toh(word);
}

static uint32_t words_by_table(const struct crc *crc, const uint8_t *data, size_t words)
{
	uint32_t value = crc->start;

	for (size_t i = 0; i < words; i++) {
		const uint64_t word = load_word(data + 8 * i) ^ value;

		value = 0;
#pragma GCC unroll 8
		for (int k = 0; k < 8; k++)
			value ^= crc->table[7 - k][word >> 8 * k & 0xff];
	}
	return value;
}

#ifdef __x86_64__
TARGET_SSE42 static uint32_t words_sse42(const struct crc *crc, const uint8_t *data, size_t words)
{
	uint64_t value = crc->start;

	for (size_t i = 0; i < words; i++)
		value = _mm_crc32_u64(value, load_word(data + 8 * i));
	return value;
}
#endif

static uint32_t compute_words(const struct crc *crc, const uint8_t *data, size_t words)
{
#ifdef __x86_64__
	if (crc->hardware)
		return words_sse42(crc, data, words);
#endif
	return words_by_table(crc, data, words);
}

uint32_t crc_compute(const struct crc *crc, const uint8_t *data, size_t size)
{
	uint32_t value;

	if (!crc->size)
		return 0;
	value = compute_words(crc, data, size / 8);
	for (size_t i = size / 8 * 8; i < size; i++)
		value = add_byte(crc, value, data[i]);
	return value ^ crc->finish;
}

void crc_append(const struct crc *crc, uint8_t *data, size_t size)
{
	const uint32_t check = crc_compute(crc, data, size);

	for (uint32_t i = 0; i < crc->size; i++)
		data[size + i] = check >> 8 * i;
}

bool crc_verify(const struct crc *crc, const uint8_t *data, size_t size)
{
	uint32_t check = 0;

	for (uint32_t i = 0; i < crc->size; i++)
		check |= (uint32_t)data[size + i] << 8 * i;
	return check == crc_compute(crc, data, size);
}
