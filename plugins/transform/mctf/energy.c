/* Follows the motion through the levels, to find how much of the pictures each sample stands for.
 *
 * A sample that many blocks refer to spreads its error far, and one that none refers to keeps it.
 * The energy of that spread is the square of the sample's weight. The update step is the one that
 * makes a residual's own spread least, as in Girod and Han, "Optimum update for motion-compensated
 * lifting", with each path through the frames taken alone. */
#include "group.h"

#define TILE (1 << TILE_ORDER)

/* Vectors are in quarter samples. */
#define TILE_QUARTERS (4 * TILE)

/* A little less than the full update does better, since a poor match leaves ghosts. */
#define CAUTION 0.9f

/* Bounds the update and what it saves, whatever the vectors. */
#define MOST 0.75f

struct tracing {
	const struct group *group;
	const struct field *field;
	struct energy *tiles; /* the residual frame's */
};

/* The four tiles that a moved tile covers, and how much of each. */
struct footprint {
	struct energy *tiles[4];
	float shares[4];
	float inside; /* the part that has not left the picture */
};

/* The tiles that a block lies in, and the part of each that is the block's. */
struct cover {
	int32_t left;
	int32_t top;
	int32_t right;
	int32_t bottom;
	float part;
};

static struct cover cover_of(const struct group *group, struct block block)
{
	const int32_t left = block.x / TILE, top = block.y / TILE, size = 1 << block.order;
	const int32_t tiles = DIV_UP(size, TILE);

	return (struct cover){ left, top, MIN(left + tiles, (int32_t)group->tile_columns),
			       MIN(top + tiles, (int32_t)group->tile_rows),
			       size < TILE ? (float)(size * size) / (TILE * TILE) : 1 };
}

static float part_inside(int32_t overshoot)
{
	return 1 - (float)MIN(abs(overshoot), TILE_QUARTERS) / TILE_QUARTERS;
}

static struct footprint footprint_of(const struct tracing *tracing, int32_t column, int32_t row,
				     const struct motion *motion, uint32_t side)
{
	const struct group *group = tracing->group;
	const int32_t columns = (int32_t)group->tile_columns, rows = (int32_t)group->tile_rows;
	const int32_t far_x = column * TILE_QUARTERS + motion->to[side].x;
	const int32_t far_y = row * TILE_QUARTERS + motion->to[side].y;
	const int32_t x = CLAMP(far_x, 0, (columns - 1) * TILE_QUARTERS);
	const int32_t y = CLAMP(far_y, 0, (rows - 1) * TILE_QUARTERS);
	const float u = (float)(x % TILE_QUARTERS) / TILE_QUARTERS;
	const float v = (float)(y % TILE_QUARTERS) / TILE_QUARTERS;
	struct energy *first = group->energies[tracing->field->reference[side]] +
			       (ptrdiff_t)(y / TILE_QUARTERS) * columns + x / TILE_QUARTERS;
	const ptrdiff_t right = u > 0, below = v > 0 ? columns : 0;

	return (struct footprint){ { first, first + right, first + below, first + below + right },
				   { (1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v },
				   part_inside(far_x - x) * part_inside(far_y - y) };
}

/* What a unit in each reference does through a tile of the residual frame. */
struct reach {
	float gained[2];  /* the energy that it gains */
	float towards[2]; /* its inner product with a unit of the residual */
	float between;	  /* the inner product of the two */
};

static struct reach reach_of(const struct field *field, const struct motion *motion,
			     const struct energy *tile)
{
	const float a = motion_share(motion, 0), b = motion_share(motion, 1);
	const float whole = (a + b) * tile->own + tile->shared[0];

	/* Two vectors into one frame mostly point at the same thing. */
	if (field->reference[0] == field->reference[1])
		return (struct reach){ { a * (whole + tile->shared[0]),
					 b * (whole + tile->shared[0]) },
				       { whole, whole },
				       0 };
	return (struct reach){ { a * (a * tile->own + 2 * tile->shared[0]),
				 b * (b * tile->own + 2 * tile->shared[1]) },
			       { a * tile->own + tile->shared[0], b * tile->own + tile->shared[1] },
			       a * b * tile->own + b * tile->shared[0] + a * tile->shared[1] };
}

static void spread_block(void *context, struct block block, struct cell *cell)
{
	const struct tracing *tracing = context;
	const struct cover cover = cover_of(tracing->group, block);
	const struct motion *motion = &cell->motion;

	for (int32_t y = cover.top; y < cover.bottom; y++)
		for (int32_t x = cover.left; x < cover.right; x++) {
			const struct reach reach =
				reach_of(tracing->field, motion,
					 &tracing->tiles[y * tracing->group->tile_columns + x]);

			for (uint32_t side = 0; side < 2; side++) {
				struct footprint print;

				if (!motion_uses(motion, side))
					continue;
				print = footprint_of(tracing, x, y, motion, side);
				for (uint32_t i = 0; i < 4; i++) {
					const float share = cover.part * print.shares[i];

					print.tiles[i]->own += share * reach.gained[side];
					print.tiles[i]->shared[!side] += share * reach.between;
				}
			}
		}
}

/* Sums over a block: the energies of the residual and of what it points at, and their products. */
struct sums {
	float own;
	float reference[2];
	float towards[2];
	float returned[2]; /* as `towards`, but only where an update lands in the picture */
	float between;
};

static struct sums sum_block(const struct tracing *tracing, const struct cover *cover,
			     const struct motion *motion)
{
	struct sums sums = { 0 };

	for (int32_t y = cover->top; y < cover->bottom; y++)
		for (int32_t x = cover->left; x < cover->right; x++) {
			const struct energy *tile =
				&tracing->tiles[y * tracing->group->tile_columns + x];
			const struct reach reach = reach_of(tracing->field, motion, tile);

			sums.own += tile->own;
			sums.between += reach.between;
			for (uint32_t side = 0; side < 2; side++) {
				const struct footprint print =
					footprint_of(tracing, x, y, motion, side);

				sums.towards[side] += reach.towards[side];
				sums.returned[side] += print.inside * reach.towards[side];
				for (uint32_t i = 0; i < 4; i++)
					sums.reference[side] +=
						print.shares[i] * print.tiles[i]->own;
			}
		}
	return sums;
}

/* The least-squares update. */
static void solve_update(const struct field *field, const struct motion *motion,
			 const struct sums *sums, float update[2])
{
	const float *energy = sums->reference, *towards = sums->towards;
	const float product = energy[0] * energy[1], between = sums->between;

	for (uint32_t side = 0; side < 2; side++)
		if (motion->mode != MODE_BOTH || field->reference[0] == field->reference[1])
			update[side] = motion_share(motion, side) * towards[side] / energy[side];
		else
			update[side] = (towards[side] * energy[!side] - towards[!side] * between) /
				       MAX(product - between * between, product / 2);
}

static void settle_block(void *context, struct block block, struct cell *cell)
{
	const struct tracing *tracing = context;
	const struct cover cover = cover_of(tracing->group, block);
	float update[2], saved = 0;
	struct sums sums;

	cell->update[0] = cell->update[1] = 0;
	if (cell->motion.mode == MODE_FLAT)
		return;
	sums = sum_block(tracing, &cover, &cell->motion);
	solve_update(tracing->field, &cell->motion, &sums, update);
	for (uint32_t side = 0; side < 2; side++) {
		cell->update[side] = (uint8_t)CLAMP(CAUTION * update[side] * UPDATE_ONE + 0.5f, 0,
						    MOST * UPDATE_ONE);
		saved += CAUTION * (2 - CAUTION) * update[side] * sums.returned[side] / sums.own;
	}
	for (int32_t y = cover.top; y < cover.bottom; y++)
		for (int32_t x = cover.left; x < cover.right; x++)
			tracing->tiles[y * tracing->group->tile_columns + x].saved +=
				cover.part * CLAMP(saved, 0, MOST);
}

static void follow_level(const struct group *group, uint32_t level, block_fn *visit)
{
	for (uint32_t k = 0; k < level_count(group, level, 1); k++) {
		const uint32_t t = level_time(level, 1, k);
		struct tracing tracing = { group, &group->fields[t], group->energies[t] };

		field_visit(tracing.field, visit, &tracing);
	}
}

void energy_follow(const struct group *group)
{
	const size_t tiles = (size_t)group->tile_columns * group->tile_rows;

	for (uint32_t t = 0; t < group->frames; t++)
		for (size_t i = 0; i < tiles; i++)
			group->energies[t][i] = (struct energy){ .own = 1 };
	for (uint32_t level = 0; level < group->levels; level++) {
		for (uint32_t k = 0; k < level_count(group, level, 0); k++) {
			struct energy *kept = group->energies[level_time(level, 0, k)];

			for (size_t i = 0; i < tiles; i++)
				kept[i].shared[0] = kept[i].shared[1] = 0;
		}
		follow_level(group, level, spread_block);
		follow_level(group, level, settle_block);
	}
}
