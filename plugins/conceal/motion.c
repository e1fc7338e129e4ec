/* Block matching to a quarter of a sample, and the gradient of what the matches leave. */
#include "conceal/motion.h"

#include <math.h>

#define BLOCK MOTION_BLOCK

/* Blocks are matched with this much of their surroundings, so that a hole cannot mislead. */
#define APRON  4
#define WINDOW (BLOCK + 2 * APRON)

#define QUARTERS   4
#define MAX_VECTOR (64 * QUARTERS)
#define MAX_MOVES  8 /* of the search, at each step size */

#define FIRST_STEP (4 * QUARTERS)

/* A match's weight is this share of the inverse of what it leaves, since neighbouring samples do
 * not err independently. */
#define STIFFNESS 0.4f

/* No match is trusted to leave less than this share of the block's own texture. */
#define TEXTURE_FLOOR 0.007f

/* How much a basis function of unit norm differs from itself: a frame later if it is the shortest
 * in time or if it is steady, and a quarter of a sample away if it is the narrowest. */
#define STRAIN_SHORTEST 1.5f
#define STRAIN_STEADY	0.003f
#define STRAIN_MOVED	0.3f

/* A block of a pair's first frame, as offsets from the scene's image or slope. */
struct block {
	const struct scene *scene;
	int32_t x;
	int32_t y;
	ptrdiff_t here;
	ptrdiff_t there; /* the same place in the next frame */
};

/* The four samples that a displaced one is interpolated from. */
struct taps {
	ptrdiff_t offset;
	float weight[2][2];
};

size_t motion_lay_out(struct motion *motion, const struct scene *scene)
{
	*motion = (struct motion){
		.scene = scene,
		.pairs = MIN(scene->width, scene->height) >= BLOCK ? scene->frames - 1 : 0,
		.width = DIV_UP(scene->width, BLOCK),
		.height = DIV_UP(scene->height, BLOCK),
	};
	return (size_t)motion->pairs * motion->width * motion->height;
}

static struct match *match_at(const struct motion *motion, uint32_t pair, uint32_t x, uint32_t y)
{
	return &motion->matches[((size_t)pair * motion->height + y) * motion->width + x];
}

static struct block block_at(const struct motion *motion, uint32_t pair, uint32_t x, uint32_t y)
{
	const struct scene *scene = motion->scene;
	const int32_t left = (int32_t)MIN(x * BLOCK, scene->width - BLOCK);
	const int32_t top = (int32_t)MIN(y * BLOCK, scene->height - BLOCK);
	const ptrdiff_t corner = pair * scene->frame_stride + top * scene->stride + left;

	return (struct block){ scene, left, top, corner, corner + scene->frame_stride };
}

static struct taps taps_of(const struct scene *scene, struct match match)
{
	const float x = (float)(match.x & 3) / QUARTERS, y = (float)(match.y & 3) / QUARTERS;

	return (struct taps){ (match.y >> 2) * scene->stride + (match.x >> 2),
			      { { (1 - y) * (1 - x), (1 - y) * x }, { y * (1 - x), y * x } } };
}

static ALWAYS_INLINE float interpolate(const float *at, ptrdiff_t stride, const struct taps *taps)
{
	return (taps->weight[0][0] * at[0] + taps->weight[0][1] * at[1]) +
	       (taps->weight[1][0] * at[stride] + taps->weight[1][1] * at[stride + 1]);
}

/* The mean squared difference over every other row of the window. */
static float mismatch(const struct block *block, struct match match)
{
	const ptrdiff_t stride = block->scene->stride;
	const struct taps taps = taps_of(block->scene, match);
	const float *here = block->scene->image + block->here - APRON * (stride + 1);
	const float *there = here + (block->there - block->here) + taps.offset;
	float columns[BLOCK] = { 0 }, sum = 0;

	for (ptrdiff_t y = 0; y < WINDOW; y += 2)
#pragma GCC unroll 2
		for (ptrdiff_t half = 0; half < WINDOW; half += BLOCK)
			for (ptrdiff_t x = 0; x < BLOCK; x++) {
				const ptrdiff_t at = y * stride + half + x;
				const float error =
					here[at] - interpolate(there + at, stride, &taps);

				columns[x] += error * error;
			}
	for (uint32_t x = 0; x < BLOCK; x++)
		sum += columns[x];
	return sum / (WINDOW * WINDOW / 2.0f);
}

struct search {
	struct block block;
	struct match best;
	float least;
};

/* Takes the vector, shortened to keep the block in the picture, if it is the best yet. */
static bool try_vector(struct search *search, int32_t x, int32_t y)
{
	const struct block *block = &search->block;
	const int32_t right = (int32_t)block->scene->width - BLOCK - block->x;
	const int32_t down = (int32_t)block->scene->height - BLOCK - block->y;
	const struct match match = {
		.x = (int16_t)CLAMP(x, MAX(-block->x * QUARTERS, -MAX_VECTOR),
				    MIN(right * QUARTERS, MAX_VECTOR)),
		.y = (int16_t)CLAMP(y, MAX(-block->y * QUARTERS, -MAX_VECTOR),
				    MIN(down * QUARTERS, MAX_VECTOR)),
	};
	float cost;

	if (match.x == search->best.x && match.y == search->best.y)
		return false;
	cost = mismatch(block, match);
	if (cost >= search->least)
		return false;
	search->best = match;
	search->least = cost;
	return true;
}

static void descend(struct search *search, int32_t step)
{
	for (uint32_t move = 0; move < MAX_MOVES; move++) {
		const struct match from = search->best;
		const bool across = try_vector(search, from.x + step, from.y) ||
				    try_vector(search, from.x - step, from.y);
		const struct match next = search->best;

		if (!try_vector(search, next.x, next.y + step) &&
		    !try_vector(search, next.x, next.y - step) && !across)
			return;
	}
}

static float texture(struct block block)
{
	block.there = block.here;
	return mismatch(&block, (struct match){ .x = QUARTERS, .y = QUARTERS });
}

/* Starts from what the block and its neighbours found before. A second search stays close. */
static void match_block(const struct motion *motion, uint32_t pair, uint32_t x, uint32_t y)
{
	struct match *match = match_at(motion, pair, x, y);
	const struct match *neighbours[] = {
		match_at(motion, pair, x ? x - 1 : x, y),
		match_at(motion, pair, x, y ? y - 1 : y),
		match_at(motion, pair, MIN(x + 1, motion->width - 1), y),
		match_at(motion, pair, x, MIN(y + 1, motion->height - 1)),
	};
	struct search search = { .block = block_at(motion, pair, x, y), .best = *match };

	search.least = mismatch(&search.block, *match);
	for (uint32_t i = 0; i < ARRAY_SIZE(neighbours); i++)
		try_vector(&search, neighbours[i]->x, neighbours[i]->y);
	for (int32_t step = match->weight > 0 ? QUARTERS / 2 : FIRST_STEP; step; step /= 2)
		descend(&search, step);
	*match = search.best;
	match->weight = STIFFNESS / (search.least + motion->scene->noise +
				     TEXTURE_FLOOR * texture(search.block));
}

static void learn(const struct motion *motion, uint32_t pair)
{
	for (uint32_t y = 0; y < motion->height; y++)
		for (uint32_t x = 0; x < motion->width; x++)
			match_block(motion, pair, x, y);
}

/* Each sample's difference from its match pulls on it, and the other way on the four that the
 * match was interpolated from. */
static void block_slope(const struct block *block, struct match match)
{
	const struct scene *scene = block->scene;
	const ptrdiff_t stride = scene->stride;
	const struct taps taps = taps_of(scene, match);
	const float *here = scene->image + block->here;
	const float *there = scene->image + block->there + taps.offset;
	float *pulled = scene->slope + block->here;
	float tension[BLOCK][BLOCK];

	for (ptrdiff_t y = 0; y < BLOCK; y++)
		for (ptrdiff_t x = 0; x < BLOCK; x++)
			tension[y][x] =
				match.weight * (here[y * stride + x] -
						interpolate(there + y * stride + x, stride, &taps));
	for (ptrdiff_t y = 0; y < BLOCK; y++)
		for (ptrdiff_t x = 0; x < BLOCK; x++)
			pulled[y * stride + x] += tension[y][x];
	for (ptrdiff_t tap = 0; tap < 4; tap++) {
		const float weight = taps.weight[tap % 2][tap / 2];

		pulled = scene->slope + block->there + taps.offset + tap % 2 * stride + tap / 2;
		for (ptrdiff_t y = 0; weight > 0 && y < BLOCK; y++)
			for (ptrdiff_t x = 0; x < BLOCK; x++)
				pulled[y * stride + x] -= weight * tension[y][x];
	}
}

static void slope(const struct motion *motion, uint32_t pair)
{
	for (uint32_t y = 0; y < motion->height; y++)
		for (uint32_t x = 0; x < motion->width; x++) {
			const struct block block = block_at(motion, pair, x, y);

			block_slope(&block, *match_at(motion, pair, x, y));
		}
}

SCENE_TASK(motion_learn, learn, struct motion)
SCENE_TASK(motion_slope, slope, struct motion)

/* A match strains the function as far as that differs from itself, displaced and a frame later. */
float motion_stiffness(const struct motion *motion, uint32_t t, uint32_t x, uint32_t y,
		       uint32_t level, int32_t span)
{
	const float in_time = span < 0 ? STRAIN_STEADY : STRAIN_SHORTEST / (float)(1u << 2 * span);
	const float in_space = STRAIN_MOVED / (float)(1u << 2 * level);
	float sum = 0;

	for (uint32_t pair = t ? t - 1 : 0; pair < MIN(t + 1, motion->pairs); pair++) {
		const struct match *match = match_at(motion, pair, x / BLOCK, y / BLOCK);
		const float strain =
			in_time + in_space * (float)(match->x * match->x + match->y * match->y);

		sum += match->weight * MIN(strain, STRAIN_SHORTEST);
	}
	return sum;
}
