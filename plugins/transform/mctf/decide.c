/* Goes through the roots in the order of coding. Each is given one motion, then tried as four
 * quarters that start from that, and so on down; a split stays if it saves more than it costs. */
#include "decide.h"

#include "choice.h"
#include "seed.h"

#define ROOT_CELLS (ROOT / CELL)

/* What saying whether a block is split takes, and how much more a split does. */
#define FLAG_BITS  BIT
#define SPLIT_BITS (BIT / 2)

/* A split promises what the block itself has just saved, and this part of the residual that is
 * left. It is tried only if that comes to enough. */
#define PROMISED_PART 25
#define LEAST_PROMISE (10 * BIT)

struct decider {
	const struct field *field;
	struct residual *residual;
	struct vector *const *seeds;
	struct motion earlier[ROOT_CELLS][ROOT_CELLS]; /* what the root held before this pass */
	struct snapshot snapshots[ROOT_ORDER - CELL_ORDER];
};

/* The one in the middle. */
static struct motion seed_of(const struct decider *decider, struct block block)
{
	const struct field *field = decider->field;
	const int32_t x = MIN(block.x + (1 << block.order) / 2, field->width - 1);
	const int32_t y = MIN(block.y + (1 << block.order) / 2, field->height - 1);
	const size_t index = (size_t)(y / SEED) * DIV_UP(field->width, SEED) + x / SEED;

	return (struct motion){ .to = { decider->seeds[0][index], decider->seeds[1][index] },
				.mode = MODE_BOTH };
}

/* The blocks to the right and below are not decided yet, but what they hold is a fair guess. */
static struct hints hints_for(const struct decider *decider, struct block block,
			      const struct motion *current)
{
	const struct field *field = decider->field;
	const int32_t size = 1 << block.order;
	const int32_t x = MIN(block.x + size / 2, field->width - 1);
	const int32_t y = MIN(block.y + size / 2, field->height - 1);
	struct hints hints = { *current,
			       seed_of(decider, block),
			       1,
			       { decider->earlier[y % ROOT / CELL][x % ROOT / CELL] } };

	if (field_contains(field, block.x + size, y))
		hints.others[hints.count++] = field_cell(field, block.x + size, y)->motion;
	if (field_contains(field, x, block.y + size))
		hints.others[hints.count++] = field_cell(field, x, block.y + size)->motion;
	return hints;
}

/* Gives a block, all of which has the motion `current`, the best single motion. */
static struct outcome decide_whole(struct decider *decider, struct block block,
				   const struct motion *current)
{
	const struct hints hints = hints_for(decider, block, current);
	struct outcome outcome;

	residual_open(decider->residual, block, current);
	outcome = choose_motion(decider->field, decider->residual, &hints);
	if (!motion_equal(&outcome.motion, current))
		residual_close(decider->residual, &outcome.motion);
	field_set(decider->field, block, &outcome.motion);
	return outcome;
}

static bool worth_splitting(struct block block, const struct outcome *whole)
{
	const int32_t saved = block.order < ROOT_ORDER ? -whole->change : 0;

	return block.order > CELL_ORDER && saved + whole->left / PROMISED_PART >= LEAST_PROMISE;
}

/* Returns the bits of the block's motion, plus the change in the residual's cost. */
static int32_t decide(struct decider *decider, struct block block, const struct motion *current)
{
	const struct outcome whole = decide_whole(decider, block, current);
	const int32_t common = whole.change + (block.order > CELL_ORDER ? FLAG_BITS : 0);
	int32_t split = SPLIT_BITS;
	struct snapshot *snapshot;
	struct block quarters[4];

	if (!worth_splitting(block, &whole))
		return common + whole.bits;
	snapshot = &decider->snapshots[block.order - CELL_ORDER - 1];
	residual_save(decider->residual, block, snapshot);
	for (uint32_t i = 0, count = field_quarters(decider->field, block, quarters); i < count;
	     i++)
		split += decide(decider, quarters[i], &whole.motion);
	if (split < whole.bits)
		return common + split;
	residual_restore(decider->residual, block, snapshot);
	field_set(decider->field, block, &whole.motion);
	return common + whole.bits;
}

static void change_motion(struct residual *residual, struct block block, const struct motion *from,
			  const struct motion *to)
{
	if (motion_equal(from, to))
		return;
	residual_open(residual, block, from);
	residual_close(residual, to);
}

static void level_block(void *context, struct block block, struct cell *cell)
{
	const struct decider *decider = context;

	change_motion(decider->residual, block, &cell->motion, &decider->earlier[0][0]);
}

/* Starts by giving all of the root the motion of its first cell. */
static void decide_root(struct decider *decider, struct block root)
{
	const struct field *field = decider->field;

	for (int32_t y = 0; y < MIN(ROOT, field->height - root.y); y += CELL)
		for (int32_t x = 0; x < MIN(ROOT, field->width - root.x); x += CELL)
			decider->earlier[y / CELL][x / CELL] =
				field_cell(field, root.x + x, root.y + y)->motion;
	field_visit_under(field, root, level_block, decider);
	field_set(field, root, &decider->earlier[0][0]);
	decide(decider, root, &decider->earlier[0][0]);
}

/* Until a root's turn comes, its seed stands in for it under its neighbours' windows. */
static void plant_seeds(const struct decider *decider)
{
	static const struct motion still = { .mode = MODE_BOTH };
	const struct field *field = decider->field;

	for (uint32_t i = 0; i < field_roots(field); i++) {
		const struct block root = field_root(field, i);
		const struct motion seed = seed_of(decider, root);

		field_set(field, root, &seed);
		change_motion(decider->residual, root, &still, &seed);
	}
}

void decide_field(const struct field *field, struct residual *residual,
		  struct vector *const seeds[2], uint32_t passes)
{
	struct decider decider = { .field = field, .residual = residual, .seeds = seeds };

	plant_seeds(&decider);
	for (uint32_t pass = 0; pass < passes; pass++)
		for (uint32_t i = 0; i < field_roots(field); i++)
			decide_root(&decider, field_root(field, i));
}
