/* Tasks written once in plain C, and compiled for the baseline and for AVX2.
 *
 * The baseline build is the reference, and on ARM it is also the NEON code. A module that uses this
 * needs -fopenmp-simd, which links no library.
 */
#ifndef COMMON_SIMD_H
#define COMMON_SIMD_H

#include "common/common.h"

/* Goes before a loop whose turns are independent. */
#define SIMD _Pragma("omp simd")

#define SIMD_BUILD(name, level, target)                                                           \
	static target FLATTEN void name##_##level(void *context, uint32_t index, uint32_t thread) \
	{                                                                                         \
		name(context, index, thread);                                                     \
	}

/* SIMD_TASK(name) builds a wm_task_fn, with all that it calls; SIMD_RUN() is its parallel_for(). */
#if HAVE_X86
#define SIMD_TASK(name)	      SIMD_BUILD(name, baseline, ) SIMD_BUILD(name, avx2, TARGET_AVX2)
#define SIMD_PICK(host, name) ((host)->cpu & WM_CPU_AVX2 ? name##_avx2 : name##_baseline)
#else
#define SIMD_TASK(name)	      SIMD_BUILD(name, baseline, )
#define SIMD_PICK(host, name) ((void)(host), name##_baseline)
#endif

#define SIMD_RUN(host, name, context, count) \
	(host)->parallel_for(host, SIMD_PICK(host, name), context, count)

/* Unlike MIN() and MAX(), these keep a loop in 16-bit lanes. */
static inline int16_t min16(int16_t a, int16_t b)
{
	return a < b ? a : b;
}

static inline int16_t max16(int16_t a, int16_t b)
{
	return a > b ? a : b;
}

static inline int16_t limit16(int16_t value, int16_t bound)
{
	return min16(max16(value, -bound), bound);
}

#endif
