/* Unequal protection against lost link frames: the layers that serve the whole design best.
 *
 * The score is linear in the layers' survival, so given a price for rows, a Viterbi search along
 * the message finds the best layers, and a bisection finds the price that fills the table. A local
 * search then settles what the trellis is too coarse for: single rows, and the short last lane.
 */
#include "layers.h"

#include <math.h>

/* The trellis cuts the message into cells, fewer if there are few strengths to tell apart. The
 * curve is straight within a cell, so layers tend to end where cells do: too few cost 0.01 dB. */
#define CELLS		   64
#define LEAST_CELLS	   32
#define CELLS_PER_STRENGTH 3

#define BISECTIONS 12 /* of the logarithm of a range of prices that is 2^40 wide */

/* A change must gain this share of the score, so that rounding cannot keep the search going. */
#define LEAST_GAIN 1e-7

struct stack {
	uint32_t count;
	struct tier tiers[WM_MAX_LAYERS];
	struct outlook outlook;
};

struct search {
	const struct layer_problem *problem;
	const struct table *table;
	double layer_rows; /* what the header spends on a layer */

	/* The whole group's distortion against the length of the message. */
	struct wm_substream curve;
	struct wm_rd_point points[CELLS + 1];

	/* The strengths worth trying, and what a unit of distortion that each removes is worth. */
	uint32_t count;
	uint8_t strength[MAX_STRENGTHS];
	double worth[MAX_STRENGTHS];
	double rows_per_byte[MAX_STRENGTHS];
};

_Static_assert(MAX_STRENGTHS <= UINT8_MAX, "a strength's index is kept in a byte");

/* The distortion when the first `bytes` of the message arrive. */
static double message_distortion(const struct wm_source *source, const uint32_t *sizes,
				 uint64_t bytes)
{
	const uint64_t leading = sum_sizes(sizes, source->leading);
	const uint64_t rest = sum_sizes(sizes, source->count) - leading;
	const double share =
		bytes > leading && rest ? MIN((double)(bytes - leading) / (double)rest, 1) : 0;
	double distortion = 0;

	for (uint32_t i = source->leading; i < source->count; i++)
		distortion += substream_distortion(source->substreams[i], share * sizes[i]);
	return distortion;
}

/* The points lie closest at the start, where the curve bends most. */
static void draw_curve(struct search *search, const uint32_t *sizes)
{
	const struct wm_source *source = search->problem->source;
	const uint64_t leading = sum_sizes(sizes, source->leading);
	const uint64_t rest = sum_sizes(sizes, source->count) - leading;
	const uint64_t cells =
		MIN(LEAST_CELLS + CELLS_PER_STRENGTH * search->problem->weakest, CELLS);
	uint32_t count = 0;

	for (uint64_t i = 0; i <= cells; i++) {
		const uint64_t bytes = i ? leading + rest * i * i / cells / cells : 0;

		if (!count || bytes > search->points[count - 1].bytes)
			search->points[count++] =
				(struct wm_rd_point){ bytes,
						      message_distortion(source, sizes, bytes) };
	}
	search->curve = (struct wm_substream){ .point_count = count, .points = search->points };
}

/* Gives the last layer the rows that the others leave, and scores the stack. */
static void evaluate(const struct search *search, struct stack *stack)
{
	struct tier *last = &stack->tiers[stack->count - 1];
	uint32_t left = table_rows(search->table, last->strength);
	uint64_t bytes = 0;

	stack->outlook.score = INFINITY;
	for (struct tier *tier = stack->tiers; tier <= last; tier++) {
		if (tier == last)
			tier->rows = left;
		if (!tier->rows || tier->rows > left)
			return;
		left -= tier->rows;
		bytes += (uint64_t)tier->rows * search->table->strengths[tier->strength].data_lanes;
		tier->distortion = substream_distortion(&search->curve, bytes);
	}
	table_outlook(search->table, stack->tiers, stack->count, search->points[0].distortion,
		      &stack->outlook);
}

/* Worth is in units of `score`, so that prices have one scale for all sources. */
static void list_strengths(struct search *search, double score)
{
	const struct table *table = search->table;
	const double full = (double)table->full_rows / table->rows;

	search->count = 0;
	for (uint32_t s = 0; s <= search->problem->weakest; s++) {
		const double risk = full * table_risk(table, s, 0).weighted +
				    (1 - full) * table_risk(table, s, table->rows).weighted;
		const double worth = (1 - risk) / score;

		/* It replaces the one before if that is stronger to no effect. */
		if (search->count &&
		    (search->worth[search->count - 1] - worth) * search->points[0].distortion <
			    LEAST_GAIN)
			search->count--;
		search->strength[search->count] = s;
		search->worth[search->count] = worth;
		search->rows_per_byte[search->count++] = 1.0 / table->strengths[s].data_lanes;
	}
}

/* Follows the survivors back from `state` in the last of `cells`, and returns the rows used. */
static double trace_back(const struct search *search, uint8_t from[][MAX_STRENGTHS], uint32_t cells,
			 uint32_t state, struct stack *stack)
{
	uint8_t path[CELLS];
	double rows = 0, start = 0;

	for (uint32_t cell = cells; cell--; state = from[cell][state])
		path[cell] = state;

	stack->count = 0;
	for (uint32_t cell = 0; cell < cells; cell++) {
		rows += (double)(search->points[cell + 1].bytes - search->points[cell].bytes) *
			search->rows_per_byte[path[cell]];
		if ((cell + 1 < cells && path[cell + 1] == path[cell]) || ceil(rows) == start)
			continue;
		stack->tiers[stack->count++] = (struct tier){
			.strength = search->strength[path[cell]],
			.rows = MIN(ceil(rows) - start, UINT32_MAX),
		};
		start = ceil(rows);
	}
	return rows;
}

_Static_assert(CELLS <= WM_MAX_LAYERS, "every cell may be a layer");

/* The stack that is best if a row costs `price` and a layer `layer_rows` rows. Returns its rows. */
static double search_trellis(const struct search *search, double price, double layer_rows,
			     struct stack *stack)
{
	const struct wm_rd_point *points = search->points;
	uint8_t from[CELLS][MAX_STRENGTHS];
	double metric[MAX_STRENGTHS] = { 0 }, best = INFINITY;
	uint32_t best_cells = 0, best_state = 0;

	for (uint32_t cell = 0; cell + 1 < search->curve.point_count; cell++) {
		const double gain = points[cell].distortion - points[cell + 1].distortion;
		const double cost = price * (double)(points[cell + 1].bytes - points[cell].bytes);
		double entry = INFINITY; /* by a new layer, from any stronger state */
		uint32_t entry_state = 0;

		for (uint32_t s = 0; s < search->count; s++) {
			const double before = metric[s];

			from[cell][s] = entry < before ? entry_state : s;
			metric[s] = MIN(entry, before) + cost * search->rows_per_byte[s] -
				    gain * search->worth[s];
			if (before + price * layer_rows < entry) {
				entry = before + price * layer_rows;
				entry_state = s;
			}
			if (metric[s] < best) {
				best = metric[s];
				best_cells = cell + 1;
				best_state = s;
			}
		}
	}
	return trace_back(search, from, best_cells, best_state, stack);
}

/* Finds the lowest price at which the stack fits, and returns it. */
static double fill_table(const struct search *search, double layer_rows, struct stack *stack)
{
	double high = 0x1p8 / search->table->rows, low = high * 0x1p-40;

	for (int i = 0; i < BISECTIONS; i++) {
		const double price = sqrt(low * high);

		if (search_trellis(search, price, layer_rows, stack) <= search->table->rows)
			high = price;
		else
			low = price;
	}
	search_trellis(search, high, layer_rows, stack);
	return high;
}

static bool adopt_if_better(const struct search *search, struct stack *stack, struct stack *trial)
{
	evaluate(search, trial);
	if (!(trial->outlook.score < stack->outlook.score * (1 - LEAST_GAIN)))
		return false;
	*stack = *trial;
	return true;
}

/* Moves rows into a layer from the next, or the other way if `rows` is negative. */
static bool try_boundary(const struct search *search, struct stack *stack, uint32_t layer,
			 int32_t rows)
{
	struct stack trial;

	if (layer + 1 == stack->count)
		return false;
	trial = *stack;
	trial.tiers[layer].rows += rows;
	trial.tiers[layer + 1].rows -= rows;
	return adopt_if_better(search, stack, &trial);
}

static bool try_strength(const struct search *search, struct stack *stack, uint32_t layer,
			 int32_t change)
{
	const int64_t strength = (int64_t)stack->tiers[layer].strength + change;
	const int64_t least = layer ? stack->tiers[layer - 1].strength + 1 : 0;
	const int64_t most = layer + 1 < stack->count ? stack->tiers[layer + 1].strength - 1
						      : search->problem->weakest;
	struct stack trial;

	if (strength < least || strength > most)
		return false;
	trial = *stack;
	trial.tiers[layer].strength = strength;
	return adopt_if_better(search, stack, &trial);
}

static void polish(const struct search *search, struct stack *stack)
{
	for (int32_t step = (int32_t)DIV_UP(search->table->rows, 16); step;) {
		bool moved = false;

		for (uint32_t layer = 0; layer < stack->count; layer++) {
			moved |= try_boundary(search, stack, layer, step) ||
				 try_boundary(search, stack, layer, -step);
			moved |= try_strength(search, stack, layer, 1) ||
				 try_strength(search, stack, layer, -1);
		}
		if (!moved)
			step /= 2;
	}
}

/* Makes layers dearer until there are few enough. Returns the price of a row. */
static double fill_within_limit(const struct search *search, struct stack *stack)
{
	double layer_rows = search->layer_rows, price = fill_table(search, layer_rows, stack);

	while (stack->count > search->problem->max_layers) {
		layer_rows = 1.5 * layer_rows + search->table->rows / 1024.0;
		price = fill_table(search, layer_rows, stack);
	}
	return price;
}

/* Replaces a single layer with several, if they gain more than they cost in the header. */
static void try_many_layers(struct search *search, struct stack *best)
{
	struct stack stack;
	double price;

	list_strengths(search, best->outlook.score);
	price = fill_within_limit(search, &stack) * best->outlook.score;
	if (!stack.count)
		return;
	evaluate(search, &stack);
	polish(search, &stack);
	if (stack.outlook.score + price * search->layer_rows * (stack.count - 1) <
	    best->outlook.score)
		*best = stack;
}

/* Leaves out the rows that a message of `size` bytes does not reach. */
static uint64_t write_layers(const struct table *table, const struct stack *stack, uint64_t size,
			     struct wm_plan *plan)
{
	uint64_t held = 0;

	for (plan->layer_count = 0; plan->layer_count < stack->count && held < size;) {
		const struct tier *tier = &stack->tiers[plan->layer_count];
		const uint32_t data_lanes = table->strengths[tier->strength].data_lanes;
		const uint32_t rows = MIN(tier->rows, DIV_UP(size - held, data_lanes));

		plan->layers[plan->layer_count++] = (struct wm_layer){ rows, data_lanes };
		held += (uint64_t)rows * data_lanes;
	}
	return held;
}

uint64_t layers_choose(const struct layer_problem *problem, struct wm_plan *plan)
{
	struct search search = { .problem = problem,
				 .table = problem->table,
				 .layer_rows = problem->layer_cost / problem->table->lanes };
	struct stack stack = { .count = 1, .tiers[0].strength = problem->single };
	uint64_t size = (uint64_t)problem->table->lanes * problem->table->rows;

	draw_curve(&search, plan->sizes);
	evaluate(&search, &stack);
	polish(&search, &stack);
	if (problem->max_layers > 1 && problem->weakest > 0 && stack.outlook.score > 0)
		try_many_layers(&search, &stack);

	/* A source that could have gone on is padded, so that the stream keeps its rate. */
	if (source_is_complete(problem->source))
		size = sum_sizes(plan->sizes, problem->source->count);
	return write_layers(problem->table, &stack, size, plan);
}

double layers_predict(const struct table *table, const struct wm_source *source,
		      const struct wm_plan *plan)
{
	struct tier tiers[WM_MAX_LAYERS];
	struct outlook outlook;
	uint64_t bytes = 0;

	for (uint32_t i = 0; i < plan->layer_count; i++) {
		const struct wm_layer *layer = &plan->layers[i];

		bytes += (uint64_t)layer->rows * layer->data_lanes;
		tiers[i] = (struct tier){ table_strength(table, layer->data_lanes), layer->rows,
					  message_distortion(source, plan->sizes, bytes) };
	}
	table_outlook(table, tiers, plan->layer_count, source_distortion(source, NULL), &outlook);
	return outlook.distortion;
}
