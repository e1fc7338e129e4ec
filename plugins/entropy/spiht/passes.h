/* The passes over the lists in each bit plane, written once for both directions. They can pause
 * between any two entries. */
#ifndef SPIHT_PASSES_H
#define SPIHT_PASSES_H

#include "sorting.h"
#include "spiht.h"

/* The includer defines these too. */
static ALWAYS_INLINE bool must_pause(struct substream *stream);
static ALWAYS_INLINE void refine(struct substream *stream, struct entry *entry,
				 const struct contexts *contexts, uint32_t floor);
static bool end_stage(struct substream *stream); /* false if the stage did not really end */

enum pass_kind {
	PASS_OPEN,
	PASS_COEFFICIENTS,
	PASS_SETS,
	PASS_REFINE
};

struct pass {
	enum pass_kind kind;
	uint32_t least_heat; /* cooler sets wait for a later pass */
};

/* A test that is likelier to succeed removes more distortion for each bit. Taking those first
 * keeps the curve convex between the ends of bit planes. */
static const struct pass passes[] = {
	{ PASS_OPEN, 0 }, { PASS_COEFFICIENTS, 0 }, { PASS_SETS, 7 },
	{ PASS_SETS, 0 }, { PASS_REFINE, 0 },
};

#define PASSES	   ((uint32_t)ARRAY_SIZE(passes))
#define LAST_STAGE (BIT_PLANES * PASSES)
#define TOP_BITS   5 /* of the number of bit planes, which opens a substream */
#define LOOKAHEAD  8 /* entries whose memory is on its way to the cache */

static inline uint32_t stage_bit_plane(uint32_t stage)
{
	return BIT_PLANES - 1 - stage / PASSES;
}

static inline void select_colour(const struct spiht *spiht, struct substream *stream, uint32_t p)
{
	stream->forest = &spiht->forests[p];
	stream->survey = &spiht->surveys[p];
	stream->share = &stream->shares[p];
}

/* The bit length of the largest magnitude in the LIP or the LIS. */
static uint32_t list_peak(const struct share *share, enum list_name name)
{
	const uint32_t mask = name == LIST_SETS ? VALUE_PEAK : VALUE_MAGNITUDE;
	uint32_t most = 0;

	for (uint32_t i = 0; i < share->list[name].count; i++)
		most = MAX(most, share->list[name].entries[i].value & mask);
	return name == LIST_SETS ? most : bit_length(most);
}

static bool wakes(struct substream *stream, enum list_name name)
{
	const struct share *share = stream->share;

	return share->dormant[name] &&
	       code_bit(stream, EVEN_ODDS, share->peak[name] > stream->bit_plane);
}

/* Sets that wake rouse the LIP too, since splitting them adds to it. */
static void wake_lists(struct substream *stream)
{
	struct share *share = stream->share;
	const struct list *sets = &share->list[LIST_SETS];

	if (wakes(stream, LIST_SETS)) {
		share->dormant[LIST_SETS] = share->dormant[LIST_COEFFICIENTS] = false;
		for (uint32_t i = 0; i < sets->count; i++)
			sets->entries[i].value |= plane_stamp(stream) ^ VALUE_ODD_PLANE;
	}
	if (wakes(stream, LIST_COEFFICIENTS))
		share->dormant[LIST_COEFFICIENTS] = false;
}

static void open_bit_plane(struct substream *stream)
{
	struct share *share = stream->share;

	wake_lists(stream);
	memmove(share->found + 1, share->found, REFINEMENT_AGES * sizeof(*share->found));
	share->found[0] = share->list[LIST_SIGNIFICANT].count;
}

/* These two return whether the entry leaves its list. */
static ALWAYS_INLINE bool retest_coefficient(struct substream *stream, struct entry entry)
{
	const struct site site = forest_site(stream->forest, entry.place);

	if (stream->bit_plane < site_floor(&site))
		return true;
	if (!test_coefficient(stream, &site, entry.value, TRIAL_AGAIN))
		return false;
	code_sign(stream, &site, entry.value);
	return true;
}

static ALWAYS_INLINE bool retest_set(struct substream *stream, struct entry entry,
				     enum set_kind kind)
{
	const struct site site = forest_site(stream->forest, entry.place);

	if (!set_is_live(stream, &site, kind))
		return true;
	if (!test_set(stream, &site, kind, entry.value, TRIAL_AGAIN))
		return false;
	split_set(stream, &site, kind);
	return true;
}

static ALWAYS_INLINE bool retest(struct substream *stream, enum list_name name, struct entry entry)
{
	if (name == LIST_COEFFICIENTS)
		return retest_coefficient(stream, entry);
	switch (set_kind_of(entry)) {
	case SET_DESCENDANTS:
		return retest_set(stream, entry, SET_DESCENDANTS);
	case SET_GRANDCHILDREN:
		return retest_set(stream, entry, SET_GRANDCHILDREN);
	default:
		return retest_set(stream, entry, SET_LATER_FRAMES);
	}
}

static ALWAYS_INLINE bool set_is_due(const struct substream *stream, struct entry entry,
				     uint32_t least_heat)
{
	const bool untested = (entry.value & VALUE_ODD_PLANE) != plane_stamp(stream);

	return untested & (heat_of(stream->forest->cells[entry.place]) >= least_heat);
}

static ALWAYS_INLINE void look_ahead(const struct substream *stream, enum list_name name,
				     struct entry entry)
{
	const struct site site = forest_site(stream->forest, entry.place);

	__builtin_prefetch(site.cell);
	if (name == LIST_SETS && (entry.value & VALUE_PEAK) > stream->bit_plane)
		expect_split(stream, &site, set_kind_of(entry));
}

/* Closes up the list as it goes. This and the other passes return false if they paused. */
static ALWAYS_INLINE bool sorting_pass(struct substream *stream, enum list_name name,
				       uint32_t least_heat)
{
	struct list *list = &stream->share->list[name];
	uint32_t next = stream->next, kept = stream->kept;

	if (stream->share->dormant[name])
		return true;
	for (; next < list->count; next++) {
		struct entry entry = list->entries[next];

		if (next + LOOKAHEAD < list->count)
			look_ahead(stream, name, list->entries[next + LOOKAHEAD]);
		if (name == LIST_COEFFICIENTS || set_is_due(stream, entry, least_heat)) {
			if (must_pause(stream)) {
				stream->next = next;
				stream->kept = kept;
				return false;
			}
			if (retest(stream, name, entry))
				continue;
			entry.value ^= name == LIST_SETS ? VALUE_ODD_PLANE : 0;
		}
		list->entries[kept++] = entry;
	}
	list->count = kept;
	return true;
}

static ALWAYS_INLINE uint32_t place_floor(const struct forest *forest, uint32_t place)
{
	const struct site site = forest_site(forest, place);

	return site_floor(&site);
}

static bool refinement_pass(struct substream *stream)
{
	const struct forest *forest = stream->forest;
	const struct share *share = stream->share;
	const struct list *list = &share->list[LIST_SIGNIFICANT];

	for (uint32_t i = stream->next; i < share->found[0]; i++) {
		struct entry *entry = &list->entries[i];
		const uint32_t floor =
			forest->highest_floor ? place_floor(forest, entry->place) : 0;
		const uint32_t age = (i < share->found[1]) + (i < share->found[REFINEMENT_AGES]);
		struct contexts contexts;

		if (stream->bit_plane < floor)
			continue;
		if (must_pause(stream)) {
			stream->next = i;
			return false;
		}

		contexts = refinement_contexts(
			&stream->model.of, &forest->nodes[entry->place & forest->node_mask], age);
		refine(stream, entry, &contexts, floor);
	}
	return true;
}

static bool run_pass(struct substream *stream, const struct pass *pass)
{
	switch (pass->kind) {
	case PASS_OPEN:
		open_bit_plane(stream);
		return true;
	case PASS_COEFFICIENTS:
		return sorting_pass(stream, LIST_COEFFICIENTS, pass->least_heat);
	case PASS_SETS:
		return sorting_pass(stream, LIST_SETS, pass->least_heat);
	default:
		return refinement_pass(stream);
	}
}

static uint64_t significant_count(const struct spiht *spiht, const struct substream *stream)
{
	uint64_t count = 0;

	for (uint32_t p = 0; p < spiht->colours; p++)
		count += stream->shares[p].list[LIST_SIGNIFICANT].count;
	return count;
}

/* Codes until it reaches stage `end`, or must pause. */
static void run_stages(const struct spiht *spiht, struct substream *stream, uint32_t end)
{
	for (; stream->stage < end; stream->stage++) {
		stream->bit_plane = stage_bit_plane(stream->stage);
		for (; stream->colour < spiht->colours; stream->colour++) {
			select_colour(spiht, stream, stream->colour);
			if (!run_pass(stream, &passes[stream->stage % PASSES]))
				return;
			stream->next = stream->kept = 0;
		}
		if (!end_stage(stream))
			return;
		stream->colour = 0;
		stream->rate = model_rate(significant_count(spiht, stream));
	}
}

static void enlist_tree(struct substream *stream, uint32_t tree)
{
	const struct forest *forest = stream->forest;
	const uint32_t first = tree << forest->tree_shift;

	memset(&forest->cells[first], 0, (sizeof(uint16_t) * forest->frames) << forest->node_bits);
	for (uint32_t t = 0; t < forest->root_frames; t++) {
		const struct site root = forest_site(forest, first | t << forest->node_bits);

		list_append(stream, LIST_COEFFICIENTS, root.place, coefficient_value(&root));
		if (root.node->members[root.tree->shape])
			list_append(stream, LIST_SETS, root.place,
				    set_value(stream, &root, SET_DESCENDANTS));
		if (root.frame->child_count)
			list_append(stream, LIST_SETS, root.place,
				    set_value(stream, &root, SET_LATER_FRAMES));
	}
}

static void enlist_share(struct substream *stream, uint32_t index)
{
	const struct forest *forest = stream->forest;
	struct share *share = stream->share;

	for (uint32_t name = 0; name < LISTS; name++)
		share->list[name].count = 0;
	memset(share->found, 0, sizeof(share->found));
	for (uint32_t i = forest->first_owned[index]; i < forest->first_owned[index + 1]; i++)
		enlist_tree(stream, forest->owned[i]);
	for (uint32_t name = 0; name < LIST_SIGNIFICANT; name++) {
		share->dormant[name] = share->list[name].count;
		share->peak[name] = list_peak(share, name);
	}
}

/* Fills the lists of substream `index` and codes how many bit planes it has. One that owns
 * nothing has no symbols at all. */
static void start_stages(const struct spiht *spiht, struct substream *stream, uint32_t index)
{
	uint32_t peak = 0, top = 0;
	bool owner = false;

	stream->model = spiht->start;
	stream->logistic = &spiht->logistic;
	stream->rate = model_rate(0);
	stream->raw = spiht->raw;
	stream->colour = stream->next = stream->kept = 0;
	for (uint32_t p = 0; p < spiht->colours; p++) {
		const struct share *share = &stream->shares[p];

		select_colour(spiht, stream, p);
		enlist_share(stream, index);
		owner |= share->dormant[LIST_COEFFICIENTS];
		peak = MAX(peak, MAX(share->peak[LIST_COEFFICIENTS], share->peak[LIST_SETS]));
	}
	for (uint32_t bit = TOP_BITS; owner && bit-- > 0;)
		top = top << 1 | code_bit(stream, EVEN_ODDS, MIN(peak, BIT_PLANES) >> bit & 1);
	stream->stage = (BIT_PLANES - MIN(top, BIT_PLANES)) * PASSES;
}

#endif
