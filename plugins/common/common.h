/* Macros for our own plugins, and for writing a kernel once for several vector levels. */
#ifndef COMMON_COMMON_H
#define COMMON_COMMON_H

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/param.h>
#include <wavemend/host.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define DIV_UP(n, d)	  (((n) + (d)-1) / (d))
#define CLAMP(x, lo, hi)  MIN(MAX(x, lo), hi)
#define UNUSED		  __attribute__((unused))

/* A file that inlines very deeply says so, since instrumenting every copy would take minutes. */
#if defined(WM_SANITIZED) && defined(INLINES_DEEPLY)
#define ALWAYS_INLINE inline
#define FLATTEN
#else
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define FLATTEN	      __attribute__((flatten))
#endif

/* A driver name of its own keeps ours within reach when a namesake outranks it. */
#define SHIPPED_DRIVER(name) name "-stock"
#define SHIPPED_PRIORITY     100

/* The level that GCC's vector extensions compile to with no further flags. */
#define CPU_VECTOR (WM_CPU_SSE2 | WM_CPU_NEON)

#if defined(__x86_64__) || defined(__i386__)
#define HAVE_X86     1
#define TARGET_SSE42 __attribute__((target("sse4.2,popcnt")))
#define TARGET_AVX2  __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt")))
#define TARGET_AVX512 \
	__attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,lzcnt,popcnt")))
#else
#define HAVE_X86 0
#endif

static ALWAYS_INLINE uint32_t bit_length(uint32_t value)
{
	return value ? 32 - __builtin_clz(value) : 0;
}

static inline int32_t out_of_memory(const struct wm_host *host)
{
	host->fail(host, -ENOMEM, "ran out of memory");
	return -ENOMEM;
}

#endif
