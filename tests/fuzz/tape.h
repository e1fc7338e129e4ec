/* Reads a fuzzer's bytes as a series of choices. Past its end a tape holds zeros. */
#ifndef FUZZ_TAPE_H
#define FUZZ_TAPE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct tape {
	const uint8_t *data;
	size_t size; /* of what is left */
};

/* From 0 to `most`, in as many bytes as that needs. */
uint32_t tape_number(struct tape *tape, uint32_t most);

/* The same, but with every order of magnitude about as likely. */
uint32_t tape_magnitude(struct tape *tape, uint32_t most);

/* True about once in `times`, and never for a zero byte. */
bool tape_chance(struct tape *tape, uint32_t times);

void tape_bytes(struct tape *tape, void *data, size_t size);

/* Up to the next line feed or NUL. What does not fit is dropped. */
char *tape_line(struct tape *tape, char *text, size_t size);

/* Spins any number of signed samples, each `width` bytes, out of a few bytes: noise of any
 * strength and sparseness, extreme values, or a repeated pattern. */
void tape_samples(struct tape *tape, void *samples, size_t count, size_t width);

/* Writes what tape_number() reads as `value`. */
void tape_put(FILE *out, uint32_t value, uint32_t most);

#endif
