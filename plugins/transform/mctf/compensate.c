/* Places a block's window and its source, clips them to the picture, and hands them to the blend.
 */
#include "compensate.h"

#include "common/simd.h"

#define PATCH_SPAN (WINDOW_SPAN + MAX_TAPS)

/* A block's window along one axis, as it falls on the canvas. */
struct extent {
	int32_t to; /* the first sample that is written */
	int32_t count;
	int32_t from; /* where that one comes from, rounded down */
	const struct filter *filter;
	float weights[WINDOW_SPAN + BLEND_LANES];
};

/* Keys's cubic convolution, with a slope of -3/4 at the nearest samples. */
static struct filter cubic_filter(float t)
{
	const float s = 1 - t, a = -0.75f;

	return (struct filter){ 4,
				{ a * t * s * s, s + t * s * (1 - (a + 2) * t),
				  t + t * s * (1 - (a + 2) * s), a * t * t * s } };
}

void compensator_make(struct compensator *compensator, uint32_t cpu)
{
	/* The luma filters of H.265, in 64ths. */
	static const int8_t quarters[3][MAX_TAPS] = { { -1, 4, -10, 58, 17, -5, 1, 0 },
						      { -1, 4, -11, 40, 40, -11, 4, -1 },
						      { 0, 1, -5, 17, 58, -10, 4, -1 } };

	compensator->blend = blend_select(cpu);
	for (uint32_t shift = 0; shift <= MAX_SHIFT; shift++)
		fade_make(&compensator->fades[shift], shift);
	compensator->cubic[0] = compensator->sharp[0] = (struct filter){ 1, { 1 } };
	for (uint32_t phase = 1; phase < PHASES; phase++)
		compensator->cubic[phase] = compensator->sharp[phase] =
			cubic_filter((float)phase / PHASES);
	for (uint32_t i = 0; i < 3; i++) {
		struct filter *filter = &compensator->sharp[(i + 1) * PHASES / 4];

		filter->count = MAX_TAPS;
		for (uint32_t k = 0; k < MAX_TAPS; k++)
			filter->taps[k] = (float)quarters[i][k] / 64;
	}
}

/* The window is moved by `moved` samples and its source lies `offset` phases from there. False if
 * none of it is on the canvas. */
static bool extent_place(struct extent *extent, const struct canvas *canvas,
			 const struct axis *axis, int32_t start, int32_t size, int32_t moved,
			 int32_t offset, float gain)
{
	const struct slopes slopes = fade_slopes(&canvas->compensator->fades[axis->shift],
						 axis->shift, start, size, axis->luma_length);
	const int32_t origin = (start - OVERLAP / 2) >> axis->shift;
	const int32_t end = MIN(origin + ((size + OVERLAP) >> axis->shift), axis->length);
	int32_t skipped;

	extent->to = MAX(MAX(origin, 0) + moved, axis->first);
	extent->count = MIN(end + moved, axis->end) - extent->to;
	if (extent->count <= 0)
		return false;
	extent->from = extent->to + (offset >> PHASE_BITS);
	extent->filter = &canvas->filters[offset & (PHASES - 1)];
	skipped = extent->to - moved - origin;
	for (int32_t i = 0; i < extent->count; i += BLEND_LANES) {
		SIMD
		for (int32_t k = i; k < i + BLEND_LANES; k++)
			extent->weights[k] =
				gain / WINDOW_ONE *
				(float)(slopes.rise[skipped + k] - slopes.fall[skipped + k]);
	}
	return true;
}

/* Weights of zero fill the last vector, if the row has room for them. */
static void extent_round_up(struct extent *extent, const struct axis *axis)
{
	const int32_t count = DIV_UP(extent->count, BLEND_LANES) * BLEND_LANES;

	if (extent->to + count > axis->end)
		return;
	memset(extent->weights + extent->count, 0, BLEND_LANES * sizeof(float));
	extent->count = count;
}

static bool extent_reads_inside(const struct extent *extent, const struct axis *axis)
{
	return extent->from >= filter_lead(extent->filter) &&
	       extent->from + extent->count + (int32_t)extent->filter->count / 2 <= axis->length;
}

/* Copies what the blend will read, with the picture's edges repeated outwards. Returns the place
 * of the first sample. */
static const float *patch_make(float *patch, const struct canvas *canvas, const float *source,
			       const struct extent *x, const struct extent *y)
{
	const int32_t lead_x = filter_lead(x->filter), lead_y = filter_lead(y->filter);
	const int32_t width = x->count + (int32_t)x->filter->count - 1, left = x->from - lead_x;
	const int32_t before = CLAMP(-left, 0, width);
	const int32_t after = CLAMP(canvas->x.length - left, before, width);

	for (int32_t i = 0; i < y->count + (int32_t)y->filter->count - 1; i++) {
		const ptrdiff_t nearest = CLAMP(y->from - lead_y + i, 0, canvas->y.length - 1);
		const float *row = source + nearest * canvas->x.length;
		float *out = patch + (ptrdiff_t)i * PATCH_SPAN;

		for (int32_t k = 0; k < before; k++)
			out[k] = row[0];
		if (after > before)
			memcpy(out + before, row + left + before, (after - before) * sizeof(*out));
		for (int32_t k = after; k < width; k++)
			out[k] = row[canvas->x.length - 1];
	}
	return patch + (ptrdiff_t)lead_y * PATCH_SPAN + lead_x;
}

/* A NULL source is all ones. */
static void add_block(const struct canvas *canvas, struct block block, const int32_t moved[2],
		      const int32_t offset[2], const float *source, float gain)
{
	const int32_t size = 1 << block.order;
	const ptrdiff_t stride = canvas->x.length;
	float patch[PATCH_SPAN * PATCH_SPAN];
	struct extent x, y;
	struct blend blend;

	if (!extent_place(&y, canvas, &canvas->y, block.y, size, moved[1], offset[1], gain) ||
	    !extent_place(&x, canvas, &canvas->x, block.x, size, moved[0], offset[0], 1))
		return;
	extent_round_up(&x, &canvas->x);
	blend = (struct blend){ .to = canvas->samples + y.to * stride + x.to,
				.to_stride = stride,
				.width = x.count,
				.height = y.count,
				.filter_x = x.filter,
				.filter_y = y.filter,
				.across = x.weights,
				.down = y.weights };
	if (!source) {
		for (int32_t i = 0; i < x.count; i++)
			patch[i] = 1;
		blend.from = patch;
	} else if (extent_reads_inside(&x, &canvas->x) && extent_reads_inside(&y, &canvas->y)) {
		blend.from = source + y.from * stride + x.from;
		blend.from_stride = stride;
	} else {
		blend.from = patch_make(patch, canvas, source, &x, &y);
		blend.from_stride = PATCH_SPAN;
	}
	canvas->compensator->blend(&blend);
}

static int32_t phases_of(const struct axis *axis, int32_t quarters)
{
	return quarters * (PHASES / 4 >> axis->shift);
}

void canvas_predict(const struct canvas *canvas, struct block block, struct vector to,
		    const float *reference, float gain)
{
	const int32_t offset[2] = { phases_of(&canvas->x, to.x), phases_of(&canvas->y, to.y) };

	add_block(canvas, block, (const int32_t[2]){ 0 }, offset, reference, gain);
}

/* This is the prediction's transpose, except that the window moves by whole samples. */
void canvas_update(const struct canvas *canvas, struct block block, struct vector to,
		   const float *residual, float gain)
{
	const int32_t offset[2] = { -phases_of(&canvas->x, to.x), -phases_of(&canvas->y, to.y) };
	const int32_t moved[2] = { (PHASES / 2 - offset[0]) >> PHASE_BITS,
				   (PHASES / 2 - offset[1]) >> PHASE_BITS };

	add_block(canvas, block, moved, offset, residual, gain);
}

void canvas_fill(const struct canvas *canvas, struct block block, float gain)
{
	const int32_t still[2] = { 0 };

	add_block(canvas, block, still, still, NULL, gain);
}
