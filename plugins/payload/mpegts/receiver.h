/* The receiver's window on the stream: the slots that it held back, and then a group's. */
#ifndef MPEGTS_RECEIVER_H
#define MPEGTS_RECEIVER_H

#include "group.h"

#define MAX_HELD     40000 /* slots */
#define REJOIN_REACH 256   /* slots that may be held besides, for a jump in a counter */

/* What is known of a PID. Safe to use whatever it holds, but for `pid`, `first` and `end`. */
struct lane {
	uint16_t pid;
	uint8_t form;

	/* Its last unit. */
	uint8_t alive;	     /* nothing of it has been lost or dropped */
	uint8_t open;	     /* more of it may come */
	uint8_t trusted;     /* some of it has gone out */
	uint8_t tied;	     /* its first packet ends a section that is being kept */
	uint32_t first, end; /* its slots in the window */
	struct picture picture;

	/* How many temporal layers have all their references, for trailing and leading pictures. */
	uint8_t layers, leading_layers;
	uint8_t unsettled; /* counts down from the last loss of a reference */

	uint8_t skipped; /* packets are missing since the last that was kept */
	uint8_t joining; /* it is yet to settle after a late start */
	uint8_t started; /* a unit has been kept */

	/* The output. */
	uint8_t counter; /* of the last packet, with HAS_PAYLOAD once there has been one */
	uint8_t shift;	 /* added to the input's counters */
	uint32_t since;	 /* the slot after that packet */
};

struct receiver {
	bool missed; /* a group, or the stream's start */
	uint32_t lane_count;
	struct slot *slots;
	uint32_t slot_count;
	uint8_t *bytes;
	uint16_t index[PIDS]; /* into `lanes`, from 1 */
	struct lane lanes[PIDS];
};

/* Adds the PID if it is new. */
struct lane *receiver_lane(struct receiver *receiver, uint32_t pid);

/* Drops the units of the group that are not whole or cannot be decoded. Its slots are the window's
 * from `base` on. */
void salvage_group(struct receiver *receiver, const struct group *group, uint32_t base);

/* The same where a group is missing. */
void salvage_gap(struct receiver *receiver);

/* Gives the group's free slots their null packets. */
void output_fill_free(const struct group *group, uint8_t *bytes);

/* The first slot to hold, if the lane's unit is to wait. None is as early as `earliest`. */
uint32_t output_needs_from(const struct receiver *receiver, const struct lane *lane,
			   int64_t earliest);

/* Makes the first `count` slots fit to go out, and counts their weights. */
void output_mend(struct receiver *receiver, uint32_t count, struct wm_received_rank *ranks);

/* Returns how many chunks the first `count` slots make. */
uint32_t output_chunks(const struct receiver *receiver, uint32_t count, struct wm_chunk *chunks);

#endif
