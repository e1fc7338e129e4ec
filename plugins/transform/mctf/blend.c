/* The scalar reference of the blend, and the choice among its vector versions. */
#include "blend.h"

/* Even and odd taps are summed apart, which halves the chain of additions. */
static float filter_at(const struct filter *filter, const float *first, ptrdiff_t step)
{
	float sums[2] = { 0 };

	if (filter->count == 1)
		return *first;
	for (uint32_t k = 0; k < filter->count; k++) {
		const float term = filter->taps[k] * first[k * step];

		sums[k & 1] = k < 2 ? term : sums[k & 1] + term;
	}
	return sums[0] + sums[1];
}

/* Does the columns from `left` on. */
static void blend_columns(const struct blend *blend, int32_t left)
{
	const int32_t rows = blend->height + (int32_t)blend->filter_y->count - 1;
	const float *from = blend->from - filter_lead(blend->filter_y) * blend->from_stride -
			    filter_lead(blend->filter_x);
	float column[WINDOW_SPAN + MAX_TAPS] = { 0 };

	for (int32_t x = left; x < blend->width; x++) {
		for (int32_t y = 0; y < rows; y++)
			column[y] =
				filter_at(blend->filter_x, from + y * blend->from_stride + x, 1);
		for (int32_t y = 0; y < blend->height; y++)
			blend->to[y * blend->to_stride + x] +=
				blend->down[y] * blend->across[x] *
				filter_at(blend->filter_y, column + y, 1);
	}
}

static void blend_scalar(const struct blend *blend)
{
	blend_columns(blend, 0);
}

/* A block's rows are too short for the processor to foresee, so each asks for the next root's. */
static ALWAYS_INLINE void fetch_ahead(const float *sample)
{
	__builtin_prefetch((const char *)sample + ROOT * sizeof(*sample), 0, 2);
}

#define NAME(name) name##_vector
#define LANES	   4
#define TARGET
#include "blend-vector.h"

#if HAVE_X86
#define NAME(name) name##_avx2
#define LANES	   8
#define TARGET	   TARGET_AVX2
#include "blend-vector.h"
#endif

blend_fn *blend_select(uint32_t cpu)
{
#if HAVE_X86
	if (cpu & WM_CPU_AVX2)
		return blend_avx2;
#endif
	return cpu & CPU_VECTOR ? blend_vector : blend_scalar;
}
