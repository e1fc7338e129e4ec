/* Where a group's header code and coded part lie in its link frames. Each frame's body is its share
 * of the header code, then coded part; only the last may be short. */
#ifndef LINK_FRAMING_H
#define LINK_FRAMING_H

#include "link/frame.h"

struct framing {
	uint32_t frame_size;
	uint32_t bytes; /* of the whole group, prefixes included */
	uint32_t header_size;
	uint8_t strength;
	bool lead;
};

/* What the header should outlast. */
struct hazard {
	double ber;	   /* of the design channel */
	double code_rate;  /* of the coded part's FEC, which hints at a channel that nobody named */
	bool loss;	   /* the coded part has an erasure code, so all frames must be alike */
	double worst_loss; /* that it is of any use to outlast; 0 if that is not known */
};

/* Fits a group into `budget` bytes. False if the header alone would not fit. */
bool framing_choose(struct framing *framing, uint32_t frame_size, uint32_t header_size,
		    uint64_t budget, const struct hazard *hazard);

/* Shortens the group to what a coded part of this size needs, if it is smaller than the room. */
void framing_shrink(struct framing *framing, uint64_t coded, const struct hazard *hazard);

/* Whether numbers that came from outside describe a group. */
bool framing_is_sound(const struct framing *framing);

/* The smallest budget that framing_choose() accepts. */
uint32_t framing_least_budget(uint32_t frame_size, uint32_t header_size);

uint32_t framing_frames(const struct framing *framing);
uint32_t framing_body_size(const struct framing *framing, uint32_t index);

/* These two need neither frame_size nor bytes, so they work before the header is known. */
uint32_t framing_share(const struct framing *framing, uint32_t index);
uint64_t framing_share_offset(const struct framing *framing, uint32_t index);

uint32_t framing_coded_size(const struct framing *framing, uint32_t index);
uint64_t framing_coded_offset(const struct framing *framing, uint32_t index);
uint64_t framing_coded_total(const struct framing *framing);

/* Writes the group's `bytes`. `prefix` says which group it is. False if memory ran out. */
bool framing_write(const struct framing *framing, const struct prefix *prefix,
		   const uint8_t *header, const uint8_t *coded, uint8_t *out);

#endif
