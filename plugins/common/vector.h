/* What the trellis kernels need beyond GCC's vector extensions. */
#ifndef COMMON_VECTOR_H
#define COMMON_VECTOR_H

#include "common/common.h"

#if HAVE_X86
#include <immintrin.h>
#elif defined(__ARM_NEON)
#include <arm_neon.h>
#endif

/* UBSan checks a vector sum lane by lane, which makes a kernel a hundred times slower. The bounds
 * that rule out overflow are stated with each kernel's constants. */
#define KERNEL __attribute__((no_sanitize("undefined")))

typedef int16_t vector_128 __attribute__((vector_size(16), may_alias));

static ALWAYS_INLINE vector_128 maximum_128(vector_128 a, vector_128 b)
{
#if defined(__SSE2__)
	return (vector_128)_mm_max_epi16((__m128i)a, (__m128i)b);
#elif defined(__ARM_NEON)
	return (vector_128)vmaxq_s16((int16x8_t)a, (int16x8_t)b);
#else
	return a ^ ((a ^ b) & (b > a));
#endif
}

static ALWAYS_INLINE vector_128 minimum_128(vector_128 a, vector_128 b)
{
#if defined(__SSE2__)
	return (vector_128)_mm_min_epi16((__m128i)a, (__m128i)b);
#elif defined(__ARM_NEON)
	return (vector_128)vminq_s16((int16x8_t)a, (int16x8_t)b);
#else
	return a ^ ((a ^ b) & (b < a));
#endif
}

#if HAVE_X86
typedef int16_t vector_avx2 __attribute__((vector_size(32), may_alias));

TARGET_AVX2 static ALWAYS_INLINE vector_avx2 maximum_avx2(vector_avx2 a, vector_avx2 b)
{
	return (vector_avx2)_mm256_max_epi16((__m256i)a, (__m256i)b);
}

TARGET_AVX2 static ALWAYS_INLINE vector_avx2 minimum_avx2(vector_avx2 a, vector_avx2 b)
{
	return (vector_avx2)_mm256_min_epi16((__m256i)a, (__m256i)b);
}
#endif

#endif
