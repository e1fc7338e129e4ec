/* Splits a group's packets into pieces, and ranks those. */
#ifndef MPEGTS_SPLIT_H
#define MPEGTS_SPLIT_H

#include "group.h"
#include "mpegts.h"
#include "multiplex.h"

/* A track whose pieces are still being made. */
struct draft_track {
	struct track track;
	uint32_t current, previous; /* pieces, or NO_INDEX */
	int32_t rank;		    /* that a parameter gives it, or -1 */
};

struct splitter {
	const struct settings *settings;
	struct multiplex *multiplex;
	struct group *group; /* has its slots, and room for as many pieces */
	const uint8_t *bytes;
	uint32_t *next;	      /* for each slot, the next of its piece */
	struct piece *drafts; /* in the order of their first slots; room for one a slot */
	uint32_t draft_count;
	struct draft_track tracks[MAX_TRACKS];
};

/* Gives the group its tracks, pieces, weights and null model. The first slot of each piece then
 * has its rank, and `piece_at` its index; for the other slots that is NO_INDEX. */
void split(struct splitter *splitter, uint32_t *piece_at);

#endif
