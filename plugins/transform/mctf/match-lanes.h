/* What the search's kernels need beyond GCC's vector extensions, for SSE2, AVX2 and NEON.
 *
 * widen() loads bytes as words, top_half() is that of a product, and add_squares() gives the sum of
 * each eight lanes of two vectors, none of which may be negative. */
#ifndef MCTF_MATCH_LANES_H
#define MCTF_MATCH_LANES_H

#include "common/vector.h"
#include "match.h"

#if HAVE_X86
static ALWAYS_INLINE vector_128 widen_128(const uint8_t *bytes)
{
	return (vector_128)_mm_unpacklo_epi8(_mm_loadu_si64(bytes), _mm_setzero_si128());
}

static ALWAYS_INLINE vector_128 top_half_128(vector_128 a, vector_128 b)
{
	return (vector_128)_mm_mulhi_epi16((__m128i)a, (__m128i)b);
}

static ALWAYS_INLINE vector_128 magnitude_128(vector_128 a)
{
	return maximum_128(a, -a);
}

static ALWAYS_INLINE void add_squares_128(uint32_t *sums, vector_128 a, vector_128 b)
{
	const __m128i one = _mm_set1_epi16(1);
	__m128i sum =
		_mm_add_epi32(_mm_madd_epi16((__m128i)a, one), _mm_madd_epi16((__m128i)b, one));

	sum = _mm_add_epi32(sum, _mm_srli_si128(sum, 8));
	*sums = _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_srli_si128(sum, 4)));
}

static ALWAYS_INLINE __m128i two_rows(const uint8_t *first, ptrdiff_t stride)
{
	return _mm_unpacklo_epi64(_mm_loadu_si64(first), _mm_loadu_si64(first + stride));
}

static uint32_t differ_128(const uint8_t *a, const uint8_t *b, ptrdiff_t stride)
{
	__m128i sum = _mm_setzero_si128();

#pragma GCC unroll 4
	for (ptrdiff_t y = 0; y < SQUARE; y += 2)
		sum = _mm_add_epi32(sum, _mm_sad_epu8(two_rows(a + y * stride, stride),
						      two_rows(b + y * stride, stride)));
	return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_srli_si128(sum, 8)));
}

TARGET_AVX2 static ALWAYS_INLINE vector_avx2 widen_avx2(const uint8_t *bytes)
{
	return (vector_avx2)_mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)bytes));
}

TARGET_AVX2 static ALWAYS_INLINE vector_avx2 top_half_avx2(vector_avx2 a, vector_avx2 b)
{
	return (vector_avx2)_mm256_mulhi_epi16((__m256i)a, (__m256i)b);
}

TARGET_AVX2 static ALWAYS_INLINE vector_avx2 magnitude_avx2(vector_avx2 a)
{
	return (vector_avx2)_mm256_abs_epi16((__m256i)a);
}

TARGET_AVX2 static ALWAYS_INLINE void add_squares_avx2(uint32_t *sums, vector_avx2 a, vector_avx2 b)
{
	const __m256i one = _mm256_set1_epi16(1);
	__m256i sum = _mm256_add_epi32(_mm256_madd_epi16((__m256i)a, one),
				       _mm256_madd_epi16((__m256i)b, one));

	sum = _mm256_add_epi32(sum, _mm256_srli_si256(sum, 8));
	sum = _mm256_add_epi32(sum, _mm256_srli_si256(sum, 4));
	sums[0] = _mm256_extract_epi32(sum, 0);
	sums[1] = _mm256_extract_epi32(sum, 4);
}
#else
static ALWAYS_INLINE vector_128 widen_128(const uint8_t *bytes)
{
	return (vector_128)vmovl_u8(vld1_u8(bytes));
}

/* The instruction doubles the product. */
static ALWAYS_INLINE vector_128 top_half_128(vector_128 a, vector_128 b)
{
	return (vector_128)vqdmulhq_s16((int16x8_t)a, (int16x8_t)b) >> 1;
}

static ALWAYS_INLINE vector_128 magnitude_128(vector_128 a)
{
	return (vector_128)vabsq_s16((int16x8_t)a);
}

static ALWAYS_INLINE uint32_t add_lanes(uint32x4_t lanes)
{
	const uint64x2_t pairs = vpaddlq_u32(lanes);

	return (uint32_t)(vgetq_lane_u64(pairs, 0) + vgetq_lane_u64(pairs, 1));
}

static ALWAYS_INLINE void add_squares_128(uint32_t *sums, vector_128 a, vector_128 b)
{
	*sums = add_lanes(vpadalq_u16(vpaddlq_u16((uint16x8_t)a), (uint16x8_t)b));
}

static uint32_t differ_128(const uint8_t *a, const uint8_t *b, ptrdiff_t stride)
{
	uint16x8_t sum = vdupq_n_u16(0);

#pragma GCC unroll 8
	for (ptrdiff_t y = 0; y < SQUARE; y++)
		sum = vabal_u8(sum, vld1_u8(a + y * stride), vld1_u8(b + y * stride));
	return add_lanes(vpaddlq_u16(sum));
}
#endif

#endif
