/* Finds motion by a full search at half size, then refines each block from its neighbours.
 *
 * The first pictures of a noisy frame are full of wrong high bits. So the full search matches whole
 * macroblocks of averaged samples, and a block is matched together with a margin round it.
 */
#include "mrf/motion.h"

#include <limits.h>

#define RANGE	   24 /* of the full search, in samples each way */
#define MACROBLOCK (2 * MOTION_BLOCK)
#define MARGIN	   ((MACROBLOCK - MOTION_BLOCK) / 2)
#define MAX_STEPS  4			/* of one sample each, in one refinement */
#define BORDER	   (RANGE + MACROBLOCK) /* repeated samples round a picture */

/* The top eight bits of a picture, with a border. */
struct image {
	uint8_t *origin;
	ptrdiff_t stride;
};

struct matcher {
	const struct motion_search *search;
	struct extent blocks;
	struct image full[2]; /* current, previous */
	struct image half[2];
	struct vector *guesses;
};

static struct image carve_image(struct carver *carver, struct extent extent, size_t border)
{
	const size_t stride = extent.width + 2 * border;
	uint8_t *data = carve(carver, extent.height + 2 * border, stride);

	return (struct image){ data ? data + border * stride + border : NULL, stride };
}

static void carve_matcher(struct matcher *matcher, struct carver *carver)
{
	const struct extent extent = matcher->search->extent;
	const struct extent half = { extent.width / 2, extent.height / 2 };

	for (size_t i = 0; i < 2; i++) {
		matcher->full[i] = carve_image(carver, extent, BORDER);
		matcher->half[i] = carve_image(carver, half, BORDER / 2);
	}
	matcher->guesses = carve(carver, extent_area(matcher->blocks), sizeof(struct vector));
}

static void fill_full(struct image image, const uint16_t *picture, struct extent extent,
		      uint32_t depth)
{
	const ptrdiff_t width = extent.width, height = extent.height;
	const uint16_t scale = 1u << (MAX_DEPTH - depth);

	for (ptrdiff_t y = -BORDER; y < height + BORDER; y++) {
		const uint16_t *from = picture + CLAMP(y, 0, height - 1) * width;
		uint8_t *row = image.origin + y * image.stride;

		SIMD
		for (ptrdiff_t x = 0; x < width; x++)
			row[x] = (uint16_t)(from[x] * scale) >> 8;
		memset(row - BORDER, row[0], BORDER);
		memset(row + width, row[width - 1], BORDER);
	}
}

static void fill_half(struct image half, struct image full, struct extent extent)
{
	const ptrdiff_t right = (extent.width + BORDER) / 2, bottom = (extent.height + BORDER) / 2;

	for (ptrdiff_t y = -BORDER / 2; y < bottom; y++) {
		const uint8_t *upper = full.origin + 2 * y * full.stride,
			      *lower = upper + full.stride;
		uint8_t *row = half.origin + y * half.stride;

		SIMD
		for (ptrdiff_t x = -BORDER / 2; x < right; x++)
			row[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] +
				  lower[2 * x + 1] + 2) >>
				 2;
	}
}

static void prepare_images(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct matcher *matcher = context;
	const struct motion_search *search = matcher->search;

	fill_full(matcher->full[index], index ? search->previous : search->current, search->extent,
		  search->depth);
	if (search->fresh)
		fill_half(matcher->half[index], matcher->full[index], search->extent);
}
SIMD_TASK(prepare_images)

/* Copies a square into consecutive bytes, which is what lets one instruction compare many rows. */
static ALWAYS_INLINE void pack_rows(struct image image, ptrdiff_t x, ptrdiff_t y, size_t width,
				    size_t height, uint8_t *packed)
{
	const uint8_t *row = image.origin + y * image.stride + x;

	for (size_t i = 0; i < height; i++, row += image.stride)
		memcpy(packed + i * width, row, width);
}

static ALWAYS_INLINE int difference(const uint8_t *a, const uint8_t *b, size_t count)
{
	int sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += abs(a[i] - b[i]);
	return sum;
}

static struct vector search_macroblock(const struct matcher *matcher, ptrdiff_t x, ptrdiff_t y)
{
	enum {
		SIDE = MACROBLOCK / 2,
		REACH = RANGE / 2
	};
	uint8_t block[SIDE * SIDE], strip[SIDE * (SIDE + 2 * REACH)];
	struct vector best = { 0, 0 };
	int least = INT_MAX;

	pack_rows(matcher->half[0], x, y, SIDE, SIDE, block);
	for (int dx = -REACH; dx <= REACH; dx++) {
		pack_rows(matcher->half[1], x + dx, y - REACH, SIDE, SIDE + 2 * REACH, strip);
		for (int dy = -REACH; dy <= REACH; dy++) {
			const uint8_t *candidate = strip + (dy + REACH) * SIDE;
			/* Among matches that differ only by noise, the shortest wins. */
			const int cost = difference(block, candidate, sizeof(block)) +
					 8 * (abs(dx) + abs(dy));

			if (cost < least) {
				least = cost;
				best = (struct vector){ 2 * dx, 2 * dy };
			}
		}
	}
	return best;
}

static void search_row(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct matcher *matcher = context;
	const struct extent blocks = matcher->blocks;
	const size_t top = 2 * (size_t)index;

	for (size_t left = 0; left < blocks.width; left += 2) {
		const struct vector best =
			search_macroblock(matcher, left * MOTION_BLOCK / 2, top * MOTION_BLOCK / 2);

		for (size_t row = top; row < MIN(top + 2, blocks.height); row++)
			for (size_t column = left; column < MIN(left + 2, blocks.width); column++)
				matcher->guesses[row * blocks.width + column] = best;
	}
}
SIMD_TASK(search_row)

/* The search for one block. */
struct block_search {
	uint8_t block[MACROBLOCK * MACROBLOCK];
	struct image previous;
	ptrdiff_t x;
	ptrdiff_t y;
	struct vector best;
	int least;
};

static void try_vector(struct block_search *search, int dx, int dy)
{
	uint8_t candidate[sizeof(search->block)];
	int cost;

	if (abs(dx) > RANGE || abs(dy) > RANGE ||
	    (search->least < INT_MAX && dx == search->best.dx && dy == search->best.dy))
		return;
	pack_rows(search->previous, search->x + dx, search->y + dy, MACROBLOCK, MACROBLOCK,
		  candidate);
	cost = difference(search->block, candidate, sizeof(candidate));
	if (cost < search->least) {
		search->least = cost;
		search->best = (struct vector){ dx, dy };
	}
}

static struct vector refine_block(const struct matcher *matcher, ptrdiff_t column, ptrdiff_t row)
{
	static const struct vector around[] = { { -1, 0 },  { 1, 0 },  { 0, -1 }, { 0, 1 },
						{ -1, -1 }, { 1, -1 }, { -1, 1 }, { 1, 1 } };
	const ptrdiff_t columns = matcher->blocks.width, rows = matcher->blocks.height;
	const struct vector own = matcher->guesses[row * columns + column];
	struct block_search search;

	search.previous = matcher->full[1];
	search.x = column * MOTION_BLOCK - MARGIN;
	search.y = row * MOTION_BLOCK - MARGIN;
	search.least = INT_MAX;
	pack_rows(matcher->full[0], search.x, search.y, MACROBLOCK, MACROBLOCK, search.block);
	try_vector(&search, 0, 0);
	try_vector(&search, own.dx, own.dy);
	for (size_t i = 0; i < 4; i++) {
		const ptrdiff_t x = CLAMP(column + 2 * around[i].dx, 0, columns - 1);
		const ptrdiff_t y = CLAMP(row + 2 * around[i].dy, 0, rows - 1);
		const struct vector guess = matcher->guesses[y * columns + x];

		try_vector(&search, guess.dx, guess.dy);
	}
	for (size_t step = 0; step < MAX_STEPS; step++) {
		const struct vector centre = search.best;

		for (size_t i = 0; i < ARRAY_SIZE(around); i++)
			try_vector(&search, centre.dx + around[i].dx, centre.dy + around[i].dy);
		if (search.best.dx == centre.dx && search.best.dy == centre.dy)
			break;
	}
	return search.best;
}

static void refine_row(void *context, uint32_t row, UNUSED uint32_t thread)
{
	const struct matcher *matcher = context;
	struct vector *vectors = matcher->search->vectors + row * matcher->blocks.width;

	for (size_t column = 0; column < matcher->blocks.width; column++)
		vectors[column] = refine_block(matcher, column, row);
}
SIMD_TASK(refine_row)

int32_t motion_estimate(const struct wm_host *host, struct scratch *scratch,
			const struct motion_search *search)
{
	struct matcher matcher = { .search = search, .blocks = motion_blocks(search->extent) };
	struct carver carver = { 0 };

	carve_matcher(&matcher, &carver);
	carver = (struct carver){ scratch_reserve(scratch, carver.used, 1), 0 };
	if (!carver.base)
		return out_of_memory(host);
	carve_matcher(&matcher, &carver);

	SIMD_RUN(host, prepare_images, &matcher, 2);
	if (search->fresh)
		SIMD_RUN(host, search_row, &matcher, DIV_UP(matcher.blocks.height, 2));
	else
		memcpy(matcher.guesses, search->vectors,
		       extent_area(matcher.blocks) * sizeof(struct vector));
	SIMD_RUN(host, refine_row, &matcher, matcher.blocks.height);
	return 0;
}

static ALWAYS_INLINE void copy_rows(uint8_t *to, const uint8_t *from, size_t size, size_t rows,
				    size_t stride)
{
	for (size_t y = 0; y < rows; y++)
		memcpy(to + y * stride, from + y * stride, size);
}

/* The usual sizes are spelt out, so that a row is one move. */
static void copy_block(uint8_t *to, const uint8_t *from, size_t size, size_t rows, size_t stride)
{
	if (size == sizeof(uint8_t[MOTION_BLOCK]))
		copy_rows(to, from, sizeof(uint8_t[MOTION_BLOCK]), rows, stride);
	else if (size == sizeof(uint16_t[MOTION_BLOCK]))
		copy_rows(to, from, sizeof(uint16_t[MOTION_BLOCK]), rows, stride);
	else
		copy_rows(to, from, size, rows, stride);
}

void motion_compensate(struct extent extent, const struct vector *vectors, size_t size, bool back,
		       const void *from, void *to)
{
	const ptrdiff_t width = extent.width, height = extent.height;

	for (ptrdiff_t y = 0; y < height; y += MOTION_BLOCK) {
		for (ptrdiff_t x = 0; x < width; x += MOTION_BLOCK, vectors++) {
			const ptrdiff_t columns = MIN(width - x, MOTION_BLOCK);
			const ptrdiff_t rows = MIN(height - y, MOTION_BLOCK);
			const size_t here = y * width + x;
			const size_t there = CLAMP(y + vectors->dy, 0, height - rows) * width +
					     CLAMP(x + vectors->dx, 0, width - columns);

			copy_block((uint8_t *)to + (back ? there : here) * size,
				   (const uint8_t *)from + (back ? here : there) * size,
				   columns * size, rows, width * size);
		}
	}
}
