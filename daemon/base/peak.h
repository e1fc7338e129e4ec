/* When to give back memory that was taken for a peak. A state machine. */
#ifndef BASE_PEAK_H
#define BASE_PEAK_H

#include <stdint.h>

/* Starts zeroed. */
struct peak {
	double needed_at; /* when most of what is held was last needed */
	uint64_t most;	  /* that was needed since */
};

/* How many bytes to hold from now on. It falls once a good part of `held` has lain unused for a
 * while, to the most that was needed meanwhile. */
uint64_t peak_follow(struct peak *peak, uint64_t held, uint64_t needed, double time);

/* Counts a need at a moment when nothing may be given back. */
void peak_note(struct peak *peak, uint64_t held, uint64_t needed, double time);

#endif
