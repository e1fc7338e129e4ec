/* Stores that go past the caches, for a volume that is too large to stay in them. An ordinary store
 * first reads the line that it is about to overwrite, which halves the rate. ARM cores detect such
 * runs of stores by themselves. */
#ifndef COMMON_BYPASS_H
#define COMMON_BYPASS_H

#include <string.h>
#include <wavemend/volume.h>

#include "common/vector.h"

#define BYPASS_LINE 64

/* Luma samples in a group from which it pays. */
#define BYPASS_SAMPLES (1 << 23)

#ifdef __SSE2__
static inline bool bypass_suits(const struct wm_volume *volume)
{
	return (uint64_t)volume->format->width * volume->format->height * volume->frames >=
	       BYPASS_SAMPLES;
}

/* Copies `from`, or clears if that is NULL. */
static ALWAYS_INLINE void bypass_write(char *to, const char *from, size_t size)
{
	const size_t head = MIN(-(uintptr_t)to % BYPASS_LINE, size);
	const size_t end = size - (size - head) % BYPASS_LINE;

	for (size_t at = head; at < end; at += BYPASS_LINE)
#pragma GCC unroll 4
		for (size_t i = at; i < at + BYPASS_LINE; i += sizeof(__m128i))
			_mm_stream_si128((__m128i *)(to + i),
					 from ? _mm_loadu_si128((const __m128i *)(from + i))
					      : _mm_setzero_si128());
	if (from) {
		memcpy(to, from, head);
		memcpy(to + end, from + end, size - end);
	} else {
		memset(to, 0, head);
		memset(to + end, 0, size - end);
	}
}

/* Comes before another thread reads what was written. */
static inline void bypass_finish(void)
{
	_mm_sfence();
}
#else
static inline bool bypass_suits(UNUSED const struct wm_volume *volume)
{
	return false;
}

static ALWAYS_INLINE void bypass_write(char *to, const char *from, size_t size)
{
	if (from)
		memcpy(to, from, size);
	else
		memset(to, 0, size);
}

static inline void bypass_finish(void)
{
}
#endif

#endif
