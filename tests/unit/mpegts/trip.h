/* Plays the host's part: takes a stream through cut(), pack(), a link and unpack(). */
#ifndef TESTS_MPEGTS_TRIP_H
#define TESTS_MPEGTS_TRIP_H

#include "stream.h"

#define GROUP_TIME 320000
#define MAX_GROUPS 64 /* that can suffer loss */

#define BIT(rank)  (1u << (rank))
#define FROM(rank) (BIT(WM_RANKS) - BIT(rank))
#define GAP	   BIT(WM_RANKS)

#define AUTO_TRIP CLEANUP(trip_release) struct trip

struct trip {
	const char *spec;  /* NULL for the defaults */
	uint32_t block;	   /* bytes that cut() gains in each call; 0 for 64 KiB */
	bool stalls;	   /* every call to it is urgent */
	uint32_t datagram; /* if set, the input is chunks of this size, in place of cut()'s */
	uint32_t spacing;  /* microseconds between those */
	int64_t hold;	   /* 0 for ten seconds */
	uint32_t join;	   /* the first group that is received */
	uint8_t lose[MAX_GROUPS]; /* the BIT() of each rank that is lost, or GAP */
	uint32_t spared;	  /* percent of such a rank that still comes */

	struct wm_chunk *cut, *given; /* timed from the start; `given` has no data */
	size_t cut_count, given_count;
	struct stream out;
	uint32_t groups;
	uint64_t weights[WM_RANKS], sizes[WM_RANKS], delivered[WM_RANKS], lost[WM_RANKS];
};

void trip_release(struct trip *trip);
void trip_cut(struct trip *trip, const struct stream *in);

/* Also checks that each rank's weight ends up as delivered or lost, where that can be known. */
void trip_run(struct trip *trip, const struct stream *in);

void trip_lose_always(struct trip *trip, uint32_t ranks);
void assert_exact(const struct trip *trip, const struct stream *in);

/* Of the chunk that has the byte at `offset`. */
int64_t time_of(const struct wm_chunk *chunks, size_t count, size_t offset);

#endif
