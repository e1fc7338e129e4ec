/* What came of one group: its link frames in any order, and the header and coded part in them. */
#ifndef LINK_ARRIVAL_H
#define LINK_ARRIVAL_H

#include "base/buffer.h"
#include "link/framing.h"
#include "link/header.h"

/* Starts zeroed, and is reused from group to group. */
struct arrival {
	const uint8_t *data; /* borrowed */
	size_t size;
	struct prefix prefix; /* of the first frame */
	bool soft;	      /* some frame is */
	uint64_t hard_size;   /* on the link, where a soft value was one bit */
	uint32_t frames;      /* that came */
	uint32_t frames_sent; /* as far as can be told */

	/* The rest is set only if the header was recovered. */
	struct packed_header packed;
	struct group_header header;
	struct content content; /* not yet checked */
	struct framing framing;
	uint32_t header_bits; /* of the header code that came, and of those the wrong ones */
	uint32_t header_errors;

	/* After arrival_gather(): zeros stand for what is missing. */
	uint8_t *coded;
	int8_t *coded_soft; /* after arrival_soften() */
	uint16_t *lengths;  /* how much of each frame's coded part came */

	struct buffer evidence, ring, coded_memory, soft_memory, length_memory;
};

/* Looks through the frames of one group, laid end to end. True if the header was recovered. */
bool arrival_open(struct arrival *arrival, const uint8_t *data, size_t size);

/* The same without decoding the header, for frames that arrival_open() has found it in before. */
bool arrival_reopen(struct arrival *arrival, const uint8_t *data, size_t size,
		    const struct packed_header *packed);

/* Both return false if memory ran out. Hard decisions become soft values as sure as the errors in
 * the header code suggest. */
bool arrival_gather(struct arrival *arrival);
bool arrival_soften(struct arrival *arrival);

/* The room that a decoder needs for its units and, after them, its payload. */
static inline uint64_t arrival_output_size(const struct arrival *arrival)
{
	return content_size(&arrival->content, arrival->prefix.pictures) +
	       2 * (uint64_t)header_payload_sent(&arrival->header);
}

/* The size of the soft value that a hard decision becomes. */
int8_t arrival_confidence(const struct arrival *arrival);

/* How many of these bits of the coded part came. */
uint64_t arrival_coverage(const struct arrival *arrival, uint64_t position, uint64_t count);

void arrival_release(struct arrival *arrival);

#endif
