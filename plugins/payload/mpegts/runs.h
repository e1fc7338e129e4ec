/* Cuts short the runs of one byte, such as stuffing, in up to 255 bytes. */
#ifndef MPEGTS_RUNS_H
#define MPEGTS_RUNS_H

#include "bits.h"

static inline bool is_run(const uint8_t *data, uint32_t size)
{
	return data[0] == data[size - 1] && !memcmp(data, data + 1, size - 1);
}

/* A quick guess, for at least 8 bytes. */
bool runs_pay(const uint8_t *data, uint32_t size, bool video);

void runs_write(struct writer *out, const uint8_t *data, uint32_t size);
void runs_read(struct reader *in, uint8_t *data, uint32_t size);

#endif
