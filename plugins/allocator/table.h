/* The link with an erasure code: what each strength of layer holds, and how often it survives. */
#ifndef ALLOCATOR_TABLE_H
#define ALLOCATOR_TABLE_H

#include "packets.h"

/* Tables with more lanes than this are planned on a grid of strengths. */
#define MAX_STRENGTHS 160

/* Tables kept for each code. A group is planned again when its header outgrows the first guess,
 * so the same few links keep coming back. */
#define TABLE_WAYS 3

/* The probability that a layer is beyond repair, over the design's loss rates.
 *
 * Plans go by the weighted one, in which each rate counts in proportion to what gets through: a
 * receiver's distortion is measured against the least that its link allows, which goes about as
 * the inverse of that. The plain mean would be ruled by the worst links. The mean in decibels is
 * so nearly linear in bytes that a small change of clip or design flips a plan from serving only
 * good links to serving only bad ones. For a single rate all three agree. */
struct risk {
	double mean;
	double weighted;
};

struct strength {
	uint32_t data_lanes;
	struct risk risks[2]; /* in rows that the last lane reaches, and beyond */
};

/* All that the strengths and their risks depend on. It has no padding. */
struct table_key {
	uint32_t lanes;
	uint32_t weakest; /* the most data lanes */
	uint32_t count;
	uint32_t loss_count;
	double failure; /* of a packet */
	double packets; /* in a lane */
	double probe;	/* tells one erasure code from another */
	struct wm_loss losses[WM_MAX_LOSSES];
};

/* The table under one FEC code. It starts zeroed. */
struct table {
	struct table_key key;
	bool measured[2]; /* the halves of strength.risks that hold for that key */
	uint32_t age;	  /* searches since it was last found */
	uint32_t code;
	uint32_t lanes;
	uint32_t rows;
	uint32_t full_rows; /* those that the last lane reaches */
	uint32_t count;
	struct strength strengths[MAX_STRENGTHS]; /* from the strongest to the weakest */
};

/* A layer being planned. */
struct tier {
	uint32_t strength; /* index */
	uint32_t rows;
	double distortion; /* when it and all before it arrive */
};

struct outlook {
	double distortion; /* expected over the whole design */
	double score;	   /* what plans minimise: the same, with the weighted risks */
};

/* The probability that a layer can be repaired when lanes are lost at rate `loss`, and bit errors
 * defeat each of a lane's `packets` with probability `failure`. */
double layer_survival(const struct wm_link *link, uint32_t lanes, uint32_t data_lanes, double loss,
		      double failure, double packets);

/* With a `parity` share of 0 or more, that is the table's only strength. Returns one of `ways`,
 * valid until the next call; risks that one of them holds are not worked out again. */
const struct table *table_find(struct table ways[TABLE_WAYS], const struct wm_link *link,
			       uint32_t code, double parity);

/* The weakest strength with at most so many data lanes, or else the strongest. */
uint32_t table_strength(const struct table *table, uint64_t data_lanes);

/* The rows of a layer that has the table to itself, and the bytes in them. */
uint32_t table_rows(const struct table *table, uint32_t strength);
uint64_t table_capacity(const struct table *table, uint32_t strength);

/* Whether nothing stronger could survive better. */
bool table_is_safe(const struct table *table, uint32_t strength);

/* Of a layer that ends before row `end`. */
static inline struct risk table_risk(const struct table *table, uint32_t strength, uint32_t end)
{
	return table->strengths[strength].risks[end > table->full_rows];
}

/* `blank` is the distortion when nothing arrives. What is left of a layer beyond repair counts
 * for nothing, so the outlook errs on the dark side. */
void table_outlook(const struct table *table, const struct tier *tiers, uint32_t count,
		   double blank, struct outlook *outlook);

#endif
