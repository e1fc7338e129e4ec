/* Packets for the FEC tests, each buffer of its exact size so that a sanitizer guards it. */
#ifndef TESTS_FEC_FIXTURE_H
#define TESTS_FEC_FIXTURE_H

#include "tests/support/support.h"

/* Seconds, for every suite: Criterion 2.4.1 leaks when tests with different limits overlap. */
#define FEC_TIMEOUT 3600

/* A packet with the coded form of `data`. */
struct wm_packet *packet_encoded(struct instance *fec, uint32_t code, const void *data,
				 uint32_t size);
struct wm_packet *packet_random(struct instance *fec, uint32_t code, uint32_t size,
				uint64_t *random);
void packet_free(struct wm_packet *packet);

/* Gives the packet soft values of this magnitude, and returns them. */
int8_t *packet_soften(struct wm_packet *packet, int magnitude);

/* Makes the hard decisions follow the soft values. */
void packet_harden(struct wm_packet *packet);

/* Wipes the source bytes, and decodes. */
void packets_decode(struct instance *fec, struct wm_packet *const *packets, uint32_t count);

/* Decodes, and says whether the packet is intact and holds the source bytes that it held before. */
bool packet_survives(struct instance *fec, struct wm_packet *packet);

void assert_refused(const char *spec, const char *complaint);

#endif
