/* Protection for a payload alone: layers that follow its ranks.
 *
 * Every rank starts with no parity. The spare rows then buy a list of goals, each as far as they
 * reach. So a little less room always means a little less of the last goal, never another plan.
 */
#include "ranks.h"

#include <inttypes.h>
#include <math.h>

/* Risks that a group fails at the sure end of the design. */
#define USABLE_RISK 1e-2
#define FAIR_RISK   1e-4
#define SURE_RISK   1e-5

enum reach {
	FIRST_RANK,
	EACH_RANK, /* one after another */
	ALL_RANKS, /* together, the weakest first */
};

struct goal {
	enum reach reach;
	enum design_end end;
	double risk;
};

/* The first rank is small, and its loss is the worst, so it is cheap to keep it a step ahead. */
static const struct goal goals[] = {
	{ FIRST_RANK, END_SURE, USABLE_RISK / 10 },
	{ EACH_RANK, END_SURE, USABLE_RISK },
	{ ALL_RANKS, END_SURE, FAIR_RISK },
	{ FIRST_RANK, END_WORST, 0.5 }, /* which is safe through most of the range */
	{ ALL_RANKS, END_SURE, SURE_RISK },
	{ FIRST_RANK, END_WORST, WORST_RISK / 10 },
	{ EACH_RANK, END_WORST, WORST_RISK },
};

/* The ranks that have bytes. Where the code has too few layers, the last stands for several. */
struct ranking {
	struct grid grid;
	uint32_t weakest; /* the most data lanes that a layer may have */
	uint32_t count;
	uint32_t needed; /* so many ranks are worth shedding others for */
	uint32_t sizes[WM_RANKS];
	uint32_t data_lanes[WM_RANKS]; /* never falling */
};

/* Others depend on the ranks down to the reference pictures, unless no other is left. Bytes past
 * the ranks go with the last. */
static void list_ranks(struct ranking *ranking, const struct wm_source *source, uint32_t max_layers)
{
	uint32_t left = source->substreams[0]->size;

	for (uint32_t rank = 0; rank < WM_RANKS; rank++) {
		const uint32_t size = MIN(source->ranks[rank], left);

		if (!size)
			continue;
		left -= size;
		if (ranking->count < max_layers) {
			ranking->data_lanes[ranking->count++] = ranking->weakest;
			if (rank <= WM_RANK_REFERENCE && left)
				ranking->needed = ranking->count;
		}
		ranking->sizes[ranking->count - 1] += size;
	}
	ranking->sizes[ranking->count - 1] += left;
}

/* The rows that the first `count` ranks take. What a rank leaves of its last row holds the start
 * of the next, and `over` is what the last of them leaves. */
static uint64_t rows_of(const struct ranking *ranking, uint32_t count, uint64_t *over)
{
	uint64_t rows = 0;

	*over = 0;
	for (uint32_t i = 0; i < count; i++) {
		const uint64_t size = ranking->sizes[i], lanes = ranking->data_lanes[i];
		const uint64_t more = DIV_UP(size - MIN(size, *over), lanes);

		rows += more;
		*over = *over + more * lanes - size;
	}
	return rows;
}

static bool fits(const struct ranking *ranking)
{
	uint64_t over;

	return rows_of(ranking, ranking->count, &over) <= ranking->grid.rows;
}

static void limit_lanes(struct ranking *ranking, uint32_t count, uint32_t data_lanes)
{
	for (uint32_t i = 0; i < count; i++)
		ranking->data_lanes[i] = MIN(ranking->data_lanes[i], data_lanes);
}

/* Brings the first `count` ranks as near to so few data lanes as the rows allow. */
static void strengthen(struct ranking *ranking, uint32_t count, uint32_t data_lanes)
{
	uint32_t low = MAX(data_lanes, 1), high = ranking->data_lanes[count - 1];

	while (low < high) {
		const uint32_t middle = low + (high - low) / 2;
		struct ranking trial = *ranking;

		limit_lanes(&trial, count, middle);
		if (fits(&trial))
			high = middle;
		else
			low = middle + 1;
	}
	limit_lanes(ranking, count, high);
}

static void pursue(struct ranking *ranking, enum reach reach, uint32_t data_lanes)
{
	const uint32_t last = reach == FIRST_RANK ? 1 : ranking->count;

	for (uint32_t count = reach == ALL_RANKS ? last : 1; count <= last; count++)
		strengthen(ranking, count, data_lanes);
}

static void spend_rows(struct ranking *ranking)
{
	for (const struct goal *goal = goals; goal < goals + ARRAY_SIZE(goals); goal++)
		pursue(ranking, goal->reach,
		       grid_data_lanes(&ranking->grid, goal->end, goal->risk));
	pursue(ranking, ALL_RANKS, 1);
	pursue(ranking, EACH_RANK, 1);
}

/* Against long bursts a low risk may cost nearly all the link, and shedding that much would
 * lose more than the bursts do. So it never buys more parity than there is data that arrives. */
static uint32_t lanes_worth_shedding_for(const struct ranking *ranking, double risk)
{
	const struct grid *grid = &ranking->grid;
	const double arriving = grid->lanes * (1 - design_mean_loss(grid->link));
	const uint32_t wanted = grid_data_lanes(grid, END_SURE, risk);

	return CLAMP(MAX(wanted, (uint32_t)(MAX(arriving, 0) / 2)), 1, ranking->weakest);
}

/* Cuts the tail that does not fit once the needed ranks are protected. The first `kept` bytes are
 * made sure if they have a layer of their own, but go with less protection rather than not at all.
 */
static void shed_tail(struct ranking *ranking, uint32_t kept)
{
	const uint32_t rows = ranking->grid.rows;
	const uint32_t least = MIN(DIV_UP((uint64_t)kept, rows), ranking->weakest);

	limit_lanes(ranking, ranking->needed,
		    MAX(lanes_worth_shedding_for(ranking, USABLE_RISK), least));
	if (kept && ranking->count > 1)
		limit_lanes(ranking, 1, MAX(lanes_worth_shedding_for(ranking, SURE_RISK), least));
	for (uint32_t i = 0; i < ranking->count; i++) {
		uint64_t over;
		const uint64_t free_rows = rows - rows_of(ranking, i, &over);
		const uint64_t room = over + free_rows * ranking->data_lanes[i];

		if (ranking->sizes[i] > room) {
			ranking->sizes[i] = room;
			ranking->count = i + (room > 0);
		}
	}
}

/* Ranks of one strength share a layer. */
static void write_layers(const struct ranking *ranking, struct wm_plan *plan)
{
	uint64_t start = 0, over;

	plan->layer_count = 0;
	for (uint32_t i = 0; i < ranking->count; i++) {
		const uint64_t end = rows_of(ranking, i + 1, &over);
		const uint32_t data_lanes = ranking->data_lanes[i];

		if (end == start ||
		    (i + 1 < ranking->count && ranking->data_lanes[i + 1] == data_lanes))
			continue;
		plan->layers[plan->layer_count++] = (struct wm_layer){ end - start, data_lanes };
		start = end;
	}
}

/* The rows that are too few to strengthen a whole rank still take the start of one into a stronger
 * layer. */
static void use_last_rows(const struct ranking *ranking, uint32_t max_layers, struct wm_plan *plan)
{
	struct wm_layer *layers = plan->layers, *last = &layers[plan->layer_count - 1];
	uint64_t spare = ranking->grid.rows, held = 0, moved;

	for (const struct wm_layer *layer = layers; layer <= last; layer++) {
		spare -= layer->rows;
		held += (uint64_t)layer->rows * layer->data_lanes;
	}
	if (spare && last == layers && max_layers > 1 && last->data_lanes > 1) {
		*++last = layers[0];
		layers[0] = (struct wm_layer){ 0, last->data_lanes - 1 };
		plan->layer_count++;
	}
	if (last == layers)
		return;

	/* Each row that goes from the last layer to the one before holds so many bytes fewer. */
	moved = (held + spare * last[-1].data_lanes - plan->sizes[0]) /
		MAX(last->data_lanes - last[-1].data_lanes, 1);
	moved = spare ? MIN(moved, last->rows) : 0;
	last[-1].rows += spare + moved;
	last->rows -= moved;
	plan->layer_count -= !last->rows;
}

static uint64_t bare_capacity(const struct grid *grid)
{
	return (uint64_t)grid->lanes * grid->rows;
}

/* Of the FEC codes under which `bytes` fit, the one that carries the most at a fair risk. Failing
 * that, the one that holds the most. */
static struct grid choose_grid(const struct wm_link *link, uint64_t bytes)
{
	const uint32_t count = useful_codes(link);
	struct grid best = grid_make(link, 0);
	uint64_t most = 0;

	for (uint32_t code = 0; code < count && count > 1; code++) {
		const struct grid grid = grid_make(link, code);
		uint64_t carried;

		if (bare_capacity(&grid) < bytes) {
			if (bare_capacity(&grid) > bare_capacity(&best))
				best = grid;
			continue;
		}
		carried = (uint64_t)grid.rows * grid_data_lanes(&grid, END_SURE, FAIR_RISK);
		if (carried >= most) {
			most = carried;
			best = grid;
		}
	}
	return best;
}

/* A share of parity that the user has fixed gives way only to bytes that must be sent. */
static uint32_t weakest_lanes(const struct grid *grid, uint64_t bytes)
{
	const double parity = MAX(grid->link->erasure->parity, 0);
	const uint64_t wished = lround(grid->lanes * (1 - parity));

	return CLAMP(MAX(wished, DIV_UP(bytes, grid->rows)), 1, grid->lanes);
}

int32_t ranks_plan(const struct wm_host *host, const struct wm_link *link,
		   const struct wm_source *source, struct wm_plan *plan)
{
	const uint32_t size = source->substreams[0]->size, whole = source->embedded ? 0 : size;
	const uint32_t essential = MIN(source->ranks[WM_RANK_ESSENTIAL], size);
	const bool fixed = link->erasure->parity >= 0;
	struct ranking ranking = { .grid = choose_grid(link, MAX(whole, essential)) };

	if (bare_capacity(&ranking.grid) < whole)
		return host->fail(host, -ENOSPC,
				  "a group needs %u bytes and cannot be cut, but the budget leaves "
				  "room for %" PRIu64 "; raise --overhead or --bitrate",
				  size, bare_capacity(&ranking.grid));
	plan->code = ranking.grid.code;
	plan->distortion = -1;
	if (!ranking.grid.rows)
		return 0;

	ranking.weakest = weakest_lanes(&ranking.grid, whole);
	list_ranks(&ranking, source, fixed ? 1 : link->erasure->max_layers);
	if (source->embedded)
		shed_tail(&ranking, fixed ? UINT32_MAX : essential);
	plan->sizes[0] = sum_sizes(ranking.sizes, ranking.count);
	if (!fixed)
		spend_rows(&ranking);
	write_layers(&ranking, plan);
	if (!fixed)
		use_last_rows(&ranking, link->erasure->max_layers, plan);
	return 0;
}
