/* SPIHT's significance tests and set partitioning, written once for both directions.
 *
 * The encoder and the decoder each include this, and define the functions declared first. Symbols
 * that the earlier ones imply are not coded.
 */
#ifndef SPIHT_SORTING_H
#define SPIHT_SORTING_H

#include "contexts.h"
#include "substream.h"

/* Writes `bit`, or reads one in its place, and returns it. */
static ALWAYS_INLINE bool code_bit(struct substream *stream, uint32_t probability, bool bit);

/* What only the encoder knows: see struct entry. */
static ALWAYS_INLINE uint32_t coefficient_value(const struct site *site);
static ALWAYS_INLINE uint32_t set_peak(const struct substream *stream, const struct site *site,
				       enum set_kind kind);

/* A hint that the set will be split soon. */
static ALWAYS_INLINE void expect_split(const struct substream *stream, const struct site *site,
				       enum set_kind kind);

/* Enters a coefficient in the LSP, once its sign has been coded. */
static ALWAYS_INLINE void accept(struct substream *stream, const struct site *site, uint32_t value,
				 bool negative);

static ALWAYS_INLINE bool code_symbol(struct substream *stream, const struct contexts *contexts,
				      bool bit)
{
	const uint32_t probability = model_predict(stream->logistic, contexts);

	bit = code_bit(stream, stream->raw ? EVEN_ODDS : probability, bit);
	model_learn(contexts, stream->rate, probability, bit);
	return bit;
}

/* Marks a set as tested in this bit plane. */
static ALWAYS_INLINE uint32_t plane_stamp(const struct substream *stream)
{
	return stream->bit_plane % 2 * VALUE_ODD_PLANE;
}

static ALWAYS_INLINE uint32_t next_trial(uint32_t hits, uint32_t siblings_left)
{
	static const uint8_t population[1 << (QUAD - 1)] = { 0, 1, 1, 2, 1, 2, 2, 3 };
	const uint32_t left = population[siblings_left >> 1];

	return hits ? MIN(hits, TRIAL_AFTER_HITS) : TRIAL_LAST + left;
}

/* node.members, less those that are all zero from this bit plane down. */
static ALWAYS_INLINE uint32_t live_members(const struct substream *stream, const struct site *site)
{
	const struct forest *forest = stream->forest;
	uint32_t members = site->node->members[site->tree->shape];

	if (stream->bit_plane >= forest->highest_floor)
		return members;
	for (uint32_t i = 0; i < QUAD; i++) {
		const uint32_t band = forest->nodes[site->node->children + i].band;

		if (stream->bit_plane < site->frame->floor[band])
			members &= ~(1u << i);
		if (stream->bit_plane < site->frame->spatial_floor[band])
			members &= ~(1u << (QUAD + i));
	}
	return members;
}

static ALWAYS_INLINE bool set_is_live(const struct substream *stream, const struct site *site,
				      enum set_kind kind)
{
	if (kind == SET_LATER_FRAMES)
		return stream->bit_plane >= site->frame->temporal_floor;
	return live_members(stream, site) >> (kind == SET_GRANDCHILDREN ? QUAD : 0);
}

static ALWAYS_INLINE void code_sign(struct substream *stream, const struct site *site,
				    uint32_t value)
{
	const struct contexts contexts = sign_contexts(&stream->model.of, stream->forest, site);
	const bool negative = code_symbol(stream, &contexts, value & VALUE_NEGATIVE);

	spread_heat(stream->forest, site);
	*site->cell |= CELL_POSITIVE << negative;
	accept(stream, site, value, negative);
}

static ALWAYS_INLINE bool test_coefficient(struct substream *stream, const struct site *site,
					   uint32_t value, uint32_t trial)
{
	const struct contexts contexts = coefficient_contexts(&stream->model.of, site, trial);

	return code_symbol(stream, &contexts, (value & VALUE_MAGNITUDE) >> stream->bit_plane);
}

static ALWAYS_INLINE bool test_set(struct substream *stream, const struct site *site,
				   enum set_kind kind, uint32_t value, uint32_t trial)
{
	struct weights *of = &stream->model.of;
	const struct contexts contexts =
		kind == SET_DESCENDANTS	    ? descendants_contexts(of, site, trial)
		: kind == SET_GRANDCHILDREN ? grandchildren_contexts(of, stream->forest, site)
					    : later_frames_contexts(of, site, trial);

	return code_symbol(stream, &contexts, (value & VALUE_PEAK) > stream->bit_plane);
}

static ALWAYS_INLINE uint32_t set_value(const struct substream *stream, const struct site *site,
					enum set_kind kind)
{
	return kind << VALUE_KIND | set_peak(stream, site, kind);
}

static void split_descendants(struct substream *stream, const struct site *site);
static void split_grandchildren(struct substream *stream, const struct site *site);
static void split_later_frames(struct substream *stream, const struct site *site);

static ALWAYS_INLINE void split_set(struct substream *stream, const struct site *site,
				    enum set_kind kind)
{
	if (kind == SET_DESCENDANTS)
		split_descendants(stream, site);
	else if (kind == SET_GRANDCHILDREN)
		split_grandchildren(stream, site);
	else
		split_later_frames(stream, site);
}

/* Sorts a coefficient that has just left a set into the LSP or the LIP. */
static ALWAYS_INLINE bool sort_coefficient(struct substream *stream, const struct site *site,
					   uint32_t trial, bool implied)
{
	const uint32_t value = coefficient_value(site);

	if (!implied && !test_coefficient(stream, site, value, trial)) {
		list_append(stream, LIST_COEFFICIENTS, site->place, value);
		return false;
	}
	code_sign(stream, site, value);
	return true;
}

/* Splits a new set in its turn, or leaves it in the LIS. */
static ALWAYS_INLINE bool sort_set(struct substream *stream, const struct site *site,
				   enum set_kind kind, uint32_t trial, bool implied)
{
	const uint32_t value = set_value(stream, site, kind);

	if (!implied && !test_set(stream, site, kind, value, trial)) {
		list_append(stream, LIST_SETS, site->place, value | plane_stamp(stream));
		return false;
	}
	split_set(stream, site, kind);
	return true;
}

static void split_descendants(struct substream *stream, const struct site *site)
{
	const uint32_t members = live_members(stream, site), deeper = members >> QUAD;
	uint32_t hits = 0;

	spread(stream->forest, site, &splits_stencil);
	for (uint32_t left = members % (1u << QUAD); left;) {
		const struct site child = site_at_node(stream->forest, site,
						       site->node->children + __builtin_ctz(left));

		left &= left - 1;
		hits += sort_coefficient(stream, &child, next_trial(hits, left),
					 !(hits | left | deeper));
	}
	if (deeper && !hits) {
		expect_split(stream, site, SET_GRANDCHILDREN);
		split_grandchildren(stream, site);
	} else if (deeper) {
		/* The end of the pass will know more of its surroundings. */
		list_append(stream, LIST_SETS, site->place,
			    set_value(stream, site, SET_GRANDCHILDREN) |
				    (plane_stamp(stream) ^ VALUE_ODD_PLANE));
	}
}

static void split_grandchildren(struct substream *stream, const struct site *site)
{
	uint32_t hits = 0;

	for (uint32_t left = live_members(stream, site) >> QUAD; left;) {
		const struct site child = site_at_node(stream->forest, site,
						       site->node->children + __builtin_ctz(left));

		left &= left - 1;
		hits += sort_set(stream, &child, SET_DESCENDANTS, next_trial(hits, left),
				 !(hits | left));
	}
}

/* Each child frame brings a root, the rest of its frame, and its own later frames. */
static void split_later_frames(struct substream *stream, const struct site *site)
{
	uint32_t hits = 0;

	for (uint32_t i = 0; i < site->frame->child_count; i++) {
		const struct site root =
			site_in_frame(stream->forest, site, site->frame->first_child + i);
		const uint32_t left = i + 1 < site->frame->child_count ? 2 : 0;

		if (stream->bit_plane >= site_floor(&root))
			hits += sort_coefficient(stream, &root, next_trial(hits, left), false);
		if (set_is_live(stream, &root, SET_DESCENDANTS))
			hits += sort_set(stream, &root, SET_DESCENDANTS, next_trial(hits, left),
					 false);
		if (set_is_live(stream, &root, SET_LATER_FRAMES))
			hits += sort_set(stream, &root, SET_LATER_FRAMES, TRIAL_AFTER_HIT,
					 !(hits | left));
	}
}

#endif
