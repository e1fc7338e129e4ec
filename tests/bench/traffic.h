/* Random blocks that have crossed a Gaussian channel, for our decoders and the peers'. */
#ifndef BENCH_TRAFFIC_H
#define BENCH_TRAFFIC_H

#include <wavemend/fec.h>

#include "pipeline/host/instance.h"

/* A byte for each bit. */
uint8_t *random_bits(size_t count);

/* The soft values of bits, given a byte each, at this Es/N0 in dB. */
int8_t *transmit(const uint8_t *bits, size_t count, double esn0);

/* Full packets of an FEC's first code. */
struct traffic {
	struct instance *fec;
	uint32_t count;
	uint32_t size;
	uint8_t *sent; /* a byte for each source bit */
	struct wm_packet **packets;
};

/* `size` is in source bytes, or 0 for the code's own. */
struct traffic traffic_make(const char *spec, uint32_t count, uint32_t size, double esn0);

/* A kernel, whose context is a struct traffic. */
void traffic_decode(void *context);

/* A byte for each source bit of the packets. */
uint8_t *traffic_decoded(const struct traffic *traffic);

/* Gives up if more than the share `most` of the bits differ. */
void check_bits(const char *decoder, const uint8_t *sent, const uint8_t *decoded, size_t count,
		double most);

#endif
