/* IT++'s max-log decoders, from C. Every bit takes a byte. */
#ifndef BENCH_ITPP_H
#define BENCH_ITPP_H

#include <stddef.h>
#include <stdint.h>

/* A code, and what was received of some blocks of it. */
struct itpp_peer;

/* Makes soft values of bits; see transmit(). */
typedef int8_t *itpp_channel_fn(const uint8_t *bits, size_t count, double esn0);

struct itpp_blocks {
	const uint8_t *sent;
	int count;
	int bits; /* in each */
	itpp_channel_fn *channel;
	double esn0;
};

/* The code of `rsc` under one pass of log_decode_n2(). */
struct itpp_peer *itpp_rsc(const struct itpp_blocks *blocks);

/* LTE's turbo code, with no early stop. */
struct itpp_peer *itpp_turbo(const struct itpp_blocks *blocks, int iterations);

/* A kernel, whose context is the peer. */
void itpp_decode(void *context);

const uint8_t *itpp_decoded(struct itpp_peer *peer);

#endif
