/* Follows one of a stream's clocks, and says when each of its bytes is due. */
#ifndef MPEGTS_CLOCK_H
#define MPEGTS_CLOCK_H

#include "packet.h"

#define CLOCK_HZ	 27000000
#define CLOCK_LOOK_AHEAD (4u << 20) /* bytes that may wait for the next tick */
#define CLOCK_RIVALS	 8

/* The PCRs of a PID, or its DTSs and PTSs. */
struct clock_source {
	uint64_t value;	  /* of its last tick */
	uint64_t last;	  /* the position of that tick */
	uint64_t first;	  /* the position from which it has run without a jump */
	uint64_t elapsed; /* since then */
	uint32_t id;	  /* 0 for none */
	uint32_t unused;
};

/* Positions count the stream's bytes, and times are at CLOCK_HZ. Zeroed at the start, and safe to
 * use whatever it holds. */
struct clock {
	struct clock_source own;
	struct clock_source rivals[CLOCK_RIVALS]; /* those that have ticked since `own` did */
	uint64_t tick_time;			  /* when own.last was due */
	uint64_t interval;			  /* between its last two ticks */
	uint64_t recent_bytes, recent_time;	  /* their ratio is the last rate */
	uint64_t position, time;		  /* up to which the stream is timed */
};

/* Looks at the packet at `position`. True if that has timed the stream up to there. */
bool clock_read(struct clock *clock, const uint8_t *packet, uint64_t position, double rate);

/* Times the stream up to `position` without waiting for a tick. False if it shows no sign of a
 * clock, so that only `rate`, in bits a second, was left to go by. */
bool clock_guess(struct clock *clock, uint64_t position, double rate);

#endif
