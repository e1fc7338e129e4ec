/* When a group was taken, is sent and is to be shown, as its header tells it. */
#ifndef LINK_GROUP_TIMING_H
#define LINK_GROUP_TIMING_H

#include <stdbool.h>
#include <stdint.h>

#define STAMP_RATE 90000 /* ticks in a second */

/* All on the sender's clock. */
struct group_timing {
	bool is_set;
	uint32_t stamp; /* when its first unit came to the sender, modulo 2^32 ticks */

	/* In seconds. */
	double latency;	  /* from a unit's time to its showing */
	double departure; /* from the stamp to its first link frame */
	double spread;	  /* over which its bytes leave evenly */
};

uint32_t stamp_of(double seconds);

/* How far stamp `to` is ahead of `from` in seconds, which is negative if it is behind. */
double stamp_distance(uint32_t from, uint32_t to);

/* A duration in 16 bits: milliseconds as a 12-bit number, shifted left by a 4-bit one. */
uint16_t duration_code(double seconds);
double duration_of(uint16_t code);

#endif
