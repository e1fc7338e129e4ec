/* The scalar reference of each of the search's kernels, and the choice among their vector versions.
 */
#include "match.h"

#include "common/simd.h"
#include "common/vector.h"

/* The transform's input has one bit below a grey level, which just fits its output in 16 bits. */
#define DROPPED_BITS (RESIDUAL_BITS - 1)
#define MAX_TERM     511

/* Brings a sum of four samples to where the top half of its product with a weight is a residual. */
#define SUM_SHIFT RESIDUAL_BITS

static uint32_t differ(const uint8_t *a, const uint8_t *b, ptrdiff_t stride)
{
	uint32_t sum = 0;

	for (int32_t y = 0; y < SQUARE; y++)
		for (int32_t x = 0; x < SQUARE; x++)
			sum += abs(a[y * stride + x] - b[y * stride + x]);
	return sum;
}

static int32_t weighted(const struct patch *patch, const struct prediction *prediction, int32_t x,
			int32_t y)
{
	int32_t sum = 0;

	for (uint32_t i = 0; i < ARRAY_SIZE(prediction->from); i++)
		sum += prediction->from[i][y * prediction->stride + x];
	return (sum << SUM_SHIFT) * patch->weights[y * patch->width + x] >> 16;
}

static void withdraw(const struct patch *patch, const struct prediction *prediction)
{
	for (int32_t y = 0; y < patch->height; y++)
		for (int32_t x = 0; x < patch->width; x++)
			patch->rest[y * patch->width + x] =
				(int16_t)(patch->residual[y * patch->stride + x] +
					  weighted(patch, prediction, x, y));
}

static int16_t left_over(const struct patch *patch, const struct prediction *prediction, int32_t x,
			 int32_t y)
{
	return (int16_t)(patch->rest[y * patch->width + x] - weighted(patch, prediction, x, y));
}

static void apply(const struct patch *patch, const struct prediction *prediction)
{
	for (int32_t y = 0; y < patch->height; y++)
		for (int32_t x = 0; x < patch->width; x++)
			patch->residual[y * patch->stride + x] = left_over(patch, prediction, x, y);
}

void hadamard(int16_t square[SQUARE * SQUARE])
{
	for (uint32_t bit = 1; bit < SQUARE * SQUARE; bit *= 2)
		for (uint32_t i = 0; i < SQUARE * SQUARE; i = (i + bit + 1) & ~bit) {
			const int16_t a = square[i], b = square[i + bit];

			square[i] = (int16_t)(a + b);
			square[i + bit] = (int16_t)(a - b);
		}
}

static uint32_t measure_square(const struct patch *patch, const struct prediction *prediction,
			       int32_t left, int32_t top)
{
	int16_t square[SQUARE * SQUARE];
	uint32_t sum = 0;

	for (int32_t i = 0; i < SQUARE * SQUARE; i++)
		square[i] = limit16((int16_t)(left_over(patch, prediction, left + i % SQUARE,
							top + i / SQUARE) >>
					      DROPPED_BITS),
				    MAX_TERM);
	hadamard(square);
	for (int32_t i = 0; i < SQUARE * SQUARE; i++)
		sum += abs(square[i]);
	return sum / 2;
}

static void measure(const struct patch *patch, const struct prediction *prediction, int32_t part,
		    uint32_t *sums)
{
	for (int32_t y = part * SQUARE; y < patch->height; y += 2 * SQUARE)
		for (int32_t x = 0; x < patch->width; x += SQUARE)
			*sums++ = measure_square(patch, prediction, x, y);
}

static const struct matcher matcher_scalar = { differ, withdraw, apply, measure };

#if defined(__SSE2__) || defined(__ARM_NEON)
#define HAVE_VECTOR 1
#include "match-lanes.h"

#define NAME(name) name##_128
#define LANES	   8
#define TARGET
#include "match-vector.h"

#if HAVE_X86
#define NAME(name) name##_avx2
#define LANES	   16
#define TARGET	   TARGET_AVX2
#include "match-vector.h"
#endif
#endif

const struct matcher *matcher_select(UNUSED uint32_t cpu)
{
#if defined(HAVE_VECTOR) && HAVE_X86
	if (cpu & WM_CPU_AVX2)
		return &matcher_avx2;
#endif
#ifdef HAVE_VECTOR
	if (cpu & CPU_VECTOR)
		return &matcher_128;
#endif
	return &matcher_scalar;
}
