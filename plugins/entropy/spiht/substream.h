/* The state of one substream's coder: SPIHT's three lists, and how far it has got in them. */
#ifndef SPIHT_SUBSTREAM_H
#define SPIHT_SUBSTREAM_H

#include "cells.h"
#include "common/curve.h"
#include "model.h"

/* SPIHT's sets of types A and B within a frame, and a root's descendants in other frames. */
enum set_kind {
	SET_DESCENDANTS,
	SET_GRANDCHILDREN,
	SET_LATER_FRAMES
};

/* In the encoder, the value of a coefficient is its sign and magnitude, and that of a set is its
 * kind and its peak, the bit length of its largest magnitude. The decoder has no peaks and no
 * magnitudes but those that it has decoded. */
#define VALUE_NEGATIVE	(1u << 31)
#define VALUE_ODD_PLANE (1u << BIT_PLANES) /* of a set: when it was last tested */
#define VALUE_MAGNITUDE (VALUE_ODD_PLANE - 1)
#define VALUE_KIND	8 /* a shift */
#define VALUE_PEAK	((1u << VALUE_KIND) - 1)

struct entry {
	uint32_t place;
	uint32_t value;
};

struct list {
	struct entry *entries;
	uint32_t count;
	uint32_t capacity;
};

/* Said and Pearlman's LIP, LIS and LSP. */
enum list_name {
	LIST_COEFFICIENTS,
	LIST_SETS,
	LIST_SIGNIFICANT,
	LISTS
};

/* A substream's share of one colour plane. */
struct share {
	struct list list[LISTS];

	/* Until something in them is significant, the first two lists are each tested as one. */
	bool dormant[LIST_SIGNIFICANT];
	uint32_t peak[LIST_SIGNIFICANT];

	/* The length of the LSP when this bit plane began, and the ones before it. */
	uint32_t found[REFINEMENT_AGES + 1];
};

struct substream {
	_Alignas(SCRATCH_ALIGNMENT) union model model;
	struct share shares[WM_MAX_PLANES];
	const struct logistic *logistic;
	int32_t rate; /* of learning */
	bool raw;
	bool failed; /* memory ran out */

	/* Where to resume. A stage is one pass of one bit plane, counted from the highest. */
	uint32_t stage;
	uint32_t colour;
	uint32_t next; /* entry of the list */
	uint32_t kept; /* how many of those before it stay in the list */

	/* What the running pass works on. */
	uint32_t bit_plane;
	const struct forest *forest;
	const struct survey *survey;
	struct share *share;

	struct range_decoder decoder;
	struct range_encoder encoder;
	size_t capacity;   /* of encoder.data */
	uint64_t goal;	   /* the encoder pauses when it has settled this many bytes */
	uint64_t alarm;	   /* the size in bits at which it next looks up from its work */
	double distortion; /* in squared coefficient units */
	struct curve curve;
};

static ALWAYS_INLINE enum set_kind set_kind_of(struct entry entry)
{
	return (entry.value & VALUE_MAGNITUDE) >> VALUE_KIND;
}

/* False, with `failed` set, if memory ran out. */
bool list_grow(struct substream *stream, struct list *list);
void substream_release(struct substream *stream);

static ALWAYS_INLINE void list_append(struct substream *stream, enum list_name name, uint32_t place,
				      uint32_t value)
{
	struct list *list = &stream->share->list[name];

	if (list->count < list->capacity || list_grow(stream, list))
		list->entries[list->count++] = (struct entry){ place, value };
}

/* The best guess at a magnitude whose bits are known down to `bit_plane`, and are zero below
 * `floor`. Small magnitudes are the likelier, most of all in the first interval. */
static ALWAYS_INLINE uint32_t reconstruct(uint32_t magnitude, uint32_t bit_plane, uint32_t floor)
{
	const uint32_t leading = magnitude >> bit_plane;
	const uint64_t sixty_fourths = leading == 1 ? 25 : leading < 4 ? 29 : 31;
	const uint32_t spread = (1u << bit_plane) - (1u << floor);

	return (leading << bit_plane) + (uint32_t)((spread * sixty_fourths + 32) / 64);
}

#endif
