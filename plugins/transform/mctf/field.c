/* Walks a field's quadtrees, and derives what encoder and decoder must agree on. */
#include "field.h"

uint32_t field_quarters(const struct field *field, struct block block, struct block quarters[4])
{
	const uint32_t order = block.order - 1;
	uint32_t count = 0;

	for (int32_t i = 0; i < 4; i++) {
		quarters[count] = (struct block){ block.x + (i % 2 << order),
						  block.y + (i / 2 << order), order };
		count += field_contains(field, quarters[count].x, quarters[count].y);
	}
	return count;
}

void field_set(const struct field *field, struct block block, const struct motion *motion)
{
	const struct cell cell = { .motion = *motion, .order = block.order };
	const int32_t right = MIN(block.x + (1 << block.order), field->width);
	const int32_t bottom = MIN(block.y + (1 << block.order), field->height);

	for (int32_t y = block.y; y < bottom; y += CELL) {
		struct cell *row = field_cell(field, block.x, y);

		for (int32_t x = block.x; x < right; x += CELL)
			*row++ = cell;
	}
}

void field_visit_under(const struct field *field, struct block block, block_fn *visit,
		       void *context)
{
	struct cell *cell = field_cell(field, block.x, block.y);
	struct block quarters[4];

	if (cell->order >= block.order) {
		visit(context, block, cell);
		return;
	}
	for (uint32_t i = 0, count = field_quarters(field, block, quarters); i < count; i++)
		field_visit_under(field, quarters[i], visit, context);
}

void field_visit(const struct field *field, block_fn *visit, void *context)
{
	for (uint32_t i = 0; i < field_roots(field); i++)
		field_visit_under(field, field_root(field, i), visit, context);
}

/* Roots are coded in raster order, and so are the quarters of each node. */
static bool precedes(int32_t x, int32_t y, struct block block)
{
	const int32_t across = x ^ block.x, down = y ^ block.y;
	const bool row_decides = down >= ROOT || down >= across || down >= (across ^ down);

	return row_decides ? y < block.y : x < block.x;
}

/* NULL unless the sample is in an earlier block that has vectors. */
static const struct motion *earlier(const struct field *field, struct block block, int32_t dx,
				    int32_t dy)
{
	const int32_t x = block.x + dx, y = block.y + dy;
	const struct motion *motion;

	if (!field_contains(field, x, y) || !precedes(x, y, block))
		return NULL;
	motion = &field_cell(field, x, y)->motion;
	return motion->mode == MODE_FLAT ? NULL : motion;
}

static int16_t median(int16_t a, int16_t b, int16_t c)
{
	return MAX(MIN(a, b), MIN(MAX(a, b), c));
}

void field_neighbours(const struct field *field, struct block block, struct neighbours *neighbours)
{
	static const struct motion still = { .mode = MODE_BOTH };
	const int32_t size = 1 << block.order;
	const struct motion *const around[] = {
		earlier(field, block, -1, 0),	 earlier(field, block, 0, -1),
		earlier(field, block, size, -1), earlier(field, block, -1, size),
		earlier(field, block, -1, -1),	 &still,
	};
	const struct motion *found[ARRAY_SIZE(around)];
	uint32_t count = 0;

	neighbours->count = 0;
	for (uint32_t i = 0; i < ARRAY_SIZE(around); i++) {
		if (!around[i])
			continue;
		found[count++] = around[i];
		if (neighbours->count < MAX_CANDIDATES &&
		    neighbours_find(neighbours, around[i]) == neighbours->count)
			neighbours->candidates[neighbours->count++] = *around[i];
	}
	if (count < 3)
		found[1] = found[2] = found[0];
	for (uint32_t side = 0; side < 2; side++) {
		const struct vector a = found[0]->to[side], b = found[1]->to[side];
		const struct vector c = found[2]->to[side];

		neighbours->expected[side] =
			(struct vector){ median(a.x, b.x, c.x), median(a.y, b.y, c.y) };
	}
}
