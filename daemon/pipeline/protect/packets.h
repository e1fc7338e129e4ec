/* Cuts a group into packets as its schedule says, and finds each one's place in the coded part.
 *
 * Without an erasure code a lane is a substream, and the lanes take turns a packet at a time, so
 * that the whole stays embedded. With one, a lane fills a link frame.
 */
#ifndef PIPELINE_PROTECT_PACKETS_H
#define PIPELINE_PROTECT_PACKETS_H

#include "base/buffer.h"
#include "pipeline/protect/plan.h"

struct packet {
	struct wm_packet abi; /* first, so that a list of wm_packet leads back here */
	uint64_t position;    /* in bits */
};

/* Starts zeroed, and is reused. */
struct packets {
	struct packet *items; /* lane by lane */
	uint32_t count;
	struct wm_packet **list; /* room for a batch of all of them */
	uint8_t *cells;		 /* the lanes' source bytes, zeroed, which the packets point into */
	size_t cell_count;
	struct buffer item_memory, list_memory, cell_memory, bit_memory, lane_memory;
};

/* The schedule has passed schedule_check(). */
int packets_layout(struct packets *packets, const struct schedule *schedule,
		   const struct protection *protection, const struct framing *framing,
		   uint32_t picture, struct error *error);
void packets_release(struct packets *packets);

#endif
