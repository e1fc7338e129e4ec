/* The link frames that have come of one group, and when they came. */
#ifndef LINK_ASSEMBLY_H
#define LINK_ASSEMBLY_H

#include "link/arrival.h"

/* A group's place on the receiver's clock, in seconds. */
struct group_times {
	double end;	 /* when its last link frame should come, on a link without jitter */
	double deadline; /* when to give up on the rest */
	double due;	 /* when to show its first unit */
	double unit_seconds;
	double latency;	 /* that it comes to, or 0 if the stream does not tell */
	double pause;	 /* that its source made before it */
	bool jumps_back; /* its time stamp does not follow on */
	bool preempts;	 /* it starts a stream that need not wait for the one before */
	bool is_steady;	 /* it came at the sender's pace, so `due` is on the sender's clock */
};

struct assembly {
	struct prefix prefix; /* of the first frame to come */
	struct buffer frames; /* laid end to end, each once */
	size_t size;
	uint32_t count;
	uint32_t total;	    /* 0 until the final frame is seen */
	struct buffer seen; /* a bit for each index */
	size_t seen_size;
	double first_heard;
	double last_heard;

	/* Once assembly_read_header() has found one. */
	struct packed_header *packed;
	struct group_timing timing;
	double unit_seconds;
	double frame_share; /* of the group's bytes, in one full link frame */
	double start;	    /* when frame 0 came or would have, by the frame that was quickest */
	uint32_t next_try;  /* at so many frames */

	/* For whoever sorts the groups. */
	uint32_t run;	  /* which start of its stream it belongs to */
	bool restart;	  /* it does not follow on from the group taken before it */
	bool joined_late; /* a part of it went by before the receiver was there */
	uint32_t tuning;  /* how often the receiver had been tuned when it came */
	struct group_times times;
};

/* Both fail only if memory ran out. The assembly does not have the frame yet. */
struct assembly *assembly_new(const struct prefix *prefix, double time);
bool assembly_add(struct assembly *assembly, const struct frame *frame, double time);
void assembly_free(struct assembly *assembly);

bool assembly_has(const struct assembly *assembly, uint32_t index);
bool assembly_is_whole(const struct assembly *assembly);

/* When frame 0 would have come, going by one that came at `time`. */
double assembly_start_by(const struct assembly *assembly, uint32_t index, double time);

/* The number of the picture after it. */
uint32_t assembly_end(const struct assembly *assembly);

/* All that it holds, in bytes. */
size_t assembly_memory(const struct assembly *assembly);

/* Tries to decode the header, unless too few frames have come since the last try and it is not the
 * `last_chance`. */
void assembly_read_header(struct assembly *assembly, struct arrival *scratch, bool last_chance);

#endif
