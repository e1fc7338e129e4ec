/* Random fields of motion: their windows, their compensation and their coding. */
#include <math.h>

#include "transform/mctf/group.h"

#include "tests/support/support.h"

TestSuite(motion, .timeout = 300);

#define MAX_SIDE  150
#define MAX_CELLS (DIV_UP(MAX_SIDE, CELL) * DIV_UP(MAX_SIDE, CELL))

/* Small and repeated vectors are common, as they are in video. */
static struct motion random_motion(const struct field *field, uint64_t *seed)
{
	const int32_t range = (int32_t[]){ 0, 1, 40, MAX_VECTOR }[test_random(seed) % 4];
	struct motion motion = { .mode = test_random(seed) % 4 };

	if (motion.mode == MODE_FLAT) {
		for (uint32_t p = 0; p < WM_MAX_PLANES; p++)
			motion.level[p] = test_random(seed) % FLAT_LEVELS;
		return motion;
	}
	for (uint32_t side = 0; side < 2; side++) {
		motion.to[side].x = (int16_t)(test_random(seed) % (2 * range + 1) - range);
		motion.to[side].y = (int16_t)(test_random(seed) % (2 * range + 1) - range);
	}
	return motion_make(field, motion.mode, motion.to);
}

static void random_tree(const struct field *field, struct block block, uint64_t *seed)
{
	const struct motion motion = random_motion(field, seed);
	struct block quarters[4];

	field_set(field, block, &motion);
	if (block.order > CELL_ORDER && test_random(seed) % 3)
		for (uint32_t i = 0, count = field_quarters(field, block, quarters); i < count; i++)
			random_tree(field, quarters[i], seed);
}

static struct field random_field(struct cell *cells, int32_t width, int32_t height, uint64_t *seed)
{
	const struct field field = { width,
				     height,
				     DIV_UP(width, CELL),
				     DIV_UP(height, CELL),
				     { 0, test_random(seed) & 2 },
				     cells };

	for (uint32_t i = 0; i < field_roots(&field); i++)
		random_tree(&field, field_root(&field, i), seed);
	return field;
}

struct painter {
	struct canvas canvas;
	const float *source;
	const struct vector *to; /* NULL for each block's own */
};

static void paint(void *context, struct block block, struct cell *cell)
{
	const struct painter *painter = context;

	canvas_predict(&painter->canvas, block, painter->to ? *painter->to : cell->motion.to[0],
		       painter->source, 1);
}

static struct canvas canvas_over(const struct field *field, float *samples, uint32_t shift)
{
	static struct compensator compensator;
	const int32_t width = DIV_UP(field->width, 1 << shift);
	const int32_t height = DIV_UP(field->height, 1 << shift);

	compensator_make(&compensator, test_cpu());
	memset(samples, 0, sizeof(*samples) * width * height);
	return (struct canvas){ &compensator,
				samples,
				{ width, field->width, shift, 0, width },
				{ height, field->height, shift, 0, height },
				shift ? compensator.cubic : compensator.sharp };
}

Test(motion, windows_and_filters_add_up_to_one_everywhere)
{
	static float ones[MAX_SIDE * MAX_SIDE], sums[MAX_SIDE * MAX_SIDE];
	static struct cell cells[MAX_CELLS];
	uint64_t seed = 1;

	for (size_t i = 0; i < ARRAY_SIZE(ones); i++)
		ones[i] = 1;
	for (uint32_t round = 0; round < 90; round++) {
		const int32_t width = 1 + test_random(&seed) % MAX_SIDE;
		const struct field field =
			random_field(cells, width, 1 + round * 7 % MAX_SIDE, &seed);
		struct painter painter = { canvas_over(&field, sums, round % 3), ones, NULL };
		float worst = 0;

		field_visit(&field, paint, &painter);
		for (int32_t i = 0; i < painter.canvas.x.length * painter.canvas.y.length; i++)
			worst = fmaxf(worst, fabsf(sums[i] - 1));
		cr_assert_lt(worst, 1e-5, "round %u", round);
	}
}

static float wave(double x, double y)
{
	return (float)sin(0.4 * x + 0.25 * y);
}

Test(motion, a_vector_moves_every_plane_by_quarters_of_a_luma_sample)
{
	static float source[MAX_SIDE * MAX_SIDE], moved[MAX_SIDE * MAX_SIDE];
	static struct cell cells[MAX_CELLS];
	uint64_t seed = 2;

	for (int16_t round = 0; round < 48; round++) {
		const struct field field = random_field(cells, MAX_SIDE, MAX_SIDE, &seed);
		const struct vector to = vector_make(round / 3 - 7, 9 - round * 5 % 19);
		const double quarter = 0.25 / (1 << round % 3);
		struct painter painter = { canvas_over(&field, moved, round % 3), source, &to };
		const int32_t side = painter.canvas.x.length;
		float worst = 0;

		for (int32_t y = 0; y < side; y++)
			for (int32_t x = 0; x < side; x++)
				source[y * side + x] = wave(x, y);
		field_visit(&field, paint, &painter);
		for (int32_t y = 8; y < side - 8; y++)
			for (int32_t x = 8; x < side - 8; x++)
				worst = fmaxf(worst,
					      fabsf(moved[y * side + x] -
						    wave(x + to.x * quarter, y + to.y * quarter)));
		cr_assert_lt(worst, 0.04, "round %d: %f", round, worst);
	}
}

static bool same_cell(const struct cell *a, const struct cell *b)
{
	return a->order == b->order && motion_equal(&a->motion, &b->motion);
}

static void compare_block(void *context, struct block block, struct cell *cell)
{
	const struct field **other = context;

	if (*other && !same_cell(cell, field_cell(*other, block.x, block.y)))
		*other = NULL;
}

/* How many roots, from the first, are alike. */
static uint32_t common_roots(const struct field *a, const struct field *b)
{
	uint32_t count = 0;

	while (count < field_roots(a)) {
		field_visit_under(a, field_root(a, count), compare_block, &b);
		if (!b)
			break;
		count++;
	}
	return count;
}

Test(motion, a_longer_prefix_gives_more_roots_and_the_whole_gives_all)
{
	static struct cell written[MAX_CELLS], read[MAX_CELLS];
	const struct wm_format format = test_format(MAX_SIDE, MAX_SIDE - 20, 3, 8);
	struct scratch bytes = { 0 };

	for (uint64_t round = 0, seed = 3; round < 6; round++) {
		struct group group = { .format = &format, .frames = 2, .levels = 1 };
		const struct field field = random_field(written, MAX_SIDE, MAX_SIDE - 20, &seed);
		uint32_t roots = 0, rises = 0;
		int64_t size;

		group.fields[1] = field;
		size = side_write(&group, &bytes);
		group.fields[1].cells = read;
		for (int64_t prefix = 0; prefix <= size; prefix++) {
			uint32_t now;

			side_read(&group, bytes.data, prefix);
			now = common_roots(&field, &group.fields[1]);
			cr_assert_geq(now, roots);
			rises += now > roots;
			roots = now;
		}
		cr_assert_eq(roots, field_roots(&field));
		cr_assert_geq(rises, roots - 2);
	}
	scratch_release(&bytes);
}
