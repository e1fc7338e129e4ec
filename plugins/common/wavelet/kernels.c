/* The scalar reference of each row operation, and the choice among its vector versions. */
#include "common/wavelet/kernels.h"

#include <math.h>
#include <string.h>

typedef float __attribute__((may_alias)) real;

static ALWAYS_INLINE int32_t mid_grey(uint32_t depth)
{
	return 1 << (depth - 1);
}

static ALWAYS_INLINE int32_t pixel_get(const void *pixels, size_t i, uint32_t depth)
{
	return depth > 8 ? ((const uint16_t *)pixels)[i] : ((const uint8_t *)pixels)[i];
}

static ALWAYS_INLINE void pixel_set(void *pixels, size_t i, uint32_t depth, int32_t value)
{
	if (depth > 8)
		((uint16_t *)pixels)[i] = value;
	else
		((uint8_t *)pixels)[i] = value;
}

static ALWAYS_INLINE size_t pixel_bytes(size_t count, uint32_t depth)
{
	return depth > 8 ? 2 * count : count;
}

static inline void split(void *even_data, void *odd_data, const void *row_data, size_t count)
{
	const int32_t *row = row_data;
	int32_t *even = even_data, *odd = odd_data;

	for (size_t i = 0; i < count; i++)
		(i & 1 ? odd : even)[i / 2] = row[i];
}

static inline void merge(void *row_data, const void *even_data, const void *odd_data, size_t count)
{
	const int32_t *even = even_data, *odd = odd_data;
	int32_t *row = row_data;

	for (size_t i = 0; i < count; i++)
		row[i] = (i & 1 ? odd : even)[i / 2];
}

static inline void real_lift(void *row_data, const void *a_data, const void *b_data, size_t count,
			     const struct lifting_step *step)
{
	const int32_t *a = a_data, *b = b_data;
	int32_t *row = row_data;

	for (size_t i = 0; i < count; i++)
		((real *)row)[i] += step->factor * (((const real *)a)[i] + ((const real *)b)[i]);
}

static inline void real_to_coefficients(void *out_data, const void *row_data, size_t count,
					struct weight weight)
{
	const int32_t *row = row_data;
	int32_t *out = out_data;

	for (size_t i = 0; i < count; i++) {
		const float value = ((const real *)row)[i] * weight.scale;

		out[i] = (int32_t)(value + copysignf(0.5f, value));
	}
}

static inline void real_from_coefficients(void *row_data, const void *in_data, size_t count,
					  struct weight weight)
{
	const int32_t *in = in_data;
	int32_t *row = row_data;
	const float scale = 1 / weight.scale;

	for (size_t i = 0; i < count; i++)
		((real *)row)[i] = (float)in[i] * scale;
}

static inline void real_from_pixels(void *row_data, const void *pixels, size_t count,
				    uint32_t depth)
{
	int32_t *row = row_data;

	for (size_t i = 0; i < count; i++)
		((real *)row)[i] = (float)(pixel_get(pixels, i, depth) - mid_grey(depth));
}

static inline void real_to_pixels(void *pixels, const void *row_data, size_t count, uint32_t depth)
{
	const int32_t *row = row_data;
	const float offset = (float)mid_grey(depth) + 0.5f, peak = (float)(2 * mid_grey(depth) - 1);

	for (size_t i = 0; i < count; i++) {
		const float value = ((const real *)row)[i] + offset;

		pixel_set(pixels, i, depth, (int32_t)CLAMP(value, 0, peak));
	}
}

static inline void integer_lift(void *row_data, const void *a_data, const void *b_data,
				size_t count, const struct lifting_step *step)
{
	const int32_t *a = a_data, *b = b_data;
	int32_t *row = row_data;

	for (size_t i = 0; i < count; i++) {
		const uint32_t change = (int32_t)(step->bias + a[i] + b[i]) >> step->shift;

		row[i] = (int32_t)(step->factor < 0 ? row[i] - change : row[i] + change);
	}
}

static inline void integer_to_coefficients(void *out_data, const void *row_data, size_t count,
					   struct weight weight)
{
	const int32_t *row = row_data;
	int32_t *out = out_data;

	for (size_t i = 0; i < count; i++)
		out[i] = (int32_t)((uint32_t)row[i] << weight.shift);
}

/* Rounds towards zero, which drops the midpoint that a decoder may put below the last plane. */
static inline void integer_from_coefficients(void *row_data, const void *in_data, size_t count,
					     struct weight weight)
{
	const int32_t *in = in_data;
	int32_t *row = row_data;
	const int32_t fraction = (1 << weight.shift) - 1;

	for (size_t i = 0; i < count; i++)
		row[i] = (in[i] + (in[i] < 0 ? fraction : 0)) >> weight.shift;
}

static inline void integer_from_pixels(void *row_data, const void *pixels, size_t count,
				       uint32_t depth)
{
	int32_t *row = row_data;

	for (size_t i = 0; i < count; i++)
		row[i] = pixel_get(pixels, i, depth) - mid_grey(depth);
}

static inline void integer_to_pixels(void *pixels, const void *row_data, size_t count,
				     uint32_t depth)
{
	const int32_t *row = row_data;
	const int32_t grey = mid_grey(depth);

	for (size_t i = 0; i < count; i++)
		pixel_set(pixels, i, depth, CLAMP(row[i], -grey, grey - 1) + grey);
}

/* The table of one arithmetic, from the functions that NAME() picks. */
#define KERNELS(kind)                                                                 \
	{                                                                             \
		sizeof(int32_t), NAME(kind##_lift), NAME(split), NAME(merge),         \
			NAME(kind##_to_coefficients), NAME(kind##_from_coefficients), \
			NAME(kind##_from_pixels), NAME(kind##_to_pixels)              \
	}

#define NAME(name) name
static const struct kernels kernels_scalar[ARITHMETIC_COUNT] = { KERNELS(real), KERNELS(integer) };
#undef NAME

#define NAME(name) name##_vector
#define LANES	   4
#define TARGET
#include "common/wavelet/vector.h"

#if HAVE_X86
#define NAME(name) name##_avx2
#define LANES	   8
#define TARGET	   TARGET_AVX2
#include "common/wavelet/vector.h"
#endif

const struct kernels *kernels_select(enum arithmetic arithmetic, uint32_t cpu)
{
#if HAVE_X86
	if (cpu & WM_CPU_AVX2)
		return &kernels_avx2[arithmetic];
#endif
	return cpu & CPU_VECTOR ? &kernels_vector[arithmetic] : &kernels_scalar[arithmetic];
}
