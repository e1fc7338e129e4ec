/* Turns bytes into numbers, text and samples. */
#include "tests/fuzz/tape.h"

#include <string.h>

#include "base/util.h"
#include "common/random.h"

#define MAX_PATTERN 16

enum texture {
	TEXTURE_NOISE,
	TEXTURE_SPARSE,
	TEXTURE_EXTREMES,
	TEXTURE_PATTERN,
};

static uint8_t next_byte(struct tape *tape)
{
	if (!tape->size)
		return 0;
	tape->size--;
	return *tape->data++;
}

uint32_t tape_number(struct tape *tape, uint32_t most)
{
	uint64_t value = 0;

	for (uint32_t shift = 0; shift < 32 && most >> shift; shift += 8)
		value |= (uint64_t)next_byte(tape) << shift;
	return value % (most + UINT64_C(1));
}

void tape_put(FILE *out, uint32_t value, uint32_t most)
{
	for (; most; most >>= 8, value >>= 8)
		fputc((uint8_t)value, out);
}

uint32_t tape_magnitude(struct tape *tape, uint32_t most)
{
	const uint32_t shift = tape_number(tape, 31 - __builtin_clz(most | 1));

	return tape_number(tape, most) >> shift;
}

bool tape_chance(struct tape *tape, uint32_t times)
{
	return tape_number(tape, times - 1) == times - 1;
}

void tape_bytes(struct tape *tape, void *data, size_t size)
{
	const size_t there = MIN(size, tape->size);

	memset(mempcpy(data, tape->data, there), 0, size - there);
	tape->data += there;
	tape->size -= there;
}

char *tape_line(struct tape *tape, char *text, size_t size)
{
	size_t length = 0;

	for (uint8_t byte; (byte = next_byte(tape)) && byte != '\n';)
		if (length + 1 < size)
			text[length++] = (char)byte;
	text[length] = '\0';
	return text;
}

/* A narrower sample is the top of the value. */
static void store(void *samples, size_t index, size_t width, int32_t value, uint32_t shift)
{
	if (width == sizeof(int8_t))
		((int8_t *)samples)[index] = (int8_t)(value >> 24 >> shift);
	else if (width == sizeof(int16_t))
		((int16_t *)samples)[index] = (int16_t)(value >> 16 >> shift);
	else
		((int32_t *)samples)[index] = value >> shift;
}

void tape_samples(struct tape *tape, void *samples, size_t count, size_t width)
{
	const enum texture texture = tape_number(tape, TEXTURE_PATTERN);
	const uint32_t shift = tape_chance(tape, 3) ? 0 : tape_number(tape, 8 * width - 1);
	const uint32_t period = 1 + tape_number(tape, MAX_PATTERN - 1);
	uint64_t random = tape_number(tape, UINT16_MAX);
	int32_t pattern[MAX_PATTERN] = { 0 };

	for (uint32_t i = 0; texture == TEXTURE_PATTERN && i < period; i++)
		pattern[i] = (int32_t)tape_number(tape, UINT32_MAX);
	for (size_t i = 0; i < count; i++) {
		const uint64_t noise = random_next(&random);
		int32_t value = (int32_t)(noise >> 32);

		if (texture == TEXTURE_SPARSE)
			value = noise & ((1u << period) - 1) ? 0 : value;
		else if (texture == TEXTURE_EXTREMES)
			value = value < 0 ? INT32_MIN : INT32_MAX;
		else if (texture == TEXTURE_PATTERN)
			value = pattern[i % period];
		store(samples, i, width, value, shift);
	}
}
