/* Tries likely motions for a block, then walks downhill from the best. */
#include "choice.h"

/* What the side information takes, roughly: for a motion that is not a neighbour's, more for one
 * with a single vector, and for a flat block. */
#define OWN_BITS    (2 * BIT)
#define SINGLE_BITS (2 * BIT)
#define FLAT_BITS   (12 * BIT)

/* A rival is not measured unless saving this part of the best residual would pay for its bits. */
#define LIKELY_SAVING 7

/* What the residual may cost in each square. Below the first, a pair of vectors that gains nothing
 * by moving together is not moved apart. Above the second, a flat block is tried. */
#define GOOD_SQUARE (12 * BIT)
#define POOR_SQUARE (30 * BIT)

#define FINE_ROUNDS 2
#define MAX_WALK    8
#define MEMORY_BITS 6

/* How much worse than the best a rival may look on half of the squares, and still be measured on
 * the rest. For each size of block from the smallest: a half says more about a larger one. */
static const int32_t benefit_of_doubt[] = { 16 * BIT, 8 * BIT, 2 * BIT, 0 };

struct choice {
	const struct field *field;
	struct residual *residual;
	struct neighbours neighbours;
	struct motion best;
	int32_t bits; /* of the best */
	int32_t left;
	int32_t odd;			  /* the part of `left` that is in odd rows of squares */
	uint64_t tried[1 << MEMORY_BITS]; /* a hash table that forgets when it must */
};

static int32_t number_bits(int32_t value)
{
	return value ? BIT * 5 / 2 + BIT * 9 / 5 * (31 - __builtin_clz(abs(value))) : BIT;
}

static int32_t motion_bits(const struct choice *choice, const struct motion *motion)
{
	const uint32_t match = neighbours_find(&choice->neighbours, motion);
	int32_t bits = OWN_BITS + (motion->mode == MODE_BOTH ? 0 : SINGLE_BITS);

	if (match < choice->neighbours.count)
		return BIT + (int32_t)match * BIT;
	if (motion->mode == MODE_FLAT)
		return FLAT_BITS;
	for (uint32_t side = 0; side < 2; side++)
		if (motion_uses(motion, side)) {
			const struct vector expected =
				field_expect(choice->field, &choice->neighbours, motion, side);

			bits += number_bits(motion->to[side].x - expected.x) +
				number_bits(motion->to[side].y - expected.y);
		}
	return bits;
}

static bool first_time(struct choice *choice, const struct motion *motion)
{
	uint64_t key = 4 + motion->mode, *slot;

	for (uint32_t side = 0; side < 2; side++)
		key = key << 2 * VECTOR_BITS |
		      (uint64_t)(motion->to[side].x + MAX_VECTOR) << VECTOR_BITS |
		      (motion->to[side].y + MAX_VECTOR);
	slot = &choice->tried[key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - MEMORY_BITS)];
	if (*slot == key)
		return false;
	*slot = key;
	return true;
}

/* Returns whether it is the best so far. */
static bool try_motion(struct choice *choice, const struct motion *motion)
{
	struct prediction prediction;
	int32_t bits, odd, left;

	if (!first_time(choice, motion))
		return false;
	bits = motion_bits(choice, motion);
	if (bits - choice->bits >= choice->left / LIKELY_SAVING)
		return false;
	prediction = residual_predict(choice->residual, motion);

	/* Half the squares are enough to dismiss most rivals. */
	odd = residual_cost(choice->residual, &prediction, 1);
	if (2 * (odd - choice->odd) + bits - choice->bits >
	    benefit_of_doubt[choice->residual->block.order - CELL_ORDER])
		return false;
	left = odd + residual_cost(choice->residual, &prediction, 0);
	if (bits + left >= choice->bits + choice->left)
		return false;
	choice->best = *motion;
	choice->bits = bits;
	choice->left = left;
	choice->odd = odd;
	return true;
}

static bool try_vectors(struct choice *choice, enum mode mode, struct vector before,
			struct vector after)
{
	const struct motion motion =
		motion_make(choice->field, mode, (struct vector[2]){ before, after });

	return try_motion(choice, &motion);
}

/* Moves the vectors in `sides` for as long as that helps; a pair moves as steady motion would. */
static bool walk(struct choice *choice, enum mode sides, struct vector step)
{
	const struct vector still = { 0 }, *to = choice->best.to;
	const struct vector a = sides & MODE_BEFORE ? step : still;
	const struct vector b = sides & MODE_AFTER ? field_mirror(choice->field, step) : still;
	uint32_t taken = 0;

	while (taken < MAX_WALK &&
	       try_vectors(choice, choice->best.mode, vector_make(to[0].x + a.x, to[0].y + a.y),
			   vector_make(to[1].x + b.x, to[1].y + b.y)))
		taken++;
	return taken;
}

static int32_t left_per_square(const struct choice *choice)
{
	return choice->left / patch_squares(&choice->residual->patch);
}

/* `step` is in quarter samples. Returns whether it found something better. */
static bool refine(struct choice *choice, int16_t step)
{
	static const enum mode turns[] = { MODE_BOTH, MODE_BEFORE, MODE_AFTER };
	bool moved = false;

	for (uint32_t i = 0; i < ARRAY_SIZE(turns); i++) {
		if (turns[i] & ~choice->best.mode)
			continue;
		if (i && !moved && choice->best.mode == MODE_BOTH &&
		    left_per_square(choice) < GOOD_SQUARE)
			break;
		moved |= walk(choice, turns[i], vector_make(step, 0)) ||
			 walk(choice, turns[i], vector_make(-step, 0));
		moved |= walk(choice, turns[i], vector_make(0, step)) ||
			 walk(choice, turns[i], vector_make(0, -step));
	}
	return moved;
}

static void try_modes(struct choice *choice, struct motion start)
{
	for (uint32_t mode = MODE_BEFORE; start.mode != MODE_FLAT && mode <= MODE_BOTH; mode++)
		try_vectors(choice, mode, start.to[0], start.to[1]);
}

static void try_flat(struct choice *choice)
{
	const struct block block = choice->residual->block;
	const int32_t spacing = 1 << (block.order - 2);
	struct motion flat = { .mode = MODE_FLAT };
	uint32_t sum = 0;

	for (int32_t i = 0; i < 16; i++)
		sum += *image_at(&choice->residual->picture,
				 block.x + i % 4 * spacing + spacing / 2,
				 block.y + i / 4 * spacing + spacing / 2, 1);
	flat.level[0] = MIN((sum * FLAT_LEVELS + 8 * 256) / (16 * 256), FLAT_LEVELS - 1);
	try_motion(choice, &flat);
}

static void try_starts(struct choice *choice, const struct hints *hints)
{
	const struct neighbours *neighbours = &choice->neighbours;

	for (uint32_t i = 0; i < neighbours->count; i++)
		try_motion(choice, &neighbours->candidates[i]);
	for (uint32_t i = 0; i < hints->count; i++)
		try_motion(choice, &hints->others[i]);
	try_vectors(choice, MODE_BOTH, neighbours->expected[0], neighbours->expected[1]);
	try_modes(choice, hints->seed);
	if (choice->best.mode == MODE_FLAT)
		return;
	try_vectors(choice, MODE_BOTH, hints->seed.to[0], choice->best.to[1]);
	try_vectors(choice, MODE_BOTH, choice->best.to[0], hints->seed.to[1]);
}

struct outcome choose_motion(const struct field *field, struct residual *residual,
			     const struct hints *hints)
{
	const struct prediction now = residual_predict(residual, &hints->current);
	const int32_t odd = residual_cost(residual, &now, 1),
		      before = odd + residual_cost(residual, &now, 0);
	struct choice choice = { field, residual, .best = hints->current, .left = before,
				 .odd = odd };

	field_neighbours(field, residual->block, &choice.neighbours);
	choice.bits = motion_bits(&choice, &choice.best);
	first_time(&choice, &choice.best);
	try_starts(&choice, hints);

	/* A neighbour's motion has been refined already, so it is seldom far out. */
	if (neighbours_find(&choice.neighbours, &choice.best) == choice.neighbours.count)
		refine(&choice, 2);
	try_modes(&choice, choice.best);
	for (uint32_t i = 0; i < FINE_ROUNDS && refine(&choice, 1); i++)
		;
	if (left_per_square(&choice) > POOR_SQUARE)
		try_flat(&choice);
	return (struct outcome){ choice.best, choice.bits, choice.left, choice.left - before };
}
