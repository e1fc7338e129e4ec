/* The scalar reference of each 16-bit row operation, and the choice among its vector versions. */
#include "transform/fixed.h"

#include <math.h>

#include "common/vector.h"

#define GREY 128

/* The arithmetic is no finer than the first, and the second caps the picture at 53 dB. */
#define FINEST_UNIT   0.5
#define COARSEST_UNIT 2

/* The root band gets room for twice a white picture's, since filters overshoot at edges. */
void fixed_describe(struct wm_volume *volume)
{
	const double gain = sqrt(1u << (2 * volume->plane[0]->levels + volume->temporal_levels));
	const double unit = MAX(2 * GREY * gain / (INT16_MAX + 1), FINEST_UNIT);

	if (volume->format->depth == 8 && unit <= COARSEST_UNIT) {
		volume->sample = WM_SAMPLE_I16;
		volume->unit = unit;
	}
}

/* A factor as a whole number and a fraction of 2^15, both with its sign. */
struct factor {
	int16_t whole;
	int16_t fraction;
	int16_t limit; /* the largest sample whose product with `whole` fits */
};

static ALWAYS_INLINE struct factor factor_of(int32_t fixed)
{
	return (struct factor){ (int16_t)(fixed / 32768), (int16_t)(fixed % 32768),
				(int16_t)(INT16_MAX / MAX(fixed / 32768, 1)) };
}

static ALWAYS_INLINE int16_t saturate(int32_t value)
{
	return (int16_t)CLAMP(value, INT16_MIN, INT16_MAX);
}

static ALWAYS_INLINE int32_t times_fraction(int16_t value, int16_t fraction)
{
	return (value * fraction + (1 << 14)) >> 15;
}

static inline void split(void *even, void *odd, const void *row, size_t count)
{
	for (size_t i = 0; i < count; i++)
		((int16_t *)(i & 1 ? odd : even))[i / 2] = ((const int16_t *)row)[i];
}

static inline void merge(void *row, const void *even, const void *odd, size_t count)
{
	for (size_t i = 0; i < count; i++)
		((int16_t *)row)[i] = ((const int16_t *)(i & 1 ? odd : even))[i / 2];
}

/* No lifting factor reaches 2. A sum that saturates does so in both directions alike. */
static inline void lift(int16_t *row, const int16_t *a, const int16_t *b, size_t count,
			struct factor factor)
{
	for (size_t i = 0; i < count; i++) {
		const int16_t sum = saturate(a[i] + b[i]);

		row[i] = saturate(saturate(row[i] + times_fraction(sum, factor.fraction)) +
				  factor.whole * sum);
	}
}

/* The factor is positive. */
static inline void scale(int16_t *out, const int16_t *in, size_t count, struct factor factor)
{
	for (size_t i = 0; i < count; i++)
		out[i] = saturate(CLAMP(in[i], -factor.limit, factor.limit) * factor.whole +
				  times_fraction(in[i], factor.fraction));
}

static inline void from_pixels(void *row, const void *pixels, size_t count, UNUSED uint32_t depth)
{
	for (size_t i = 0; i < count; i++)
		((int16_t *)row)[i] =
			(int16_t)((((const uint8_t *)pixels)[i] - GREY) * FIXED_PIXEL_GAIN);
}

static inline void to_pixels(void *pixels, const void *row, size_t count, UNUSED uint32_t depth)
{
	for (size_t i = 0; i < count; i++) {
		const int32_t value =
			times_fraction(((const int16_t *)row)[i], 32768 / FIXED_PIXEL_GAIN);

		((uint8_t *)pixels)[i] = CLAMP(value + GREY, 0, UINT8_MAX);
	}
}

/* The table of the functions that NAME() picks. */
#define DEFINE_KERNELS()                                                                           \
	static TARGET void NAME(lift_by_step)(void *row, const void *a, const void *b,             \
					      size_t count, const struct lifting_step *step)       \
	{                                                                                          \
		NAME(lift)(row, a, b, count, factor_of(step->fixed));                              \
	}                                                                                          \
	static TARGET void NAME(to_coefficients)(void *out, const void *row, size_t count,         \
						 struct weight weight)                             \
	{                                                                                          \
		NAME(scale)(out, row, count, factor_of(factor_to_fixed(weight.scale)));            \
	}                                                                                          \
	static TARGET void NAME(from_coefficients)(void *row, const void *in, size_t count,        \
						   struct weight weight)                           \
	{                                                                                          \
		NAME(scale)(row, in, count, factor_of(factor_to_fixed(1 / weight.scale)));         \
	}                                                                                          \
	static const struct kernels NAME(kernels) = {                                              \
		sizeof(int16_t),       NAME(lift_by_step),	NAME(split),	   NAME(merge),    \
		NAME(to_coefficients), NAME(from_coefficients), NAME(from_pixels), NAME(to_pixels) \
	}

#define NAME(name) name
#define TARGET
DEFINE_KERNELS();
#undef NAME
#undef TARGET

#if HAVE_X86
#define NAME(name)     name##_sse42
#define NARROWER(name) name
#define LANES	       8
#define TARGET	       TARGET_SSE42
#define X86(op, a, b)  _mm_##op##_epi16((__m128i)(a), (__m128i)(b))
#define WIDEN(at)      _mm_cvtepu8_epi16(_mm_loadl_epi64((const __m128i *)(at)))
#include "transform/fixed-vector.h"

#define NAME(name)     name##_avx2
#define NARROWER(name) name##_sse42
#define LANES	       16
#define TARGET	       TARGET_AVX2
#define X86(op, a, b)  _mm256_##op##_epi16((__m256i)(a), (__m256i)(b))
#define WIDEN(at)      _mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)(at)))
#include "transform/fixed-vector.h"
#elif defined(__ARM_NEON)
#define NAME(name)     name##_neon
#define NARROWER(name) name
#define LANES	       8
#define TARGET
#define WIDEN(at) vmovl_u8(vld1_u8(at))
#include "transform/fixed-vector.h"
#endif

const struct kernels *fixed_kernels(UNUSED uint32_t cpu)
{
#if HAVE_X86
	/* Memory sets the pace, and with 512-bit vectors whole jobs measure a tenth slower. */
	if (cpu & WM_CPU_AVX2)
		return &kernels_avx2;
	if (cpu & WM_CPU_SSE42)
		return &kernels_sse42;
#elif defined(__ARM_NEON)
	if (cpu & WM_CPU_NEON)
		return &kernels_neon;
#endif
	return &kernels;
}
