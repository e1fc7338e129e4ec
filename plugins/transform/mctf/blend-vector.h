/* The blend on vectors. blend.c includes this once for each width, having defined NAME(), LANES
 * and TARGET. Columns that do not fill a vector are left to the scalar reference. */

typedef float NAME(floats)
	__attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

#define floats	   NAME(floats)
#define FLOATS(at) (*(floats *)(at))

static TARGET ALWAYS_INLINE floats NAME(filter_at)(const float *taps, uint32_t count,
						   const float *first, ptrdiff_t step)
{
	floats even, odd;

	if (count == 1)
		return FLOATS(first);
	even = taps[0] * FLOATS(first);
	odd = taps[1] * FLOATS(first + step);
#pragma GCC unroll 4
	for (uint32_t k = 2; k < count; k += 2) {
		even += taps[k] * FLOATS(first + k * step);
		odd += taps[k + 1] * FLOATS(first + (k + 1) * step);
	}
	return even + odd;
}

/* Both passes work on copies of their arguments, which no store can then change. */
static TARGET ALWAYS_INLINE void NAME(filter_rows)(struct blend blend, uint32_t count, float *out)
{
	const struct filter filter = *blend.filter_x;
	const float *from = blend.from - filter_lead(&filter);

	for (int32_t y = 0; y < blend.height; y++, from += blend.from_stride, out += WINDOW_SPAN)
		for (int32_t x = 0; x < blend.width; x += LANES) {
			fetch_ahead(from + x);
			FLOATS(out + x) = NAME(filter_at)(filter.taps, count, from + x, 1);
		}
}

static TARGET ALWAYS_INLINE void NAME(add_rows)(struct blend blend, uint32_t count)
{
	const struct filter filter = *blend.filter_y;

	for (int32_t y = 0; y < blend.height; y++) {
		const float *from = blend.from + y * blend.from_stride, down = blend.down[y];
		float *to = blend.to + y * blend.to_stride;

		for (int32_t x = 0; x < blend.width; x += LANES) {
			fetch_ahead(to + x);
			fetch_ahead(from + x);
			FLOATS(to + x) +=
				down * FLOATS(blend.across + x) *
				NAME(filter_at)(filter.taps, count, from + x, blend.from_stride);
		}
	}
}

static TARGET void NAME(blend)(const struct blend *whole)
{
	_Alignas(64) float rows[(WINDOW_SPAN + MAX_TAPS) * WINDOW_SPAN];
	struct blend blend = *whole;

	blend.width -= blend.width % LANES;
	blend.from -= filter_lead(blend.filter_y) * blend.from_stride;
	if (blend.filter_x->count > 1) {
		blend.height += (int32_t)blend.filter_y->count - 1;
		if (blend.filter_x->count == 4)
			NAME(filter_rows)(blend, 4, rows);
		else
			NAME(filter_rows)(blend, 8, rows);
		blend.height = whole->height;
		blend.from = rows;
		blend.from_stride = WINDOW_SPAN;
	}
	if (blend.filter_y->count == 1)
		NAME(add_rows)(blend, 1);
	else if (blend.filter_y->count == 4)
		NAME(add_rows)(blend, 4);
	else
		NAME(add_rows)(blend, 8);
	if (blend.width < whole->width)
		blend_columns(whole, blend.width);
}

#undef floats
#undef FLOATS
#undef NAME
#undef LANES
#undef TARGET
